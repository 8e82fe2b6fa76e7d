package dev.atexit.internal.work;

import java.util.concurrent.Delayed;
import java.util.concurrent.Future;
import java.util.concurrent.RunnableScheduledFuture;
import java.util.concurrent.ScheduledThreadPoolExecutor;
import java.util.concurrent.ThreadPoolExecutor;
import java.util.concurrent.TimeUnit;

import dev.atexit.internal.support.Nanos;
import dev.atexit.internal.support.Threads;
import dev.atexit.internal.support.Waits;
import org.jspecify.annotations.Nullable;

/**
 * The queue of a thread pool, and the count of the tasks that never got out of it. A
 * schedule that is not due, a periodic run and a cancelled task are not counted.
 */
public final class TaskQueue {

	private static final int LONG_QUEUE = 10_000;

	private final ThreadPoolExecutor pool;

	/** The most tasks, begun or due, that the pool has been seen to have accepted. */
	private long accepted;

	/** How many the exit itself has taken out of the queue. */
	private long dropped;

	/** How many threads the pool had when its queue was last remembered. */
	private int threads = Integer.MAX_VALUE;

	private boolean awaitedNewThreads;

	public TaskQueue(ThreadPoolExecutor pool) {
		this.pool = pool;
	}

	/** Counts the tasks that wait for a thread. */
	public long size() {
		return this.pool.getQueue().isEmpty() ? 0 : this.pool.getQueue().stream().filter(TaskQueue::counts).count();
	}

	long active() {
		return this.pool.getActiveCount();
	}

	/** Tells whether the next task is due, and no periodic run. */
	boolean hasNext() {
		Runnable next = this.pool.getQueue().peek();
		return isDue(next) && !isPeriodic(next);
	}

	/** Returns how many tasks the pool has accepted since it began, if they are due. */
	long acceptedSoFar() {
		// The count is read twice, since it misses a task that is on its way from the
		// queue to a thread.
		return Math.max(dueTaskCount(), dueTaskCount());
	}

	private long dueTaskCount() {
		long notDue = (this.pool instanceof ScheduledThreadPoolExecutor)
				? this.pool.getQueue().stream().filter((task) -> !isDue(task)).count() : 0;
		return this.pool.getTaskCount() - notDue;
	}

	static boolean isDue(@Nullable Runnable task) {
		return task != null && !(task instanceof Delayed delayed && delayed.getDelay(TimeUnit.NANOSECONDS) > 0);
	}

	static boolean isPeriodic(@Nullable Runnable task) {
		return task instanceof RunnableScheduledFuture<?> future && future.isPeriodic();
	}

	private static boolean counts(Runnable task) {
		return isDue(task) && !isPeriodic(task) && !(task instanceof Future<?> future && future.isDone());
	}

	/** Remembers what is queued now, since a {@code shutdownNow} may be about to come. */
	synchronized void remember() {
		letNewThreadsTakeTheirTasks();
		// Until a pool is shut down, a task leaves its queue only to run, or if it is
		// cancelled.
		long before = this.pool.isShutdown() ? this.accepted : 0;
		int length = this.pool.getQueue().size();
		if (length == 0) {
			this.accepted = before;
			return;
		}
		long begun = Math.min(begun(), begun());
		// Going through a long queue before every destroy method would take too long.
		boolean quick = length > LONG_QUEUE && !(this.pool instanceof ScheduledThreadPoolExecutor);
		this.accepted = Math.max(before, begun + (quick ? this.pool.getQueue().size() : size()));
	}

	/**
	 * A scheduler, or a pool with no core threads, queues a task and then starts a thread
	 * for it. The pool calls that thread active before it has taken the task, which would
	 * count the task twice. This waits once at most, so a growing pool cannot slow the
	 * close down.
	 */
	private void letNewThreadsTakeTheirTasks() {
		int before = this.threads;
		this.threads = this.pool.getPoolSize();
		if (this.threads > before && !this.awaitedNewThreads && isDue(this.pool.getQueue().peek())
				&& (this.pool instanceof ScheduledThreadPoolExecutor || this.pool.getCorePoolSize() == 0)) {
			this.awaitedNewThreads = true;
			Threads.await(() -> !isDue(this.pool.getQueue().peek()), Nanos.in(Waits.SHORT_WAIT));
		}
	}

	/** A task that ends between the two readings is counted twice, and never missed. */
	private long begun() {
		return this.pool.getActiveCount() + this.pool.getCompletedTaskCount();
	}

	/** Takes the queued tasks out, and cancels their futures so that nobody waits. */
	public synchronized void drop() {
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

	/**
	 * Counts the tasks that never ran.
	 * @param processEnds whether that includes those that are still in the queue
	 */
	synchronized long neverRan(boolean processEnds) {
		remember();
		long mayStillRun = processEnds ? 0 : size();
		if (this.accepted - mayStillRun > begun()) {
			// One of them may be on its way from the queue to a thread.
			Threads.sleep(Nanos.in(Waits.POLL_INTERVAL));
		}
		return this.dropped + Math.max(0, this.accepted - mayStillRun - begun());
	}

}
