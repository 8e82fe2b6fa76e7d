package dev.atexit.internal.work;

import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Set;
import java.util.WeakHashMap;
import java.util.concurrent.Delayed;
import java.util.concurrent.Future;
import java.util.concurrent.RunnableScheduledFuture;
import java.util.concurrent.ScheduledThreadPoolExecutor;
import java.util.concurrent.ThreadFactory;
import java.util.concurrent.ThreadPoolExecutor;
import java.util.concurrent.TimeUnit;

import dev.atexit.internal.context.SpringInternals;
import dev.atexit.internal.exit.WorkItem;
import dev.atexit.internal.exit.WorkSource;
import dev.atexit.internal.jvm.JdkInternals;

import org.springframework.scheduling.concurrent.ExecutorConfigurationSupport;

/** The tasks of a pool. It learns of the pool's threads, and touches no task. */
final class PoolTasks implements WorkSource {

	private final Set<Thread> threads = Collections.newSetFromMap(new WeakHashMap<>());

	private final String name;

	private final ExecutorConfigurationSupport bean;

	private final ThreadPoolExecutor pool;

	private volatile boolean periodicStopped;

	PoolTasks(String name, ExecutorConfigurationSupport bean, ThreadPoolExecutor pool) {
		this.name = name;
		this.bean = bean;
		this.pool = pool;
		ThreadFactory factory = pool.getThreadFactory();
		pool.setThreadFactory((task) -> remember(factory.newThread(task)));
	}

	private synchronized Thread remember(Thread thread) {
		this.threads.add(thread);
		return thread;
	}

	private synchronized List<Thread> threads() {
		return this.threads.stream().filter((thread) -> thread != null && thread.isAlive()).toList();
	}

	@Override
	public List<WorkItem> items() {
		// The queue first, so that a task that moves to a thread meanwhile is seen.
		long due = this.pool.getQueue()
			.stream()
			.filter((task) -> !(task instanceof Future<?> future && future.isCancelled())
					&& !(task instanceof Delayed delayed && delayed.getDelay(TimeUnit.NANOSECONDS) > 0))
			.count();
		int active = this.pool.getActiveCount();
		List<WorkItem> items = new ArrayList<>();
		for (Thread thread : threads()) {
			// One that has just taken a task is not counted as active yet.
			if ((active > 0) ? !JdkInternals.isIdle(thread) : thread.getState() == Thread.State.RUNNABLE) {
				items.add(new WorkItem("a task of '" + this.name + "'", thread));
			}
		}
		if (items.size() < Math.min(active, this.pool.getActiveCount())) {
			items.add(new WorkItem("a task of '" + this.name + "'", null)); // Prestarted.
		}
		if (due > 0) {
			items.add(new WorkItem("queued tasks of '" + this.name + "'", null, true));
		}
		return items;
	}

	@Override
	public Duration ownWait() {
		return SpringInternals.waitOnDestroy(this.bean);
	}

	@Override
	public void stopPeriodicWork() {
		this.periodicStopped = true;
		exiting();
		// Spring pauses a pool when the start fails or the context is stopped.
		if (!this.bean.isRunning()) {
			this.bean.start();
		}
	}

	/**
	 * A scheduler with {@code await-termination} runs on until it is destroyed, and still
	 * takes tasks. A periodic task that was scheduled by hand, and is running, can be
	 * kept from repeating only by a shutdown.
	 */
	@Override
	public void exiting() {
		if (this.periodicStopped && this.pool instanceof ScheduledThreadPoolExecutor && !this.pool.isShutdown()) {
			for (Runnable task : this.pool.getQueue()) {
				if (task instanceof RunnableScheduledFuture<?> future && future.isPeriodic()) {
					future.cancel(false);
				}
			}
			if (threads().stream().anyMatch(SpringInternals::runsPeriodicTaskByHand)) {
				this.bean.initiateShutdown();
			}
		}
	}

}
