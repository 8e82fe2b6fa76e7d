package dev.atexit.internal.tasks;

import java.time.Duration;
import java.util.List;
import java.util.Set;
import java.util.concurrent.RunnableScheduledFuture;
import java.util.concurrent.ScheduledThreadPoolExecutor;
import java.util.concurrent.ThreadPoolExecutor;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.regex.Pattern;

import dev.atexit.internal.context.SpringTaskInternals;
import dev.atexit.internal.support.Threads;
import dev.atexit.internal.work.ExitNotice;
import dev.atexit.internal.work.PoolWork;
import dev.atexit.internal.work.ShutdownPolicy;

import org.springframework.scheduling.concurrent.ExecutorConfigurationSupport;

/** The tasks of one of Spring's pools or schedulers. */
final class PoolTasks extends PoolWork {

	private final ExecutorConfigurationSupport bean;

	private final AtomicBoolean resumed = new AtomicBoolean();

	PoolTasks(String name, ExecutorConfigurationSupport bean, ThreadPoolExecutor pool) {
		super(name, pool, prestarted(bean, pool));
		this.bean = bean;
	}

	private static List<Thread> prestarted(ExecutorConfigurationSupport bean, ThreadPoolExecutor pool) {
		List<Thread> named = (pool.getPoolSize() == 0) ? List.of()
				: Threads.all()
					.stream()
					.filter((thread) -> thread.getName().matches(Pattern.quote(bean.getThreadNamePrefix()) + "\\d+"))
					.toList();
		return (named.size() == pool.getPoolSize()) ? named : List.of();
	}

	@Override
	public ShutdownPolicy policy() {
		return SpringTaskInternals.policyOf(this.bean);
	}

	@Override
	public void shortenPeriod(Duration left) {
		this.bean.setAwaitTerminationMillis(left.toMillis());
	}

	@Override
	public void exiting(Set<ExitNotice> notices) {
		if (notices.contains(ExitNotice.HOOKS_FOLLOW) && this.pool instanceof ScheduledThreadPoolExecutor
				&& !this.pool.isShutdown()) {
			endPeriodicTasks();
		}
		// Spring pauses a pool when the start fails or the context is stopped.
		if (notices.contains(ExitNotice.WAITING) && !this.resumed.getAndSet(true) && !this.bean.isRunning()) {
			this.bean.start();
		}
	}

	/**
	 * A scheduler with {@code await-termination} runs on until it is destroyed, and still
	 * takes tasks. A periodic task that was scheduled by hand, and is running, can be
	 * kept from repeating only by a shutdown.
	 */
	private void endPeriodicTasks() {
		for (Runnable task : this.pool.getQueue()) {
			if (task instanceof RunnableScheduledFuture<?> future && future.isPeriodic()) {
				future.cancel(false);
			}
		}
		if (this.pool.getActiveCount() > 0
				&& this.threads.alive().stream().anyMatch(SpringTaskInternals::runsPeriodicTaskByHand)) {
			this.bean.initiateShutdown();
		}
	}

}
