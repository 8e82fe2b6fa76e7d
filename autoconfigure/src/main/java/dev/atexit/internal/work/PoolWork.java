package dev.atexit.internal.work;

import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.WeakHashMap;
import java.util.concurrent.Delayed;
import java.util.concurrent.RunnableScheduledFuture;
import java.util.concurrent.ScheduledThreadPoolExecutor;
import java.util.concurrent.ThreadFactory;
import java.util.concurrent.ThreadPoolExecutor;
import java.util.concurrent.TimeUnit;

import dev.atexit.internal.support.Nanos;
import org.jspecify.annotations.Nullable;

/**
 * The tasks of a thread pool. It touches no task, since an application may sort, cast or
 * save what is in the queue. So it cannot tell two tasks of one thread apart, and counts
 * instead: the owed ones are over when as many have ended as had been accepted.
 */
public class PoolWork implements WorkSource {

	protected final ThreadPoolExecutor pool;

	private final String name;

	private final Set<Thread> threads = Collections.newSetFromMap(new WeakHashMap<>());

	/** The threads that are still at what they took up during the start. */
	private final Map<Thread, String> fromStart = new WeakHashMap<>();

	/** The busy threads of the last look, and whether each surely has a later task. */
	private Map<Thread, Boolean> surelyLater = new HashMap<>();

	/** The methods that those later tasks were in. */
	private final Set<String> laterRoots = new HashSet<>();

	/** How many tasks, since the pool began, are owed. */
	private long owed = Long.MAX_VALUE;

	/** Whether, by the last look, a thread could still take up an owed task. */
	private boolean backlog = true;

	private boolean queuedAtMark;

	private long completedAtStart = -1;

	/**
	 * Learns of the pool's threads from now on.
	 * @param existing those that it has already
	 */
	public PoolWork(String name, ThreadPoolExecutor pool, List<Thread> existing) {
		this.name = name;
		this.pool = pool;
		this.threads.addAll(existing);
		ThreadFactory factory = pool.getThreadFactory();
		pool.setThreadFactory((task) -> remember(factory.newThread(task)));
	}

	private synchronized Thread remember(Thread thread) {
		this.threads.add(thread);
		return thread;
	}

	protected synchronized List<Thread> threads() {
		return this.threads.stream().filter((thread) -> thread != null && thread.isAlive()).toList();
	}

	@Override
	public synchronized void owe() {
		// The pool misses a task that is on its way from the queue to a thread.
		this.owed = Math.max(accepted(), accepted());
		this.queuedAtMark = !this.pool.getQueue().isEmpty();
		this.surelyLater.clear();
		this.backlog = true;
	}

	private long accepted() {
		long notDue = (this.pool instanceof ScheduledThreadPoolExecutor)
				? this.pool.getQueue().stream().filter((task) -> !isDue(task)).count() : 0;
		return this.pool.getTaskCount() - notDue;
	}

	private static boolean isDue(@Nullable Runnable task) {
		return task != null && !(task instanceof Delayed delayed && delayed.getDelay(TimeUnit.NANOSECONDS) > 0);
	}

	@Override
	public synchronized boolean noteStart(Look look) {
		if (this.completedAtStart < 0 && !look.start.wasCutShort()) {
			this.completedAtStart = this.pool.getCompletedTaskCount();
			for (Thread thread : busyThreads(look)) {
				this.fromStart.put(thread, look.activityOf(thread).root());
			}
		}
		// The table remembers those that are seen to wait for input.
		this.fromStart.keySet().stream().toList().forEach((thread) -> look.kindOf(task(thread, false, look)));
		forgetWhatHasMovedOn(look);
		return !this.fromStart.isEmpty();
	}

	private void forgetWhatHasMovedOn(Look look) {
		this.fromStart.entrySet()
			.removeIf((noted) -> !noted.getKey().isAlive()
					|| look.activityOf(noted.getKey()).state() == Activity.State.IDLE
					|| !look.activityOf(noted.getKey()).root().equals(noted.getValue()));
		// If tasks have ended and there was no other thread, these may have moved on.
		if (this.pool.getLargestPoolSize() <= this.fromStart.size()
				&& this.pool.getCompletedTaskCount() > this.completedAtStart) {
			this.fromStart.keySet().removeIf((thread) -> !look.start.isLoop(thread));
		}
	}

	@Override
	public synchronized List<WorkItem> items(Look look) {
		forgetWhatHasMovedOn(look);
		// The queue first, so that a task that moves to a thread meanwhile is seen.
		Runnable next = this.pool.getQueue().peek();
		long unfinished = this.owed - this.pool.getCompletedTaskCount();
		List<Thread> all = threads();
		List<Thread> busy = (isDue(next) && unfinished > all.size()) ? all : busyThreads(look);
		Map<Thread, Boolean> later = new HashMap<>();
		busy.forEach((thread) -> later.put(thread, this.surelyLater.getOrDefault(thread, !this.backlog)));
		this.surelyLater = later;
		this.backlog = this.owed == Long.MAX_VALUE || (isDue(next) && unfinished > busy.size());
		List<WorkItem> items = running(busy, unfinished, look);
		if (items.isEmpty() && this.pool.getActiveCount() > 0 && this.pool.getPoolSize() > all.size()) {
			// Other code has replaced the thread factory.
			items.add(task(null, unfinished <= 0, look));
		}
		boolean nextRun = !this.backlog && next instanceof RunnableScheduledFuture<?> future && future.isPeriodic();
		if (isDue(next) && !nextRun) {
			// Behind nothing but loops, it may never get a thread.
			boolean stuck = !items.isEmpty() && items.stream().noneMatch((item) -> look.kindOf(item) == Kind.OWED);
			items.add(new WorkItem("queued tasks of '" + this.name + "'", null, WorkItem.Role.QUEUED, Nanos.NEVER,
					!this.backlog || stuck));
		}
		return items;
	}

	private List<WorkItem> running(List<Thread> busy, long unfinished, Look look) {
		boolean allOwed = unfinished >= busy.size() && !this.surelyLater.containsValue(true);
		List<WorkItem> items = new ArrayList<>();
		busy.forEach((thread) -> items.add(task(thread, Boolean.TRUE.equals(this.surelyLater.get(thread)), look)));
		if (allOwed) {
			return items;
		}
		items.stream().filter(WorkItem::later).forEach((item) -> this.laterRoots.add(rootOf(item, look)));
		this.laterRoots.remove("");
		long endless = items.stream()
			.filter((item) -> !item.later() && (look.isExcused(item) || look.kindOf(item) != Kind.OWED))
			.count();
		if (unfinished <= endless) {
			// Later tasks on other threads may have made up the count: those seen, or a
			// scheduler's other schedules. A task that is unlike them is still owed.
			boolean othersRan = !this.laterRoots.isEmpty() || (this.pool instanceof ScheduledThreadPoolExecutor
					&& this.queuedAtMark && this.pool.getPoolSize() > busy.size());
			items.replaceAll((item) -> (othersRan && !this.laterRoots.contains(rootOf(item, look))) ? item
					: new WorkItem(item.name(), item.thread(), item.role(), item.began(), true));
		}
		return items;
	}

	private static String rootOf(WorkItem item, Look look) {
		return look.activityOf(item.thread()).root();
	}

	private WorkItem task(@Nullable Thread thread, boolean later, Look look) {
		long began = this.fromStart.containsKey(thread) ? look.start.end() - Start.AFTER_READY.toNanos()
				: (look.start.wasCutShort() && !later) ? look.start.end() : Nanos.NEVER;
		return new WorkItem("a task of '" + this.name + "'", thread, WorkItem.Role.TASK, began, later);
	}

	private List<Thread> busyThreads(Look look) {
		int active = this.pool.getActiveCount();
		List<Thread> all = threads();
		// One that has just taken a task is not counted as active yet.
		return (active >= all.size()) ? all
				: all.stream()
					.filter((thread) -> (active > 0 || thread.getState() == Thread.State.RUNNABLE)
							&& look.activityOf(thread).state() != Activity.State.IDLE)
					.toList();
	}

}
