package dev.atexit.internal.work;

import java.util.Collection;
import java.util.Collections;
import java.util.Set;
import java.util.WeakHashMap;
import java.util.concurrent.Delayed;
import java.util.concurrent.TimeUnit;

import dev.atexit.internal.support.Nanos;
import dev.atexit.internal.support.Waits;

/**
 * Tells which tasks of a scheduler were not due when the wait began. Such a task is no
 * lost work, just as the next run of a periodic one is none.
 */
final class Timers {

	/** The tasks that the wait has seen waiting for their time. */
	private final Set<Runnable> seen = Collections.synchronizedSet(Collections.newSetFromMap(new WeakHashMap<>()));

	private volatile boolean hasSeenOne;

	private volatile long waitBegan = Nanos.NEVER;

	void waitBegins() {
		this.waitBegan = Math.min(this.waitBegan, Nanos.now());
	}

	void lookAt(Collection<Runnable> queue) {
		if (this.waitBegan != Nanos.NEVER) {
			queue.stream().filter((task) -> !TaskQueue.isDue(task) && !TaskQueue.isPeriodic(task)).forEach((timer) -> {
				this.seen.add(timer);
				this.hasSeenOne = true;
			});
		}
	}

	/**
	 * A timer that is set during the wait may come due unseen. A task that is handed over
	 * to run at once looks the same, until it has been stuck in the queue for a while. So
	 * on a scheduler that has had timers, it passes for one until then.
	 */
	boolean include(Runnable task) {
		if (!(task instanceof Delayed delayed)) {
			return false;
		}
		long overdue = -delayed.getDelay(TimeUnit.NANOSECONDS);
		return Nanos.now() - overdue > this.waitBegan
				&& ((this.hasSeenOne && overdue < Waits.CLEANUP_WAIT.toNanos()) || this.seen.contains(task));
	}

}
