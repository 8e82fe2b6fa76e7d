package dev.atexit.internal.work;

import java.time.Duration;
import java.util.List;
import java.util.concurrent.Delayed;
import java.util.concurrent.Future;
import java.util.concurrent.RunnableScheduledFuture;
import java.util.concurrent.ScheduledFuture;
import java.util.concurrent.ScheduledThreadPoolExecutor;
import java.util.concurrent.ThreadPoolExecutor;
import java.util.concurrent.TimeUnit;
import java.util.function.Supplier;

import dev.atexit.internal.support.Mutex;
import dev.atexit.internal.support.Nanos;
import dev.atexit.internal.support.Polling;
import dev.atexit.internal.support.Waits;
import org.jspecify.annotations.Nullable;

/**
 * The queue of a thread pool, and the count of the tasks that never got out of it. A
 * schedule that was not due when the wait began, a periodic run and a cancelled task are
 * not counted.
 */
public final class TaskQueue {

	private static final int LONG_QUEUE = 10_000;

	private final ThreadPoolExecutor pool;

	private final PoolThreads threads;

	private final Timers timers = new Timers();

	private final Mutex lock = new Mutex();

	/** The most tasks, begun or due, that the pool has been seen to have accepted. */
	private long accepted;

	/** How many the exit itself has taken out of the queue. */
	private long dropped;

	/** What is left of the time for which the exit waits for exact counts. */
	private long patience = Waits.SHORT_WAIT.toNanos();

	TaskQueue(ThreadPoolExecutor pool, PoolThreads threads) {
		this.pool = pool;
		this.threads = threads;
	}

	/** Counts the tasks that wait for a thread. */
	public long size() {
		return this.pool.getQueue().isEmpty() ? 0 : this.pool.getQueue().stream().filter(this::counts).count();
	}

	long active() {
		return this.pool.getActiveCount();
	}

	/**
	 * Returns how many tasks the pool has accepted since it began, if they are due. It
	 * errs on the high side, since a task that is missed would get less time.
	 */
	long acceptedSoFar(WorkSnapshot snapshot) {
		this.timers.waitBegins();
		noteTimers();
		boolean scheduler = this.pool instanceof ScheduledThreadPoolExecutor;
		long queued = scheduler ? this.pool.getQueue().stream().filter(TaskQueue::isDue).count()
				: this.pool.getQueue().size();
		PoolReading now = PoolReading.of(this.pool, this.threads);
		return queued + Math.max(now.active(), now.busy(snapshot).size()) + now.completed();
	}

	void noteTimers() {
		if (this.pool instanceof ScheduledThreadPoolExecutor) {
			this.timers.lookAt(this.pool.getQueue());
		}
	}

	/** Returns when the first of a scheduler's tasks is due. */
	long nextDueTime() {
		long now = Nanos.now();
		return this.pool.getQueue()
			.stream()
			.mapToLong((task) -> (task instanceof ScheduledFuture<?> future && !future.isDone())
					? Nanos.plus(now, Duration.ofNanos(future.getDelay(TimeUnit.NANOSECONDS))) : Nanos.NEVER)
			.min()
			.orElse(Nanos.NEVER);
	}

	static boolean isDue(@Nullable Runnable task) {
		return task != null && !(task instanceof Delayed delayed && delayed.getDelay(TimeUnit.NANOSECONDS) > 0);
	}

	static boolean isPeriodic(@Nullable Runnable task) {
		return task instanceof RunnableScheduledFuture<?> future && future.isPeriodic();
	}

	private boolean counts(Runnable task) {
		return isDue(task) && !this.timers.include(task) && !isPeriodic(task)
				&& !(task instanceof Future<?> future && future.isDone());
	}

	/** Remembers what is queued now, since a {@code shutdownNow} may be about to come. */
	void remember(Supplier<WorkSnapshot> snapshots) {
		noteTimers();
		try (Mutex held = this.lock.acquire()) {
			// Until a pool is shut down, a task leaves its queue only to run, or if it is
			// cancelled.
			long before = this.pool.isShutdown() ? this.accepted : 0;
			Count now = (quickSize() > 0) ? count(snapshots) : Count.NONE;
			this.accepted = Math.max(before, (now.queued() > 0) ? now.leastBegun() + now.queued() : 0);
		}
	}

	/** Going through a long queue before every destroy method would take too long. */
	private long quickSize() {
		int length = this.pool.getQueue().size();
		return (length > LONG_QUEUE && !(this.pool instanceof ScheduledThreadPoolExecutor)) ? length : size();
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
		long queuedBefore = quickSize();
		PoolReading before = PoolReading.of(this.pool, this.threads);
		int unknown = Math.min(before.active(), Math.max(0, before.size() - this.threads.notEnded()));
		List<ThreadActivity> busy = before.threads()
			.stream()
			.map(snapshot::activityOf)
			.filter((activity) -> activity.state() != ThreadActivity.State.IDLE)
			.toList();
		long inTasks = busy.stream().filter((activity) -> !activity.betweenTasks()).count();
		long queued = quickSize();
		return new Count(before.completed() + unknown + inTasks,
				this.pool.getCompletedTaskCount() + unknown + busy.size() + Math.max(0, queuedBefore - queued), queued);
	}

	/** Takes the queued tasks out, and cancels their futures so that nobody waits. */
	public void drop() {
		try (Mutex held = this.lock.acquire()) {
			for (Runnable task : this.pool.getQueue().toArray(Runnable[]::new)) {
				boolean counts = counts(task);
				if (isDue(task) && this.pool.remove(task)) {
					this.dropped += counts ? 1 : 0;
					if (task instanceof Future<?> future) {
						future.cancel(false);
					}
				}
			}
			this.accepted = 0;
		}
	}

	/**
	 * Counts the tasks that the exit has dropped, or sees in the queue.
	 * @param processEnds whether those in the queue will never run
	 */
	long neverRan(boolean processEnds) {
		try (Mutex held = this.lock.acquire()) {
			return this.dropped + (processEnds ? size() : 0);
		}
	}

	/**
	 * Works out how many tasks a {@code shutdownNow} has taken out of the queue. If the
	 * counts are not exact, the result is too low rather than too high.
	 */
	long vanished(Supplier<WorkSnapshot> snapshots) {
		try (Mutex held = this.lock.acquire()) {
			if (this.accepted == 0 || !this.pool.isShutdown()) {
				return 0;
			}
			this.patience = Waits.SHORT_WAIT.toNanos();
			Count now = count(snapshots);
			return Math.max(0, this.accepted - now.mostBegun() - now.queued());
		}
	}

	/** Bounds on how many tasks the pool has begun, and how many it has queued. */
	private record Count(long leastBegun, long mostBegun, long queued) {

		static final Count NONE = new Count(0, 0, 0);

		boolean isExact() {
			return this.leastBegun == this.mostBegun;
		}

	}

}
