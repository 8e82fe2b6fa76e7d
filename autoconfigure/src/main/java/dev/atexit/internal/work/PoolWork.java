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
import dev.atexit.internal.support.Waits;
import org.jspecify.annotations.Nullable;

/**
 * The tasks of a thread pool that are awaited in full. It wraps no task, since an
 * application may sort, cast or save what is in the queue. So it cannot tell two tasks of
 * one thread apart, and counts instead: the tasks that were accepted before the wait are
 * over when as many have ended as had been accepted.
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
		this.queue = new TaskQueue(pool, this.threads);
	}

	@Override
	public TaskQueue queue() {
		return this.queue;
	}

	@Override
	public synchronized void markAccepted(WorkSnapshot snapshot) {
		this.accepted = this.queue.acceptedSoFar(snapshot);
		this.queuedAtMark = !this.pool.getQueue().isEmpty();
		this.surelyLater.clear();
		this.earlierTasksAreQueued = true;
	}

	@Override
	public synchronized boolean noteStart(WorkSnapshot snapshot) {
		if (this.completedAtStart < 0) {
			PoolReading now = read(snapshot);
			this.completedAtStart = now.completed();
			this.queuedAtStart = now.hasNext() && now.active() >= now.size();
			List<Thread> busy = snapshot.start.wasCutShort() ? List.of() : now.busy(snapshot);
			// A thread whose stack there was no time to read is busy if the count says
			// so.
			boolean allAreBusy = now.active() >= busy.size();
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
		if (read(snapshot).largestSize() <= this.fromStart.size()
				&& read(snapshot).completed() > this.completedAtStart) {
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
				|| read(snapshot).completed() == this.completedAtStart);
	}

	@Override
	public synchronized void update(WorkSnapshot snapshot) {
		this.queue.noteTimers();
		forgetWhatHasMovedOn(snapshot);
		List<Thread> busy = busy(snapshot);
		Map<Thread, Boolean> later = new HashMap<>();
		busy.forEach((thread) -> later.put(thread, isSurelyLater(thread)));
		this.surelyLater = later;
		this.earlierTasksAreQueued = hasEarlierTasksQueued(read(snapshot), busy);
		for (Thread thread : busy) {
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

	private boolean hasEarlierTasksQueued(PoolReading now, List<Thread> busy) {
		return this.accepted == Long.MAX_VALUE || (now.next() != null && unfinished(now) > busy.size());
	}

	private PoolReading read(WorkSnapshot snapshot) {
		return snapshot.once(this, () -> {
			// The stacks come first, since a count that is older could not explain them.
			this.fromStart.keySet().forEach(snapshot::activityOf);
			return PoolReading.of(this.pool, this.threads);
		});
	}

	/**
	 * Returns how many more tasks must end until as many have ended as had been accepted
	 * when the wait began.
	 */
	private long unfinished(PoolReading now) {
		return this.accepted - now.completed();
	}

	/** With more tasks left than threads, no stack has to be read. */
	private List<Thread> busy(WorkSnapshot snapshot) {
		PoolReading now = read(snapshot);
		return (now.next() != null && unfinished(now) > now.threads().size()) ? now.threads() : now.busy(snapshot);
	}

	/** A schedule is in the queue, or is running, or has just run. */
	@Override
	public synchronized long nextScheduledRun(WorkSnapshot snapshot) {
		long others = busy(snapshot).stream()
			.filter((thread) -> snapshot.activityOf(thread).isInApplication()
					&& !snapshot.activityOf(thread).isScheduledRun())
			.count();
		if (!(this.pool instanceof ScheduledThreadPoolExecutor) || this.pool.isShutdown()
				|| others >= Math.max(1, this.pool.getCorePoolSize())) {
			return Nanos.NEVER;
		}
		long next = this.queue.nextDueTime();
		return (this.pool.getActiveCount() > others || this.pool.getCompletedTaskCount() > read(snapshot).completed())
				? snapshot.began : next;
	}

	@Override
	public synchronized boolean hasIdleThread(WorkSnapshot snapshot) {
		return busy(snapshot).size() < read(snapshot).threads().size();
	}

	@Override
	public synchronized List<WorkItem> items(WorkSnapshot snapshot) {
		PoolReading now = read(snapshot);
		List<Thread> busy = busy(snapshot);
		List<WorkItem> items = running(busy, snapshot);
		if (items.isEmpty() && now.active() > 0 && now.size() > now.threads().size()) {
			// Other code has replaced the thread factory.
			items.add(task(null, unfinished(now) <= 0, snapshot));
		}
		boolean earlier = hasEarlierTasksQueued(now, busy);
		if (now.hasNext() || (now.next() != null && earlier)) {
			// If all running tasks may be loops, a queued task may never get a thread.
			boolean stuck = !items.isEmpty() && !snapshot.hasAny(items, WorkKind::isAwaitedInFull);
			items.add(WorkItem.queueOf(this, this.name, !earlier || stuck));
		}
		return items;
	}

	private List<WorkItem> running(List<Thread> busy, WorkSnapshot snapshot) {
		PoolReading now = read(snapshot);
		List<WorkItem> items = new ArrayList<>();
		busy.forEach((thread) -> items.add(task(thread, isSurelyLater(thread), snapshot)));
		if (unfinished(now) >= items.size() && items.stream().noneMatch(WorkItem::backgroundWaitOnly)) {
			return items;
		}
		long notAwaited = items.stream()
			.filter((item) -> !item.backgroundWaitOnly()
					&& (snapshot.waitsForTheExit(item) || !snapshot.kindOf(item).isAwaitedInFull()))
			.count();
		if (unfinished(now) <= notAwaited) {
			// Enough tasks have ended, but some of them may have been later tasks on
			// other threads: tasks that were seen running, or runs of a scheduler's other
			// schedules. In that case, a running task counts as later only if it is in
			// the same methods as a later task that was seen.
			boolean othersRan = !this.laterCalls.isEmpty() || (this.pool instanceof ScheduledThreadPoolExecutor
					&& this.queuedAtMark && now.size() > items.size());
			items.replaceAll(
					(item) -> (othersRan && !this.laterCalls.contains(snapshot.activityOf(item.thread()).calls()))
							? item
							: new WorkItem(item.id(), item.name(), item.thread(), item.role(), item.began(), true));
		}
		return items;
	}

	/** A task that was still queued as the start ended has not begun during the start. */
	private boolean mayComeFromTheQueue(@Nullable Thread thread, WorkSnapshot snapshot) {
		return this.queuedAtStart && read(snapshot).completed() > this.completedAtStart
				&& snapshot.activityOf(thread).state() != ThreadActivity.State.AWAITS_INPUT;
	}

	private WorkItem task(@Nullable Thread thread, boolean later, WorkSnapshot snapshot) {
		StartPhase start = snapshot.start;
		long began = isStillFromStart(thread, snapshot) ? start.end() - Waits.END_OF_START.toNanos()
				: (start.wasCutShort() && !later && !mayComeFromTheQueue(thread, snapshot)) ? start.end() : Nanos.NEVER;
		return new WorkItem((thread != null) ? thread : this.pool, "a task of '" + this.name + "'", thread,
				(this.pool instanceof ScheduledThreadPoolExecutor) ? WorkItem.Role.SCHEDULER_TASK : WorkItem.Role.TASK,
				began, later);
	}

}
