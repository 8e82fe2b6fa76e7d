package dev.atexit.internal.source.tasks;

import java.util.List;
import java.util.concurrent.Future;
import java.util.concurrent.ThreadPoolExecutor;
import java.util.regex.Pattern;

import dev.atexit.internal.support.Polling;
import dev.atexit.internal.support.Threads;
import dev.atexit.internal.work.ShutdownPolicy;

import org.springframework.scheduling.concurrent.ExecutorConfigurationSupport;

/** The tasks of one of Spring's pools or schedulers. */
final class PoolTasks extends PoolWork {

	private final ExecutorConfigurationSupport executor;

	/** False for one inside a wrapper, which hears of no stop. */
	private final boolean isABean;

	PoolTasks(String name, ExecutorConfigurationSupport executor, ThreadPoolExecutor pool, boolean isABean) {
		super(name, pool, prestarted(executor, pool));
		this.executor = executor;
		this.isABean = isABean;
	}

	private static List<Thread> prestarted(ExecutorConfigurationSupport executor, ThreadPoolExecutor pool) {
		List<Thread> named = (pool.getPoolSize() == 0) ? List.of() : Threads.all()
			.stream()
			.filter((thread) -> thread.getName().matches(Pattern.quote(executor.getThreadNamePrefix()) + "\\d+"))
			.toList();
		return (named.size() == pool.getPoolSize()) ? named : List.of();
	}

	@Override
	public ShutdownPolicy policy() {
		ShutdownPolicy own = SpringTaskInternals.policyOf(this.executor);
		return new ShutdownPolicy(own.ending(), own.period(), own.setting(), own.drainedBySpring() && this.isABean);
	}

	/** Spring pauses a pool when the start fails or the context is stopped. */
	@Override
	public void letWorkEnd() {
		if (!this.executor.isRunning()) {
			this.executor.start();
		}
	}

	/**
	 * A scheduler with {@code await-termination} runs on until it is destroyed, and still
	 * takes tasks. A periodic task that was scheduled by hand, and is running, can be
	 * kept from repeating only by a shutdown. One that is on its way between the queue
	 * and its code shows in neither place, so this looks twice.
	 */
	@Override
	public void endSchedules() {
		for (int look = 0; look < 2 && isAScheduler() && !this.pool.isShutdown(); look++) {
			for (Runnable task : this.pool.getQueue()) {
				if (isPeriodic(task) && task instanceof Future<?> future) {
					future.cancel(false);
				}
			}
			if (this.pool.getActiveCount() > 0
					&& this.threads.alive().stream().anyMatch(SpringTaskInternals::runsPeriodicTaskByHand)) {
				this.executor.initiateShutdown();
			}
			Polling.letThreadsWakeUp();
		}
	}

}
