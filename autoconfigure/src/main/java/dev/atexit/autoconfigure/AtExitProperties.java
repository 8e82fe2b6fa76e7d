package dev.atexit.autoconfigure;

import java.time.Duration;
import java.util.List;
import java.util.Map;

import dev.atexit.ExitCodes;
import dev.atexit.internal.abort.AbortSettings;
import dev.atexit.internal.exit.JvmHookOrder;
import dev.atexit.internal.hooks.HookSettings;
import dev.atexit.internal.jvm.AbortOnUncaught;
import org.jspecify.annotations.Nullable;

import org.springframework.boot.context.properties.ConfigurationProperties;
import org.springframework.boot.context.properties.bind.DefaultValue;

/**
 * The {@code atexit.*} properties. This is the source of their metadata;
 * {@link SettingsReader} reads them.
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
		@DefaultValue(HookSettings.TIMEOUT_SECONDS + "s") Duration hookTimeout, @DefaultValue Map<String, String> hooks,
		@Nullable Duration deadline, @Nullable Duration drainDelay, @Nullable Boolean ownsProcess,
		@DefaultValue("before-destroy") JvmHookOrder jvmHooks, @DefaultValue("true") boolean awaitTasks,
		@DefaultValue("5s") Duration backgroundWait, @DefaultValue List<String> loops,
		@DefaultValue List<ExitOn> exitOn, @DefaultValue Batch batch, @DefaultValue Streams streams,
		@DefaultValue Metrics metrics, @DefaultValue Signal signal, @DefaultValue Abort abort,
		@DefaultValue Report report) {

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
	record Streams(@Nullable Duration endAfter) {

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
			@DefaultValue(AbortSettings.TIMEOUT_SECONDS + "s") Duration timeout,
			@DefaultValue("true") boolean writeMessage, @Nullable String reportDirectory,
			@DefaultValue("0s") Duration debuggerWait, @DefaultValue("none") AbortOnUncaught onUncaught) {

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
