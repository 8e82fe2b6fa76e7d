package dev.atexit.internal.source.tasks;

import java.util.Collection;
import java.util.List;
import java.util.concurrent.Delayed;
import java.util.concurrent.Future;
import java.util.concurrent.RunnableScheduledFuture;
import java.util.concurrent.ScheduledThreadPoolExecutor;
import java.util.concurrent.ThreadPoolExecutor;
import java.util.concurrent.TimeUnit;
import java.util.function.Supplier;

import dev.atexit.internal.support.Mutex;
import dev.atexit.internal.support.Nanos;
import dev.atexit.internal.support.Polling;
import dev.atexit.internal.support.Waits;
import dev.atexit.internal.work.TaskQueue;
import dev.atexit.internal.work.ThreadActivity;
import dev.atexit.internal.work.WorkSnapshot;
import org.jspecify.annotations.Nullable;

/** The queue of a thread pool, and the count of the tasks that never got out of it. */
public class PoolQueue implements TaskQueue {

	private static final int LONG_QUEUE = 10_000;

	protected final ThreadPoolExecutor pool;

	protected final PoolThreads threads;

	private final Mutex lock = new Mutex();

	/** The most tasks, begun or due, that the pool has been seen to have accepted. */
	private long remembered;

	/** What is left of the time for which the exit waits for exact counts. */
	private long patience = Waits.SHORT_WAIT.toNanos();

	/**
	 * Learns of the pool's threads from now on.
	 * @param existing those that it has already
	 */
	PoolQueue(ThreadPoolExecutor pool, List<Thread> existing) {
		this.pool = pool;
		this.threads = PoolThreads.of(pool, existing);
	}

	final boolean isAScheduler() {
		return this.pool instanceof ScheduledThreadPoolExecutor;
	}

	/** On a scheduler, only what was due as the wait began counts. */
	static boolean isDue(@Nullable Runnable task, WorkSnapshot snapshot) {
		return task != null && !(task instanceof Delayed timer
				&& timer.getDelay(TimeUnit.NANOSECONDS) > Math.min(0, snapshot.waitBegan - Nanos.now()));
	}

	static boolean isPeriodic(Runnable task) {
		return task instanceof RunnableScheduledFuture<?> future && future.isPeriodic();
	}

	static long notDue(ThreadPoolExecutor pool) {
		return !(pool instanceof ScheduledThreadPoolExecutor) ? 0
				: pool.getQueue()
					.stream()
					.filter((task) -> task instanceof RunnableScheduledFuture<?> timer && !timer.isPeriodic()
							&& !timer.isDone() && timer.getDelay(TimeUnit.NANOSECONDS) > 0)
					.count();
	}

	private static boolean counts(Runnable task, WorkSnapshot snapshot) {
		return isDue(task, snapshot) && !isPeriodic(task) && !(task instanceof Future<?> future && future.isDone());
	}

	@Override
	public long queued(WorkSnapshot snapshot) {
		Collection<Runnable> queue = this.pool.getQueue();
		return queue.isEmpty() ? 0 : queue.stream().filter((task) -> counts(task, snapshot)).count();
	}

	/** Cancels their futures too, so that nobody waits. */
	@Override
	public long drop(WorkSnapshot snapshot) {
		try (Mutex held = this.lock.acquire()) {
			long dropped = 0;
			for (Runnable task : this.pool.getQueue().toArray(Runnable[]::new)) {
				boolean counts = counts(task, snapshot);
				if (isDue(task, snapshot) && this.pool.remove(task)) {
					dropped += counts ? 1 : 0;
					if (task instanceof Future<?> future) {
						future.cancel(false);
					}
				}
			}
			this.remembered = 0;
			return dropped;
		}
	}

	@Override
	public void remember(Supplier<WorkSnapshot> snapshots) {
		try (Mutex held = this.lock.acquire()) {
			// Until a pool is shut down, a task leaves its queue only to run, or if it is
			// cancelled.
			long before = this.pool.isShutdown() ? this.remembered : 0;
			Count now = (!this.pool.getQueue().isEmpty() && quickSize(snapshots.get()) > 0) ? count(snapshots)
					: Count.NONE;
			this.remembered = Math.max(before, (now.queued() > 0) ? now.leastBegun() + now.queued() : 0);
		}
	}

	/** If the counts are not exact, the result is too low rather than too high. */
	@Override
	public long vanished(Supplier<WorkSnapshot> snapshots) {
		try (Mutex held = this.lock.acquire()) {
			if (this.remembered == 0 || !this.pool.isShutdown()) {
				return 0;
			}
			this.patience = Waits.SHORT_WAIT.toNanos();
			Count now = count(snapshots);
			return Math.max(0, this.remembered - now.mostBegun() - now.queued());
		}
	}

	/** Going through a long queue before every destroy method would take too long. */
	private long quickSize(WorkSnapshot snapshot) {
		int length = this.pool.getQueue().size();
		return (length > LONG_QUEUE && !isAScheduler()) ? length : queued(snapshot);
	}

	private Count count(Supplier<WorkSnapshot> snapshots) {
		long began = Nanos.now();
		Count count = Polling.look(() -> countOnce(snapshots.get()), Count::isExact, began + this.patience);
		this.patience = Math.max(0, this.patience - (Nanos.now() - began));
		return count;
	}

	/**
	 * The pool's own count of active threads includes one that is still starting, and
	 * misses one that has just taken a task. So this goes by the threads' stacks.
	 */
	private Count countOnce(WorkSnapshot snapshot) {
		long queuedBefore = quickSize(snapshot);
		int unknown = Math.min(this.pool.getActiveCount(),
				Math.max(0, this.pool.getPoolSize() - this.threads.notEnded()));
		long completedBefore = this.pool.getCompletedTaskCount();
		List<ThreadActivity> busy = this.threads.alive()
			.stream()
			.map(snapshot::activityOf)
			.filter((activity) -> !activity.isIdle())
			.toList();
		long inTasks = busy.stream().filter(ThreadActivity::inAPool).count();
		long queued = quickSize(snapshot);
		return new Count(completedBefore + unknown + inTasks,
				this.pool.getCompletedTaskCount() + unknown + busy.size() + Math.max(0, queuedBefore - queued), queued);
	}

	/** Bounds on how many tasks the pool has begun, and how many it has queued. */
	private record Count(long leastBegun, long mostBegun, long queued) {

		static final Count NONE = new Count(0, 0, 0);

		boolean isExact() {
			return this.leastBegun == this.mostBegun;
		}

	}

}
