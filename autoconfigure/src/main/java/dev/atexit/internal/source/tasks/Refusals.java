package dev.atexit.internal.source.tasks;

import java.util.Set;
import java.util.concurrent.Delayed;
import java.util.concurrent.RejectedExecutionHandler;
import java.util.concurrent.ThreadPoolExecutor;
import java.util.concurrent.TimeUnit;

import dev.atexit.internal.support.JdkInternals;
import dev.atexit.internal.work.LostTasks;

/**
 * Counts the tasks that stopped pools refuse, by throwing or by dropping them. It wraps a
 * pool's own rejection handler, but only once an exit has begun.
 */
final class Refusals {

	/**
	 * These drop a stopped pool's task in silence. Any other handler that returns, even a
	 * subclass of these, may have run or stored the task.
	 */
	private static final Set<Class<?>> DROPPING = Set.of(ThreadPoolExecutor.CallerRunsPolicy.class,
			ThreadPoolExecutor.DiscardPolicy.class, ThreadPoolExecutor.DiscardOldestPolicy.class);

	private Refusals() {
	}

	static void count(String bean, ThreadPoolExecutor pool, LostTasks lost) {
		pool.setRejectedExecutionHandler(counting(bean, pool.getRejectedExecutionHandler(), lost));
	}

	private static RejectedExecutionHandler counting(String bean, RejectedExecutionHandler handler, LostTasks lost) {
		return (task, pool) -> {
			// This comes first, since a pool may stop while the caller runs the task.
			if (DROPPING.contains(handler.getClass()) && pool.isShutdown()) {
				if (!isNextRunOfASchedule(task)) {
					lost.refusing(bean, false);
				}
				return;
			}
			try {
				handler.rejectedExecution(task, pool);
			}
			catch (RuntimeException ex) {
				if (pool.isShutdown() && !isNextRunOfASchedule(task)) {
					lost.refusing(bean, true);
				}
				throw ex;
			}
		};
	}

	/**
	 * Tells whether the refused task is only the next run of a schedule. That is no lost
	 * work, just as it is none when a fixed-rate schedule ends.
	 */
	private static boolean isNextRunOfASchedule(Runnable task) {
		return SpringTaskInternals.isCalledToScheduleNextRun() || (task instanceof Delayed delayed
				&& delayed.getDelay(TimeUnit.NANOSECONDS) > 0 && JdkInternals.isCalledByAScheduler());
	}

}
