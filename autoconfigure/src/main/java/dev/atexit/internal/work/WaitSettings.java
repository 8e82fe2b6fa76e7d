package dev.atexit.internal.work;

import java.time.Duration;

import dev.atexit.internal.support.Nanos;
import dev.atexit.internal.support.Waits;
import org.jspecify.annotations.Nullable;

/**
 * The settings of the wait for work.
 *
 * @param phaseTimeout Spring's timeout for one lifecycle phase, if the user has set it
 */
public record WaitSettings(boolean awaitTasks, @Nullable Duration phaseTimeout, Duration backgroundWait) {

	/** Boot's default for the lifecycle timeout, and Kubernetes' for its grace period. */
	public static final Duration SPRINGS_TIMEOUT = Duration.ofSeconds(30);

	public static final String DEADLINE = "atexit.deadline";

	public static final String PHASE_TIMEOUT = "spring.lifecycle.timeout-per-shutdown-phase";

	public static final String BACKGROUND_WAIT = "atexit.background-wait";

	public static final WaitSettings DEFAULTS = new WaitSettings(true, null, Duration.ofSeconds(5));

	/**
	 * Returns when a set lifecycle timeout ends a wait. That is never at once, since work
	 * that is about to end must not be called cut off.
	 */
	public Limit timeoutOf(long began) {
		return (this.phaseTimeout == null) ? Limit.NONE
				: Limit.after(began, this.phaseTimeout, PHASE_TIMEOUT).notBefore(Nanos.plus(began, Waits.SHORT_WAIT));
	}

	/** Returns when the wait for one source ends. Its own period outranks the timeout. */
	public Limit timeoutOf(ShutdownPolicy source, long began) {
		return source.period().isZero() ? timeoutOf(began) : Limit.after(began, source.period(), source.setting());
	}

	/** Tells whether an exit waits for a source's work at all. */
	public boolean awaits(ShutdownPolicy source) {
		return source.ending() != ShutdownPolicy.Ending.CANCELS && (this.awaitTasks || !source.followsAwaitTasks());
	}

}
