package dev.atexit.autoconfigure;

import java.time.Duration;
import java.util.HashSet;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;

import dev.atexit.internal.beans.Durations;
import dev.atexit.internal.support.Causes;
import dev.atexit.internal.support.SetupException;
import dev.atexit.internal.support.Text;
import org.apache.commons.logging.LogFactory;
import org.jspecify.annotations.Nullable;

import org.springframework.boot.context.properties.bind.BindContext;
import org.springframework.boot.context.properties.bind.BindHandler;
import org.springframework.boot.context.properties.bind.Bindable;
import org.springframework.boot.context.properties.bind.Binder;
import org.springframework.boot.context.properties.bind.PlaceholdersResolver;
import org.springframework.boot.context.properties.bind.PropertySourcesPlaceholdersResolver;
import org.springframework.boot.context.properties.bind.UnboundConfigurationPropertiesException;
import org.springframework.boot.context.properties.bind.handler.NoUnboundElementsBindHandler;
import org.springframework.boot.context.properties.source.ConfigurationProperty;
import org.springframework.boot.context.properties.source.ConfigurationPropertyName;
import org.springframework.boot.context.properties.source.ConfigurationPropertySources;
import org.springframework.core.env.Environment;
import org.springframework.core.env.SystemEnvironmentPropertySource;
import org.springframework.util.ClassUtils;

/**
 * Binds {@link AtExitProperties} with Boot's binder. A bad value is refused with its name
 * and what to use instead, and an unknown key gets a warning.
 */
final class PropertiesBinding extends NoUnboundElementsBindHandler {

	/**
	 * In a variable, an underscore may stand for a dash, so names go by their letters.
	 */
	private final Set<String> bound = new HashSet<>();

	private PropertiesBinding() {
		super(BindHandler.DEFAULT);
	}

	static AtExitProperties bind(Environment environment) {
		return binder(environment).bindOrCreate("atexit", Bindable.of(AtExitProperties.class), new PropertiesBinding());
	}

	static boolean isEnabled(Environment environment) {
		return binder(environment).bind("atexit.enabled", Bindable.of(Boolean.class), new PropertiesBinding())
			.orElse(true);
	}

	/** Spaces at the end of a line are invisible, and are never meant. */
	static Binder binder(Environment environment) {
		PlaceholdersResolver placeholders = new PropertySourcesPlaceholdersResolver(environment);
		return new Binder(ConfigurationPropertySources.get(environment), (value) -> {
			Object resolved = placeholders.resolvePlaceholders(value);
			return (resolved instanceof CharSequence text) ? text.toString().strip() : resolved;
		});
	}

	@Override
	public @Nullable Object onSuccess(ConfigurationPropertyName name, Bindable<?> target, BindContext context,
			Object result) {
		if (result instanceof Duration time && time.isNegative()) {
			throw new IllegalArgumentException("It is negative");
		}
		this.bound.add(Text.relaxed(name.toString()));
		return super.onSuccess(name, target, context,
				(result instanceof Duration time) ? Durations.bounded(time) : result);
	}

	@Override
	public @Nullable Object onFailure(ConfigurationPropertyName name, Bindable<?> target, BindContext context,
			Exception error) {
		Causes.find(error, SetupException.class).ifPresent((refusal) -> {
			throw refusal;
		});
		ConfigurationProperty property = context.getConfigurationProperty();
		String value = (property != null) ? property.getValue().toString() : "";
		if (value.isEmpty()) {
			return null; // A section of YAML with nothing in it arrives like this.
		}
		Class<?> type = target.getType().hasGenerics() ? target.getType().getGeneric().toClass()
				: target.getType().toClass();
		throw new SetupException(name + " cannot be '" + value + "'.",
				adviceFor(ClassUtils.resolvePrimitiveIfNecessary(type)));
	}

	private static String adviceFor(Class<?> type) {
		if (type.isEnum()) {
			return "Use " + Stream.of(type.getEnumConstants())
				.map((constant) -> constant.toString().toLowerCase(Locale.ROOT).replace('_', '-'))
				.collect(Collectors.joining(", "))
				.replaceFirst(", (?!.*,)", " or ") + ".";
		}
		return Map
			.<Class<?>, String>of(Duration.class, Durations.ADVICE, Boolean.class, "Use true or false.", Integer.class,
					"Use a whole number.")
			.getOrDefault(type, "Use one of the properties below it.");
	}

	@Override
	public void onFinish(ConfigurationPropertyName name, Bindable<?> target, BindContext context,
			@Nullable Object result) throws Exception {
		try {
			super.onFinish(name, target, context, result);
		}
		catch (UnboundConfigurationPropertiesException ex) {
			ex.getUnboundProperties().stream().filter(this::hasNoEffect).forEach((key) -> warnOfUnknown(key.getName()));
		}
	}

	private boolean hasNoEffect(ConfigurationProperty property) {
		boolean isAVariable = property.getSource() != null
				&& property.getSource().getUnderlyingSource() instanceof SystemEnvironmentPropertySource;
		return !property.getValue().toString().isEmpty()
				&& !(isAVariable && this.bound.contains(Text.relaxed(property.getName().toString())));
	}

	static void warnOfUnknown(Object name) {
		LogFactory.getLog("dev.atexit").warn(Text.line("The property '" + name + "' is unknown and has no effect"));
	}

}
