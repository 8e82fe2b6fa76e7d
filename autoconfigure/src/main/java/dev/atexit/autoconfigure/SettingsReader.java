package dev.atexit.autoconfigure;

import java.nio.file.InvalidPathException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Collectors;

import dev.atexit.internal.abort.AbortSettings;
import dev.atexit.internal.beans.Durations;
import dev.atexit.internal.exit.ExitSettings;
import dev.atexit.internal.exit.JvmHookOrder;
import dev.atexit.internal.hooks.HookSettings;
import dev.atexit.internal.jvm.AbortOnUncaught;
import dev.atexit.internal.outcome.Status;
import dev.atexit.internal.support.SetupException;
import dev.atexit.internal.support.Text;
import dev.atexit.internal.work.NamedLoops;
import dev.atexit.internal.work.WaitSettings;
import org.jspecify.annotations.Nullable;

import org.springframework.boot.context.properties.bind.BindException;
import org.springframework.boot.context.properties.bind.Bindable;
import org.springframework.boot.context.properties.bind.Binder;
import org.springframework.boot.context.properties.bind.PlaceholdersResolver;
import org.springframework.boot.context.properties.bind.PropertySourcesPlaceholdersResolver;
import org.springframework.boot.context.properties.source.ConfigurationProperty;
import org.springframework.boot.context.properties.source.ConfigurationPropertySources;
import org.springframework.boot.convert.ApplicationConversionService;
import org.springframework.core.env.AbstractEnvironment;
import org.springframework.core.env.Environment;
import org.springframework.util.StringUtils;

/**
 * Reads the properties, and refuses a bad value with its name and what to use instead. It
 * binds one value at a time, which is much faster at start-up than binding a whole
 * object.
 */
final class SettingsReader {

	private static final int MIN_HOOKS = 32;

	private final Set<String> keys = new LinkedHashSet<>();

	private final Binder binder;

	private final Environment environment;

	SettingsReader(Environment environment) {
		this.environment = environment;
		// Spaces at the end of a line are invisible, and are never meant.
		PlaceholdersResolver placeholders = new PropertySourcesPlaceholdersResolver(environment);
		this.binder = new Binder(ConfigurationPropertySources.get(environment), (value) -> {
			Object resolved = placeholders.resolvePlaceholders(value);
			return (resolved instanceof CharSequence text) ? text.toString().strip() : resolved;
		}, ApplicationConversionService.getSharedInstance());
	}

	/** Returns all keys but those below {@code atexit.hooks}: the ones that are read. */
	static Set<String> knownKeys() {
		SettingsReader reader = new SettingsReader(new AbstractEnvironment() {
		});
		reader.isEnabled();
		reader.read();
		return reader.keys;
	}

	boolean isEnabled() {
		return flag("atexit.enabled").orElse(true);
	}

	Settings read() {
		// A condition reads this one, and would take a typo for false.
		flag("atexit.metrics.flush-last");
		return new Settings(hooks(), exit(), flag("atexit.owns-process").orElse(null),
				bind("atexit.abort.on-uncaught", AbortOnUncaught.class, "Use none, errors or all.")
					.orElse(AbortOnUncaught.NONE),
				path("atexit.report.termination-log").orElse(null), pathUnlessEmpty("atexit.report.journal"),
				flag("atexit.batch.enabled").orElse(true), time("atexit.streams.end-after").orElse(null), loops(),
				list("atexit.exit-on", ExitOn.class, "Use any of runners-done, context-closed and stdin-closed.")
					.stream()
					.filter(Objects::nonNull)
					.collect(Collectors.toSet()));
	}

	private NamedLoops loops() {
		return new NamedLoops(
				list(NamedLoops.PROPERTY, String.class, "Use a list of packages, classes and methods.").stream()
					.filter(StringUtils::hasText)
					.toList());
	}

	private <T> List<T> list(String property, Class<T> type, String advice) {
		this.keys.add(property);
		return bind(property, Bindable.listOf(type), advice).orElse(List.of());
	}

	private HookSettings hooks() {
		int maxHooks = number("atexit.max-hooks").orElse(HookSettings.MAX_HOOKS);
		if (maxHooks < MIN_HOOKS && maxHooks != HookSettings.UNLIMITED) {
			throw bad("atexit.max-hooks", maxHooks, "Use 32 or more, or -1 for no limit.");
		}
		int maxConcurrency = number("atexit.max-concurrency").orElse(HookSettings.MAX_CONCURRENCY);
		if (maxConcurrency < 1) {
			throw bad("atexit.max-concurrency", maxConcurrency, "Use 1 or more.");
		}
		// Keys come strongest source first, and with the dots of the hook's name in them.
		Map<String, Duration> timeouts = new HashMap<>();
		bind("atexit.hooks", Bindable.mapOf(String.class, String.class), "Use one of the properties below it.")
			.orElse(Map.of())
			.forEach((key, value) -> {
				int dot = key.lastIndexOf('.');
				if (dot > 0 && key.substring(dot + 1).equalsIgnoreCase("timeout") && !value.isEmpty()) {
					timeouts.putIfAbsent(Text.relaxed(key.substring(0, dot)),
							Durations.parse("atexit.hooks." + key, value));
				}
			});
		return new HookSettings(maxHooks, maxConcurrency,
				time("atexit.hook-timeout").orElse(HookSettings.DEFAULTS.defaultTimeout()), timeouts);
	}

	private ExitSettings exit() {
		ExitSettings defaults = ExitSettings.DEFAULTS;
		Optional<Platform> platform = Platform.detect(this.environment);
		Optional<Duration> setDelay = time("atexit.drain-delay");
		Duration delay = setDelay.orElse(defaults.drainDelay());
		if (delay.equals(Durations.LONGEST)) {
			throw bad("atexit.drain-delay", bind("atexit.drain-delay", Object.class, "").orElse(delay),
					"Use a shorter time, such as 5s.");
		}
		Duration deadline = time(WaitSettings.DEADLINE).orElse(null);
		if (deadline != null && !deadline.isZero() && delay.compareTo(deadline) >= 0) {
			throw new SetupException(
					"atexit.drain-delay (" + delay + ") takes all of atexit.deadline (" + deadline + ").",
					"Shorten the delay, lengthen the deadline, or leave the deadline unset so that it grows.");
		}
		return new ExitSettings(deadline, periods(), delay,
				setDelay.isEmpty() && platform.equals(Optional.of(Platform.KUBERNETES)),
				code("atexit.signal.exit-code").orElse(null),
				bind("atexit.jvm-hooks", JvmHookOrder.class, "Use first, before-destroy or last.").orElse(
						defaults.jvmHooks()),
				work(), abort(), platform.map((known) -> known.supervisor).orElse(null));
	}

	private WaitSettings work() {
		WaitSettings defaults = WaitSettings.DEFAULTS;
		return new WaitSettings(flag("atexit.await-tasks").orElse(defaults.awaitTasks()),
				springsTime(WaitSettings.PHASE_TIMEOUT).orElse(null),
				time(WaitSettings.BACKGROUND_WAIT).orElse(defaults.backgroundWait()));
	}

	private Map<String, Duration> periods() {
		Map<String, Duration> periods = new LinkedHashMap<>();
		for (String property : List.of("spring.task.execution.shutdown.await-termination-period",
				"spring.task.scheduling.shutdown.await-termination-period")) {
			springsTime(property).filter((period) -> !period.isZero())
				.ifPresent((period) -> periods.put(property, period));
		}
		return periods;
	}

	private Optional<Duration> springsTime(String property) {
		return Optional.ofNullable(this.binder.bind(property, Duration.class).orElse(null)).map(Durations::bounded);
	}

	private AbortSettings abort() {
		AbortSettings defaults = AbortSettings.DEFAULTS;
		return new AbortSettings(code("atexit.abort.exit-code").orElse(defaults.code()),
				time("atexit.abort.timeout").orElse(defaults.timeout()),
				flag("atexit.abort.write-message").orElse(defaults.writeMessage()),
				pathUnlessEmpty("atexit.abort.report-directory"),
				time("atexit.abort.debugger-wait").orElse(defaults.debuggerWait()));
	}

	private Optional<Boolean> flag(String property) {
		return bind(property, Boolean.class, "Use true or false.");
	}

	private Optional<Integer> number(String property) {
		return bind(property, Integer.class, "Use a whole number.");
	}

	private Optional<Integer> code(String property) {
		Optional<Integer> code = number(property);
		if (code.isPresent() && Status.inRange(code.get()) != code.get()) {
			throw bad(property, code.get(), "Use an exit code from 0 to 255.");
		}
		return code;
	}

	private Optional<Duration> time(String property) {
		// A property source may hold a Duration as well as text.
		return bind(property, Object.class, Durations.ADVICE).map(Object::toString)
			.filter(StringUtils::hasText)
			.map((text) -> Durations.parse(property, text));
	}

	private @Nullable Path pathUnlessEmpty(String property) {
		return path(property).filter((path) -> !path.toString().isEmpty()).orElse(null);
	}

	private Optional<Path> path(String property) {
		try {
			return bind(property, String.class, "Use a path.").map(Path::of);
		}
		catch (InvalidPathException ex) {
			throw bad(property, ex.getInput(), "Use a path of this system. " + ex.getReason() + ".");
		}
	}

	private <T> Optional<T> bind(String property, Class<T> type, String advice) {
		this.keys.add(property);
		return bind(property, Bindable.of(type), advice);
	}

	private <T> Optional<T> bind(String property, Bindable<T> type, String advice) {
		try {
			return Optional.ofNullable(this.binder.bind(property, type).orElse(null));
		}
		catch (BindException ex) {
			ConfigurationProperty found = ex.getProperty();
			throw bad(ex.getName().toString(), (found != null) ? found.getValue() : "", advice);
		}
	}

	private static SetupException bad(String property, @Nullable Object value, String action) {
		return new SetupException(property + " cannot be '" + value + "'.", action);
	}

}
