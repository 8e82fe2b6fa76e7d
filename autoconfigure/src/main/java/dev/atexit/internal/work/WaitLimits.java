package dev.atexit.internal.work;

import dev.atexit.internal.support.Nanos;

/**
 * The time that the exit allows one wait. All points are in {@link Nanos}.
 *
 * @param reserveStart when the reserve begins, which is the time that is kept for the
 * hooks
 * @param deadline the limit for those waits that Boot would not make without the starter
 * @param endOfAllWaits when every wait ends
 * @param hooksFollow whether hooks are to run as soon as the work has ended
 * @param workersFollow whether workers are to be told to stop then
 */
public record WaitLimits(WaitSettings settings, long reserveStart, long deadline, long endOfAllWaits,
		boolean hooksFollow, boolean workersFollow) {

	/**
	 * Tells whether code follows that needs the work to be over and its beans to be
	 * whole. In that case the shutdown code does not run early, and no wait is left to a
	 * bean.
	 */
	boolean isFollowed() {
		return this.hooksFollow || this.workersFollow;
	}

}
