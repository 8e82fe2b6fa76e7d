package dev.atexit.internal.source.tasks;

import java.time.Duration;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Collections;
import java.util.HashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.ThreadPoolExecutor;
import java.util.function.Predicate;

import dev.atexit.internal.support.Nanos;
import dev.atexit.internal.support.Threads;
import dev.atexit.internal.work.LostTasks;
import dev.atexit.internal.work.WorkControl;
import dev.atexit.internal.work.WorkItem;
import dev.atexit.internal.work.WorkKind;
import dev.atexit.internal.work.WorkSnapshot;
import dev.atexit.internal.work.WorkSource;
import org.jspecify.annotations.Nullable;

/**
 * The tasks of a thread pool. It wraps no task, since an application may sort, cast or
 * save what is in the queue. So it tells the earlier tasks from the late ones by
 * counting: a thread has an earlier task if it has been busy ever since the last of those
 * left the queue.
 */
public class PoolWork extends PoolQueue implements WorkSource, WorkControl {

	/** The pause in a pool's new tasks after which no more are expected. */
	static final Duration QUIET_PERIOD = Duration.ofSeconds(1);

	final String name;

	/** The beginning of the wait that the next fields belong to. */
	private long waitBegan = Nanos.NEVER;

	/** How many tasks the pool had accepted by then, since it was created. */
	private long accepted = Long.MAX_VALUE;

	/** Whether, at the last look, one of those was still in the queue. */
	private boolean earlierAreQueued = true;

	private final Set<Thread> earlier = new HashSet<>();

	/**
	 * The most tasks that the pool has been seen to have had, and when that last grew.
	 */
	private long handed;

	private long lastHanded;

	public PoolWork(String name, ThreadPoolExecutor pool, List<Thread> existing) {
		super(pool, existing);
		this.name = name;
		this.threads.keep(this);
	}

	@Override
	public void countRefusals(LostTasks lost) {
		Refusals.count(this.name, this.pool, lost);
	}

	@Override
	public long notDue() {
		return notDue(this.pool);
	}

	/** It reads in the order in which a task moves on, so that none is missed. */
	@Override
	public synchronized List<WorkItem> items(WorkSnapshot snapshot) {
		if (snapshot.waitBegan != Nanos.NEVER) {
			boolean settled = hasASettledBacklog();
			if (isANewWait(snapshot) || settled) {
				countAccepted(snapshot);
			}
		}
		boolean hasNext = isDue(this.pool.getQueue().peek(), snapshot);
		int active = this.pool.getActiveCount();
		int size = this.pool.getPoolSize();
		long unfinished = this.accepted - this.pool.getCompletedTaskCount();
		List<Thread> all = this.threads.alive();
		// With more tasks left than threads, no stack has to be read.
		List<Thread> busy = (hasNext && this.accepted != Long.MAX_VALUE && unfinished > all.size()) ? all
				: busy(all, active, snapshot);
		boolean earlierAreQueued = hasNext && (unfinished > busy.size() || (isAScheduler() && queued(snapshot) > 0));
		Predicate<Thread> isEarlier = followEarlierTasks(busy, earlierAreQueued, unfinished, all.size());

		List<WorkItem> items = new ArrayList<>();
		busy.forEach((thread) -> task(thread, isEarlier.test(thread), snapshot).ifPresent(items::add));
		if (busy.isEmpty() && active > 0 && size > all.size() && !mayBeLoops(active, snapshot)) {
			// The thread is older than the bean, or other code has replaced the factory.
			task(null, unfinished > 0, snapshot).ifPresent(items::add);
		}
		if (earlierAreQueued || (hasNext && !isAScheduler())) {
			WorkKind kind = earlierAreQueued ? WorkKind.TASK : WorkKind.LATE_TASK;
			boolean hasAFreeThread = items.isEmpty() || items.size() < size;
			items.add(WorkItem.queueOf(this, this.name, hasAFreeThread ? kind : behind(items, kind, snapshot)));
		}
		return items;
	}

	private boolean isANewWait(WorkSnapshot snapshot) {
		boolean isNew = this.waitBegan == Nanos.NEVER || snapshot.waitBegan > this.waitBegan;
		this.waitBegan = isNew ? snapshot.waitBegan : this.waitBegan;
		return isNew;
	}

	/** A queue that nothing is added to any more is going to end, so it is not late. */
	private boolean hasASettledBacklog() {
		long tasks = this.pool.getTaskCount();
		if (tasks > this.handed) {
			this.handed = tasks;
			this.lastHanded = Nanos.now();
		}
		return !isAScheduler() && !this.earlierAreQueued && !this.pool.getQueue().isEmpty()
				&& Nanos.now() >= Nanos.plus(this.lastHanded, QUIET_PERIOD);
	}

	/** It errs on the high side, since a task that is missed would get less time. */
	private void countAccepted(WorkSnapshot snapshot) {
		Collection<Runnable> queue = this.pool.getQueue();
		long queued = isAScheduler() ? queue.stream().filter((task) -> isDue(task, snapshot)).count() : queue.size();
		int active = this.pool.getActiveCount();
		this.accepted = queued + Math.max(active, busy(this.threads.alive(), active, snapshot).size())
				+ this.pool.getCompletedTaskCount();
		this.earlierAreQueued = true;
	}

	/** A thread that has just taken a task is not counted as active yet. */
	private static List<Thread> busy(List<Thread> threads, int active, WorkSnapshot snapshot) {
		return (active >= threads.size()) ? threads
				: threads.stream()
					.filter((thread) -> (active > 0 || thread.getState() == Thread.State.RUNNABLE)
							&& !snapshot.activityOf(thread).isIdle())
					.toList();
	}

	/**
	 * A pool that is never idle shows no end of a task. There the earlier tasks are over
	 * when as many tasks have ended as had been accepted.
	 */
	private Predicate<Thread> followEarlierTasks(List<Thread> busy, boolean areQueued, long unfinished, int threads) {
		if (this.waitBegan == Nanos.NEVER) {
			return (thread) -> true;
		}
		if (this.earlierAreQueued || areQueued) {
			this.earlier.addAll(busy);
		}
		this.earlier.retainAll(new HashSet<>(busy));
		this.earlierAreQueued = areQueued;
		return (unfinished <= 0 && !areQueued && this.earlier.size() >= threads) ? (thread) -> false
				: this.earlier::contains;
	}

	/** What a scheduler has begun during the wait is none of its items. */
	private Optional<WorkItem> task(@Nullable Thread thread, boolean isEarlier, WorkSnapshot snapshot) {
		boolean isARun = isAScheduler() && thread != null && snapshot.activityOf(thread).scheduledRun();
		if (isARun && thread != null) {
			snapshot.claim(thread);
		}
		WorkKind kind = !isEarlier ? WorkKind.LATE_TASK : isARun ? WorkKind.KNOWN_WORK : WorkKind.TASK;
		return (isAScheduler() && !isEarlier) ? Optional.empty() : Optional
			.of(new WorkItem((thread != null) ? thread : this.pool, "a task of '" + this.name + "'", thread, kind));
	}

	/**
	 * Threads that are not known to be this pool's are left to the background threads.
	 */
	private static boolean mayBeLoops(int active, WorkSnapshot snapshot) {
		return active <= Threads.all()
			.stream()
			.filter((thread) -> snapshot.activityOf(thread).inAPool()
					&& !snapshot.kindOf(new WorkItem(thread, "", thread, WorkKind.TASK)).isAwaitedInFull())
			.count();
	}

	/** A queue is awaited no longer than the tasks that keep it from a thread. */
	static WorkKind behind(List<WorkItem> running, WorkKind own, WorkSnapshot snapshot) {
		WorkKind best = WorkKind.LOOP;
		for (int i = 0; i < running.size() && best.compareTo(own) > 0; i++) {
			best = Collections.min(List.of(best, snapshot.kindOf(running.get(i))));
		}
		return Collections.max(List.of(best, own));
	}

}
