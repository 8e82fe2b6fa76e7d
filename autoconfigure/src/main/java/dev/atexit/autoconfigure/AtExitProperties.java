package dev.atexit.autoconfigure;

import java.nio.file.InvalidPathException;
import java.nio.file.Path;
import java.time.Duration;
import java.time.temporal.ChronoUnit;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.function.Function;
import java.util.stream.Stream;

import dev.atexit.ExitCodes;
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

import org.springframework.boot.context.properties.ConfigurationProperties;
import org.springframework.boot.context.properties.bind.Binder;
import org.springframework.boot.context.properties.bind.DefaultValue;
import org.springframework.boot.convert.DurationUnit;
import org.springframework.core.env.Environment;
import org.springframework.util.StringUtils;

/**
 * The {@code atexit.*} properties.
 *
 * @param enabled Whether the starter is active.
 * @param maxHooks Limit on pending hooks. At least 32, or -1 for no limit.
 * @param maxConcurrency Limit on the threads that run concurrent hooks.
 * @param hookTimeout Time that each hook may take. Zero for no limit.
 * @param hooks Timeouts of single hooks, each under the key "name.timeout".
 * @param deadline Time that the whole exit may take. Zero for no limit. When not set, the
 * wait for work ends at 20s and the process is halted at 85s; both grow with the drain
 * delay and the shutdown timeouts that are configured.
 * @param awaitTasks Whether an exit waits for tasks, Quartz jobs and background threads.
 * @param backgroundWait Time for all work that may be a loop, such as that on the
 * application's own threads. Zero for none.
 * @param loops Packages, classes and methods whose tasks and threads are endless loops,
 * such as com.example.Poller.poll. An exit does not wait for them.
 * @param exitOn Further triggers that end the process.
 * @param jvmHooks When other JVM shutdown hooks start on a signal.
 * @param drainDelay Time for which requests are still served after readiness has turned
 * to refusing. When not set, none; on Kubernetes, until requests pause for a second, and
 * 5s at most.
 * @param ownsProcess Whether the application may handle signals and end the JVM. Detected
 * when not set.
 */
@ConfigurationProperties("atexit")
record AtExitProperties(@DefaultValue("true") boolean enabled, @DefaultValue("" + HookSettings.MAX_HOOKS) int maxHooks,
		@DefaultValue("" + HookSettings.MAX_CONCURRENCY) int maxConcurrency,
		@DefaultValue(HookSettings.TIMEOUT_SECONDS + "s") @DurationUnit(ChronoUnit.SECONDS) Duration hookTimeout,
		@DefaultValue Map<String, String> hooks, @DurationUnit(ChronoUnit.SECONDS) @Nullable Duration deadline,
		@DurationUnit(ChronoUnit.SECONDS) @Nullable Duration drainDelay, @Nullable Boolean ownsProcess,
		@DefaultValue("before-destroy") JvmHookOrder jvmHooks, @DefaultValue("true") boolean awaitTasks,
		@DefaultValue("5s") @DurationUnit(ChronoUnit.SECONDS) Duration backgroundWait, @DefaultValue List<String> loops,
		@DefaultValue List<ExitOn> exitOn, @DefaultValue Batch batch, @DefaultValue Streams streams,
		@DefaultValue Metrics metrics, @DefaultValue Signal signal, @DefaultValue Abort abort,
		@DefaultValue Report report) {

	private static final int MIN_HOOKS = 32;

	AtExitProperties {
		check(maxHooks >= MIN_HOOKS || maxHooks == HookSettings.UNLIMITED, "max-hooks", maxHooks,
				"Use 32 or more, or -1 for no limit.");
		check(maxConcurrency >= 1, "max-concurrency", maxConcurrency, "Use 1 or more.");
		check(!Durations.LONGEST.equals(drainDelay), "drain-delay", drainDelay, "Use a shorter time, such as 5s.");
		if (deadline != null && drainDelay != null && !deadline.isZero() && drainDelay.compareTo(deadline) >= 0) {
			throw new SetupException(
					"atexit.drain-delay (" + drainDelay + ") takes all of atexit.deadline (" + deadline + ").",
					"Shorten the delay, lengthen the deadline, or leave the deadline unset so that it grows.");
		}
		checkCode("signal.exit-code", signal.exitCode());
		checkCode("abort.exit-code", abort.exitCode());
	}

	private static void checkCode(String property, @Nullable Integer code) {
		check(code == null || Status.inRange(code) == code, property, code, "Use an exit code from 0 to 255.");
	}

	private static void check(boolean holds, String property, @Nullable Object value, String action) {
		if (!holds) {
			throw new SetupException("atexit." + property + " cannot be '" + value + "'.", action);
		}
	}

	NamedLoops namedLoops() {
		return new NamedLoops(this.loops.stream().filter(StringUtils::hasText).toList());
	}

	HookSettings hookSettings() {
		// Keys come strongest source first, and with the dots of the hook's name in them.
		Map<String, Duration> timeouts = new HashMap<>();
		this.hooks.forEach((key, value) -> {
			int dot = key.lastIndexOf('.');
			if (!value.isEmpty() && dot > 0 && key.substring(dot + 1).equalsIgnoreCase("timeout")) {
				timeouts.putIfAbsent(Text.relaxed(key.substring(0, dot)),
						Durations.parse("atexit.hooks." + key, value));
			}
			else if (!value.isEmpty()) {
				PropertiesBinding.warnOfUnknown("atexit.hooks." + key);
			}
		});
		return new HookSettings(this.maxHooks, this.maxConcurrency, this.hookTimeout, timeouts);
	}

	/** Adds Spring's own times, and what is known of the platform. */
	ExitSettings exitSettings(Environment environment) {
		Binder binder = PropertiesBinding.binder(environment);
		Function<String, @Nullable Duration> springs = (
				name) -> binder.bind(name, Duration.class).map(Durations::bounded).orElse(null);
		Map<String, Duration> periods = new LinkedHashMap<>();
		Stream.of("execution", "scheduling")
			.forEach((kind) -> periods.computeIfAbsent("spring.task." + kind + ".shutdown.await-termination-period",
					springs));
		periods.values().removeIf(Duration::isZero);
		Platform platform = Platform.detect(environment).orElse(null);
		return new ExitSettings(this.deadline, periods, Objects.requireNonNullElse(this.drainDelay, Duration.ZERO),
				this.drainDelay == null && platform == Platform.KUBERNETES, this.signal.exitCode(), this.jvmHooks,
				new WaitSettings(this.awaitTasks, springs.apply(WaitSettings.PHASE_TIMEOUT), this.backgroundWait),
				new AbortSettings(this.abort.exitCode(), this.abort.timeout(), this.abort.writeMessage(),
						path("abort.report-directory", this.abort.reportDirectory()), this.abort.debuggerWait()),
				(platform != null) ? platform.supervisor(environment) : null);
	}

	/** Returns null for Kubernetes' file, and an empty path for none. */
	@Nullable Path terminationLog() {
		return "".equals(this.report.terminationLog()) ? Path.of("")
				: path("report.termination-log", this.report.terminationLog());
	}

	@Nullable Path journal() {
		return path("report.journal", this.report.journal());
	}

	private static @Nullable Path path(String property, @Nullable String text) {
		try {
			return StringUtils.hasLength(text) ? Path.of(text) : null;
		}
		catch (InvalidPathException ex) {
			throw new SetupException("atexit." + property + " cannot be '" + text + "'.",
					"Use a path of this system. " + ex.getReason() + ".");
		}
	}

	/**
	 * Spring Batch.
	 *
	 * @param enabled Whether an exit stops the running jobs after their current chunk,
	 * and waits for them.
	 */
	record Batch(@DefaultValue("true") boolean enabled) {

	}

	/**
	 * Server-sent events.
	 *
	 * @param endAfter Time from the start of the web server's drain after which open
	 * event streams, SockJS streams and WebFlux's WebSockets are ended. When not set,
	 * just before Spring stops waiting for them.
	 */
	record Streams(@DurationUnit(ChronoUnit.SECONDS) @Nullable Duration endAfter) {

	}

	/**
	 * Metrics.
	 *
	 * @param flushLast Whether the meter registries close after the default hooks, and
	 * get a timer of the exit itself.
	 */
	record Metrics(@DefaultValue("false") boolean flushLast) {

	}

	/**
	 * Signals.
	 *
	 * @param exitCode Exit code of a clean exit on a signal. When not set, 128 plus the
	 * signal's number.
	 */
	record Signal(@Nullable Integer exitCode) {

	}

	/**
	 * Abort.
	 *
	 * @param exitCode Exit code of an abort for which no handler returns one.
	 * @param timeout Time that all abort handlers together may take. Zero for no limit.
	 * @param writeMessage Whether to write the reason to standard error.
	 * @param reportDirectory Directory for a crash report. None is written when not set.
	 * @param debuggerWait Time for which the process is held for a debugger before it
	 * halts.
	 * @param onUncaught Which uncaught throwables abort the process.
	 */
	record Abort(@DefaultValue("" + ExitCodes.ABORT) int exitCode,
			@DefaultValue(AbortSettings.TIMEOUT_SECONDS + "s") @DurationUnit(ChronoUnit.SECONDS) Duration timeout,
			@DefaultValue("true") boolean writeMessage, @Nullable String reportDirectory,
			@DefaultValue("0s") @DurationUnit(ChronoUnit.SECONDS) Duration debuggerWait,
			@DefaultValue("none") AbortOnUncaught onUncaught) {

	}

	/**
	 * Outputs.
	 *
	 * @param terminationLog File for a one-line termination message. When not set,
	 * /dev/termination-log if that exists. Empty for none.
	 * @param journal JSON Lines file that keeps the application's last 100 runs.
	 */
	record Report(@Nullable String terminationLog, @Nullable String journal) {

	}

}
