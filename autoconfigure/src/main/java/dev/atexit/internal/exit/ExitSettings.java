package dev.atexit.internal.exit;

import java.time.Duration;
import java.util.Collections;
import java.util.List;

import dev.atexit.internal.abort.AbortSettings;
import dev.atexit.internal.support.Waits;
import dev.atexit.internal.work.WaitSettings;
import org.jspecify.annotations.Nullable;

/**
 * The settings of an exit.
 *
 * @param deadline when the hooks must have run; zero for never
 * @param overtime the time from the deadline to the halt; zero if the user has set the
 * deadline
 * @param delayFollowsTraffic whether the drain is delayed until requests stop arriving,
 * rather than for a fixed time
 * @param signalCode the exit code of a clean exit on a signal, in place of the usual one
 */
public record ExitSettings(Duration deadline, Duration overtime, Duration drainDelay, boolean delayFollowsTraffic,
		@Nullable Integer signalCode, JvmHookOrder jvmHooks, WaitSettings work, AbortSettings abort,
		@Nullable Supervisor supervisor) {

	public static final ExitSettings DEFAULTS = new ExitSettings(Waits.DEADLINE, Waits.DEADLINE_TO_HALT, Duration.ZERO,
			false, null, JvmHookOrder.BEFORE_DESTROY, WaitSettings.DEFAULTS, AbortSettings.DEFAULTS, null);

	/** Returns the last part of the deadline, in which hooks run whatever Spring does. */
	public Duration reserve() {
		return Collections.min(List.of(Waits.HOOK_RESERVE, this.deadline.dividedBy(3)));
	}

	/** Returns when the process is halted; zero for never. */
	public Duration haltAfter() {
		return this.deadline.plus(this.overtime);
	}

}
