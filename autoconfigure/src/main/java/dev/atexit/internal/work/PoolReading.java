package dev.atexit.internal.work;

import java.util.List;
import java.util.concurrent.ThreadPoolExecutor;

import org.jspecify.annotations.Nullable;

/**
 * A thread pool at one moment. It is read in the order in which a task moves on, so that
 * one that goes from the queue to a thread meanwhile is not missed.
 *
 * @param next the head of its queue, if that is due
 * @param size how many threads it says it has
 * @param threads the threads that are known
 */
record PoolReading(@Nullable Runnable next, int active, int size, int largestSize, long completed,
		List<Thread> threads) {

	static PoolReading of(ThreadPoolExecutor pool, PoolThreads threads) {
		Runnable head = pool.getQueue().peek();
		return new PoolReading(TaskQueue.isDue(head) ? head : null, pool.getActiveCount(), pool.getPoolSize(),
				pool.getLargestPoolSize(), pool.getCompletedTaskCount(), threads.alive());
	}

	/** Tells whether the next task is due, and no periodic run. */
	boolean hasNext() {
		return this.next != null && !TaskQueue.isPeriodic(this.next);
	}

	/** Returns the threads that are running a task. */
	List<Thread> busy(WorkSnapshot snapshot) {
		// One that has just taken a task is not counted as active yet.
		return (this.active >= this.threads.size()) ? this.threads
				: this.threads.stream()
					.filter((thread) -> (this.active > 0 || snapshot.isRunnable(thread))
							&& snapshot.activityOf(thread).state() != ThreadActivity.State.IDLE)
					.toList();
	}

}
