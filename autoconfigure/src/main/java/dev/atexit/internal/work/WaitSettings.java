package dev.atexit.internal.work;

import java.time.Duration;

import dev.atexit.internal.support.Waits;

/**
 * The settings of the wait for work.
 *
 * @param phaseTimeout Spring's timeout for one lifecycle phase, which owed work gets too
 * @param allowance the time for all uncertain work of an exit
 */
public record WaitSettings(boolean awaitTasks, Duration phaseTimeout, Duration allowance) {

	public static final String DEADLINE = "atexit.deadline";

	public static final String PHASE_TIMEOUT = "spring.lifecycle.timeout-per-shutdown-phase";

	public static final String ALLOWANCE = "atexit.background-wait";

	public static final String PERIOD = "its await-termination-period";

	public static final WaitSettings DEFAULTS = new WaitSettings(true, Duration.ofSeconds(30), Waits.ALLOWANCE);

}
