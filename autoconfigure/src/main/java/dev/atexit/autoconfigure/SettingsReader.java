package dev.atexit.autoconfigure;

import java.nio.file.InvalidPathException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Supplier;
import java.util.stream.Stream;
import java.util.stream.StreamSupport;

import dev.atexit.internal.beans.Durations;
import dev.atexit.internal.exit.AbortSettings;
import dev.atexit.internal.exit.Cut;
import dev.atexit.internal.exit.ExitSettings;
import dev.atexit.internal.exit.JvmHookOrder;
import dev.atexit.internal.exit.Status;
import dev.atexit.internal.hooks.HookSettings;
import dev.atexit.internal.jvm.AbortOnUncaught;
import dev.atexit.internal.support.SetupException;
import dev.atexit.internal.support.Text;
import org.jspecify.annotations.Nullable;

import org.springframework.boot.context.properties.bind.BindException;
import org.springframework.boot.context.properties.bind.Binder;
import org.springframework.boot.context.properties.bind.PlaceholdersResolver;
import org.springframework.boot.context.properties.bind.PropertySourcesPlaceholdersResolver;
import org.springframework.boot.context.properties.source.ConfigurationProperty;
import org.springframework.boot.context.properties.source.ConfigurationPropertySource;
import org.springframework.boot.context.properties.source.ConfigurationPropertySources;
import org.springframework.boot.context.properties.source.ConfigurationPropertyState;
import org.springframework.core.env.Environment;
import org.springframework.util.ClassUtils;
import org.springframework.util.StringUtils;

/** Binds the properties, and refuses a bad value with its name and the mend. */
final class SettingsReader {

	private static final int MIN_HOOKS = 32;

	private static final Duration DEADLINE_MARGIN = Duration.ofSeconds(10);

	private final Binder binder;

	private final Iterable<ConfigurationPropertySource> sources;

	SettingsReader(Environment environment) {
		// Spaces at the end of a line are invisible, and are never meant.
		PlaceholdersResolver placeholders = new PropertySourcesPlaceholdersResolver(environment);
		this.sources = ConfigurationPropertySources.get(environment);
		this.binder = new Binder(this.sources, (value) -> {
			Object resolved = placeholders.resolvePlaceholders(value);
			return (resolved instanceof CharSequence text) ? text.toString().strip() : resolved;
		});
	}

	boolean isEnabled() {
		return bind(() -> this.binder.bind("atexit.enabled", Boolean.class).orElse(true));
	}

	Settings read() {
		// Binding is half of what the starter adds to a start, so do it only if there is
		// a need.
		if (StreamSupport.stream(this.sources.spliterator(), false)
			.allMatch((source) -> source.containsDescendantOf(UnknownKeys.ROOT) == ConfigurationPropertyState.ABSENT)) {
			return new Settings(HookSettings.DEFAULTS,
					new ExitSettings(deadline(null, Duration.ZERO), ExitSettings.DEFAULTS.overtime(), Duration.ZERO,
							null, JvmHookOrder.BEFORE_DESTROY, true, phaseTimeout(), AbortSettings.DEFAULTS),
					null, AbortOnUncaught.NONE, null, null, true, null);
		}
		AtExitProperties properties = bind(() -> this.binder.bindOrCreate("atexit", AtExitProperties.class));
		Integer signalCode = properties.signal().exitCode();
		ExitSettings exit = new ExitSettings(
				deadline(properties.deadline(), Durations.checked("atexit.drain-delay", properties.drainDelay())),
				(properties.deadline() != null) ? Duration.ZERO : ExitSettings.DEFAULTS.overtime(),
				properties.drainDelay(), (signalCode != null) ? code("atexit.signal.exit-code", signalCode) : null,
				properties.jvmHooks(), properties.awaitTasks(), phaseTimeout(), abort(properties.abort()));
		return new Settings(hooks(properties), exit, properties.ownsProcess(), properties.abort().onUncaught(),
				path("atexit.report.termination-log", properties.report().terminationLog()),
				pathUnlessEmpty("atexit.report.journal", properties.report().journal()), properties.batch().enabled(),
				Optional.ofNullable(properties.streams().endAfter())
					.map((time) -> Durations.checked("atexit.streams.end-after", time))
					.orElse(null));
	}

	private HookSettings hooks(AtExitProperties properties) {
		if (properties.maxHooks() < MIN_HOOKS && properties.maxHooks() != HookSettings.UNLIMITED) {
			throw bad("atexit.max-hooks", properties.maxHooks(), "Use 32 or more, or -1 for no limit.");
		}
		if (properties.maxConcurrency() < 1) {
			throw bad("atexit.max-concurrency", properties.maxConcurrency(), "Use 1 or more.");
		}
		// Keys come strongest source first, and with the dots of the hook's name in them.
		Map<String, Duration> timeouts = new HashMap<>();
		properties.hooks().forEach((key, value) -> {
			int dot = key.lastIndexOf('.');
			if (dot > 0 && key.substring(dot + 1).equalsIgnoreCase("timeout") && !value.isEmpty()) {
				timeouts.putIfAbsent(Text.relaxed(key.substring(0, dot)),
						Durations.parse("atexit.hooks." + key, value));
			}
		});
		return new HookSettings(properties.maxHooks(), properties.maxConcurrency(),
				Durations.checked("atexit.hook-timeout", properties.hookTimeout()), timeouts);
	}

	private Duration phaseTimeout() {
		return this.binder.bind(Cut.PHASE_TIMEOUT, Duration.class).orElse(ExitSettings.DEFAULTS.phaseTimeout());
	}

	private Duration deadline(@Nullable Duration deadline, Duration delay) {
		if (deadline == null) {
			Duration drain = Stream
				.of(Cut.PHASE_TIMEOUT, "spring.task.execution.shutdown.await-termination-period",
						"spring.task.scheduling.shutdown.await-termination-period")
				.map((property) -> this.binder.bind(property, Duration.class).orElse(Duration.ZERO))
				.reduce(Duration.ZERO, Duration::plus);
			return Collections.max(List.of(ExitSettings.DEFAULTS.deadline(), delay.plus(drain).plus(DEADLINE_MARGIN)));
		}
		if (!Durations.checked("atexit.deadline", deadline).isZero() && delay.compareTo(deadline) >= 0) {
			throw new SetupException(
					"atexit.drain-delay (" + delay + ") takes all of atexit.deadline (" + deadline + ").",
					"Shorten the delay, lengthen the deadline, or leave the deadline unset so that it grows.");
		}
		return deadline;
	}

	private static AbortSettings abort(AtExitProperties.Abort abort) {
		return new AbortSettings(code("atexit.abort.exit-code", abort.exitCode()),
				Durations.checked("atexit.abort.timeout", abort.timeout()), abort.writeMessage(),
				pathUnlessEmpty("atexit.abort.report-directory", abort.reportDirectory()),
				Durations.checked("atexit.abort.debugger-wait", abort.debuggerWait()));
	}

	private static int code(String property, int code) {
		if (Status.inRange(code) != code) {
			throw bad(property, code, "Use a status from 0 to 255.");
		}
		return code;
	}

	private static @Nullable Path pathUnlessEmpty(String property, @Nullable String value) {
		return StringUtils.hasText(value) ? path(property, value) : null;
	}

	private static @Nullable Path path(String property, @Nullable String value) {
		try {
			return (value != null) ? Path.of(value) : null;
		}
		catch (InvalidPathException ex) {
			throw bad(property, value, "Use a path of this system. " + ex.getReason() + ".");
		}
	}

	private static <T> T bind(Supplier<T> binding) {
		try {
			return binding.get();
		}
		catch (BindException ex) {
			ConfigurationProperty property = ex.getProperty();
			throw bad(ex.getName().toString(), (property != null) ? property.getValue() : "",
					adviceFor(ClassUtils.resolvePrimitiveIfNecessary(ex.getTarget().getType().toClass())));
		}
	}

	private static String adviceFor(Class<?> type) {
		return Map
			.<Class<?>, String>of(Duration.class, Durations.ADVICE, Boolean.class, "Use true or false.", Integer.class,
					"Use a whole number.", AbortOnUncaught.class, "Use none, errors or all.", JvmHookOrder.class,
					"Use before-destroy or last.")
			.getOrDefault(type, "Use one of the properties below it.");
	}

	private static SetupException bad(String property, @Nullable Object value, String action) {
		return new SetupException(property + " cannot be '" + value + "'.", action);
	}

}
