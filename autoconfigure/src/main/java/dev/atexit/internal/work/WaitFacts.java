package dev.atexit.internal.work;

import java.time.Duration;
import java.util.List;
import java.util.Set;

import dev.atexit.internal.support.Nanos;

/**
 * All that {@link WaitDecision} decides by. Points in time are in {@link Nanos}.
 *
 * @param began when this wait began
 * @param holdsRefusedAt since when the gate refuses new holds; "never" if it does not yet
 * @param otherWorkEndedAt when known work, a {@link WorkKind#TASK} or a shrinking backlog
 * was last seen
 * @param backgroundLeft what is left of {@code atexit.background-wait}
 * @param backlogShrinks whether a backlog has made that wait start anew
 * @param outOfTime whether the wait has to make room for the hooks now
 * @param endOfTime when that will be so, as far as is known
 * @param nextWrite when work that is no loop may next write into a bean that the shutdown
 * code would flush
 */
record WaitFacts(long now, long began, long holdsRefusedAt, long otherWorkEndedAt, Duration backgroundLeft,
		boolean backlogShrinks, boolean outOfTime, long endOfTime, long nextWrite, ShutdownCode shutdownCode,
		List<Source> sources) {

	/**
	 * What one source has left.
	 *
	 * @param isGate whether its work is the holds
	 * @param kinds the kinds of its work, except loops
	 * @param blocked whether none of that can end, because its threads wait for the exit
	 * @param waited for how long the exit has waited for it
	 */
	record Source(ShutdownPolicy policy, boolean isGate, Set<WorkKind> kinds, boolean blocked, Duration waited) {

		boolean hasKnownWorkOrTasks() {
			return this.kinds.contains(WorkKind.KNOWN_WORK) || this.kinds.contains(WorkKind.TASK);
		}

	}

	/** Where the application's shutdown code stands. */
	enum ShutdownCode {

		/** There is none that may run ahead of Spring's close. */
		NONE,

		MAY_RUN,

		HAS_RUN

	}

}
