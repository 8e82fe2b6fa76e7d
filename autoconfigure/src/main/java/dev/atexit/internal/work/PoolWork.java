package dev.atexit.internal.work;

import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.WeakHashMap;
import java.util.concurrent.ScheduledThreadPoolExecutor;
import java.util.concurrent.ThreadPoolExecutor;

import dev.atexit.internal.support.Nanos;
import org.jspecify.annotations.Nullable;

/**
 * The tasks of one of Spring's thread pools. It wraps no task, since an application may
 * sort, cast or save what is in the queue. So it cannot tell two tasks of one thread
 * apart, and counts instead: the tasks that were accepted before the wait are over when
 * as many have ended as had been accepted.
 */
public class PoolWork implements ExecutorWork {

	protected final ThreadPoolExecutor pool;

	protected final PoolThreads threads;

	protected final String name;

	private final TaskQueue queue;

	/** The threads that are still in the method that they were in as the start ended. */
	private final Map<Thread, String> fromStart = new WeakHashMap<>();

	/**
	 * The threads that were busy at the last update, and whether each is certainly
	 * running a later task: one that was accepted after the wait began.
	 */
	private Map<Thread, Boolean> surelyLater = new HashMap<>();

	/** The {@link ThreadActivity#calls} in which those later tasks have been seen. */
	private final Set<Integer> laterCalls = new HashSet<>();

	/** How many tasks the pool had accepted, since it began, when the wait began. */
	private long accepted = Long.MAX_VALUE;

	/** Whether, by the last update, one of those tasks was still in the queue. */
	private boolean earlierTasksAreQueued = true;

	private boolean queuedAtMark;

	private long completedAtStart = -1;

	/** Whether the pool had more tasks than threads as the start ended. */
	private boolean queuedAtStart;

	/**
	 * Learns of the pool's threads from now on.
	 * @param existing those that it has already
	 */
	public PoolWork(String name, ThreadPoolExecutor pool, List<Thread> existing) {
		this.name = name;
		this.pool = pool;
		this.threads = PoolThreads.of(pool, existing);
		this.queue = new TaskQueue(pool);
	}

	@Override
	public TaskQueue queue() {
		return this.queue;
	}

	@Override
	public synchronized void markAccepted() {
		this.accepted = this.queue.acceptedSoFar();
		this.queuedAtMark = !this.pool.getQueue().isEmpty();
		this.surelyLater.clear();
		this.earlierTasksAreQueued = true;
	}

	@Override
	public synchronized boolean noteStart(WorkSnapshot snapshot) {
		if (this.completedAtStart < 0) {
			this.completedAtStart = this.pool.getCompletedTaskCount();
			this.queuedAtStart = this.queue.hasNext() && this.pool.getActiveCount() >= this.pool.getPoolSize();
			List<Thread> busy = snapshot.start.wasCutShort() ? List.of() : this.threads.busy(this.pool, snapshot);
			// A thread whose stack there was no time to read is busy if the count says
			// so.
			boolean allAreBusy = this.pool.getActiveCount() >= busy.size();
			busy.stream()
				.filter((thread) -> allAreBusy || !isUnread(snapshot.activityOf(thread)))
				.forEach((thread) -> this.fromStart.put(thread, snapshot.activityOf(thread).method()));
		}
		forgetWhatHasMovedOn(snapshot);
		return !this.fromStart.isEmpty();
	}

	@SuppressWarnings("ReferenceEquality")
	private static boolean isUnread(ThreadActivity activity) {
		return activity == ThreadActivity.UNKNOWN;
	}

	private void forgetWhatHasMovedOn(WorkSnapshot snapshot) {
		this.fromStart.keySet().removeIf((thread) -> !isStillFromStart(thread, snapshot));
		this.fromStart.keySet().forEach((thread) -> snapshot.start.noteActivity(thread, snapshot.activityOf(thread)));
		// If tasks have ended and the pool never had other threads than these, any of
		// these threads may be running a new task by now.
		if (this.pool.getLargestPoolSize() <= this.fromStart.size()
				&& this.pool.getCompletedTaskCount() > this.completedAtStart) {
			this.fromStart.keySet().removeIf((thread) -> !snapshot.start.hasWaitedForInput(thread));
		}
	}

	private boolean isStillFromStart(@Nullable Thread thread, WorkSnapshot snapshot) {
		String method = this.fromStart.get(thread);
		if (thread == null || method == null || !thread.isAlive()) {
			return false;
		}
		ThreadActivity activity = snapshot.activityOf(thread);
		// While no task has ended, no thread can have gone on to another.
		return activity.state() != ThreadActivity.State.IDLE && (activity.method().equals(method) || isUnread(activity)
				|| this.pool.getCompletedTaskCount() == this.completedAtStart);
	}

	@Override
	public synchronized void update(WorkSnapshot snapshot) {
		forgetWhatHasMovedOn(snapshot);
		Reading now = read(snapshot);
		Map<Thread, Boolean> later = new HashMap<>();
		now.busy().forEach((thread) -> later.put(thread, isSurelyLater(thread)));
		this.surelyLater = later;
		this.earlierTasksAreQueued = hasEarlierTasksQueued(now);
		for (Thread thread : now.busy()) {
			ThreadActivity activity = isSurelyLater(thread) ? snapshot.activityOf(thread) : ThreadActivity.UNKNOWN;
			if (activity.isInApplication()) {
				this.laterCalls.add(activity.calls());
			}
		}
	}

	/** A thread that takes a task when the backlog is gone can only take a later one. */
	private boolean isSurelyLater(Thread thread) {
		return this.surelyLater.getOrDefault(thread, !this.earlierTasksAreQueued);
	}

	private boolean hasEarlierTasksQueued(Reading now) {
		return this.accepted == Long.MAX_VALUE || (TaskQueue.isDue(now.next()) && now.unfinished() > now.busy().size());
	}

	private Reading read(WorkSnapshot snapshot) {
		// The queue first, so that a task that moves to a thread meanwhile is seen.
		Runnable next = this.pool.getQueue().peek();
		long unfinished = this.accepted - this.pool.getCompletedTaskCount();
		List<Thread> all = this.threads.alive();
		return new Reading(next, unfinished,
				(TaskQueue.isDue(next) && unfinished > all.size()) ? all : this.threads.busy(this.pool, snapshot));
	}

	@Override
	public synchronized List<WorkItem> items(WorkSnapshot snapshot) {
		Reading now = read(snapshot);
		List<WorkItem> items = running(now, snapshot);
		if (items.isEmpty() && this.pool.getActiveCount() > 0
				&& this.pool.getPoolSize() > this.threads.alive().size()) {
			// Other code has replaced the thread factory.
			items.add(task(null, now.unfinished() <= 0, snapshot));
		}
		if (TaskQueue.isDue(now.next()) && (hasEarlierTasksQueued(now) || !TaskQueue.isPeriodic(now.next()))) {
			// If all running tasks may be loops, a queued task may never get a thread.
			boolean stuck = !items.isEmpty() && !snapshot.hasAny(items, WorkKind::isAwaitedInFull);
			items.add(new WorkItem("queued tasks of '" + this.name + "'", null, WorkItem.Role.QUEUED_TASKS, Nanos.NEVER,
					!hasEarlierTasksQueued(now) || stuck));
		}
		return items;
	}

	private List<WorkItem> running(Reading now, WorkSnapshot snapshot) {
		List<WorkItem> items = new ArrayList<>();
		now.busy().forEach((thread) -> items.add(task(thread, isSurelyLater(thread), snapshot)));
		if (now.unfinished() >= items.size() && items.stream().noneMatch(WorkItem::backgroundWaitOnly)) {
			return items;
		}
		long notAwaited = items.stream()
			.filter((item) -> !item.backgroundWaitOnly()
					&& (snapshot.waitsForTheExit(item) || !snapshot.kindOf(item).isAwaitedInFull()))
			.count();
		if (now.unfinished() <= notAwaited) {
			// Enough tasks have ended, but some of them may have been later tasks on
			// other threads: tasks that were seen running, or runs of a scheduler's other
			// schedules. In that case, a running task counts as later only if it is in
			// the same methods as a later task that was seen.
			boolean othersRan = !this.laterCalls.isEmpty() || (this.pool instanceof ScheduledThreadPoolExecutor
					&& this.queuedAtMark && this.pool.getPoolSize() > items.size());
			items.replaceAll(
					(item) -> (othersRan && !this.laterCalls.contains(snapshot.activityOf(item.thread()).calls()))
							? item : new WorkItem(item.name(), item.thread(), item.role(), item.began(), true));
		}
		return items;
	}

	/** A task that was still queued as the start ended has not begun during the start. */
	private boolean mayComeFromTheQueue(@Nullable Thread thread, WorkSnapshot snapshot) {
		return this.queuedAtStart && this.pool.getCompletedTaskCount() > this.completedAtStart
				&& snapshot.activityOf(thread).state() != ThreadActivity.State.AWAITS_INPUT;
	}

	private WorkItem task(@Nullable Thread thread, boolean later, WorkSnapshot snapshot) {
		StartPhase start = snapshot.start;
		long began = isStillFromStart(thread, snapshot) ? start.end() - StartPhase.AFTER_READY.toNanos()
				: (start.wasCutShort() && !later && !mayComeFromTheQueue(thread, snapshot)) ? start.end() : Nanos.NEVER;
		return new WorkItem("a task of '" + this.name + "'", thread,
				(this.pool instanceof ScheduledThreadPoolExecutor) ? WorkItem.Role.SCHEDULER_TASK : WorkItem.Role.TASK,
				began, later);
	}

	/**
	 * The pool at one moment.
	 *
	 * @param unfinished how many more tasks must end until as many have ended as had been
	 * accepted when the wait began
	 */
	private record Reading(@Nullable Runnable next, long unfinished, List<Thread> busy) {

	}

}
