package dev.atexit.internal.source.tasks;

import java.lang.ref.WeakReference;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.concurrent.ForkJoinPool;
import java.util.concurrent.ForkJoinWorkerThread;

import dev.atexit.internal.support.Nanos;
import dev.atexit.internal.support.Threads;
import dev.atexit.internal.work.ShutdownPolicy;
import dev.atexit.internal.work.TaskQueue;
import dev.atexit.internal.work.ThreadActivity;
import dev.atexit.internal.work.WorkItem;
import dev.atexit.internal.work.WorkKind;
import dev.atexit.internal.work.WorkSnapshot;
import dev.atexit.internal.work.WorkSource;
import org.jspecify.annotations.Nullable;

/**
 * The tasks of a {@link ForkJoinPool} bean. Such a pool does not count the tasks that
 * end, so the earlier ones are those that run when its queue is first seen empty.
 */
final class ForkJoinTasks implements WorkSource, TaskQueue {

	private final String name;

	private final WeakReference<ForkJoinPool> pool;

	private final ShutdownPolicy policy;

	private long waitBegan = Nanos.NEVER;

	/** The threads that are still at the earlier tasks; null while some are queued. */
	private @Nullable Set<Thread> earlier;

	private long lastQueued;

	private long lastHanded;

	/** Whether the pool was last seen working for named loops alone. */
	private boolean servesLoops;

	ForkJoinTasks(String name, ForkJoinPool pool, ShutdownPolicy policy) {
		this.name = name;
		this.pool = new WeakReference<>(pool);
		this.policy = policy;
	}

	@Override
	public ShutdownPolicy policy() {
		return this.policy;
	}

	/**
	 * A forked subtask waits in the queue of the thread that forked it. Those of a loop
	 * are parts of its last item, and do not count.
	 */
	@Override
	public synchronized long queued(WorkSnapshot snapshot) {
		List<ThreadActivity> atWork = busy(snapshot).stream()
			.map(snapshot::activityOf)
			.filter(ThreadActivity::inApplication)
			.toList();
		this.servesLoops = atWork.isEmpty() ? this.servesLoops : atWork.stream().allMatch(ThreadActivity::namedLoop);
		ForkJoinPool pool = this.pool.get();
		return (pool != null) ? pool.getQueuedSubmissionCount() + (this.servesLoops ? 0 : pool.getQueuedTaskCount())
				: 0;
	}

	private List<Thread> busy(WorkSnapshot snapshot) {
		ForkJoinPool pool = this.pool.get();
		return (pool == null || pool.isQuiescent()) ? List.of()
				: Threads.all()
					.stream()
					.filter((thread) -> thread instanceof ForkJoinWorkerThread worker && worker.getPool() == pool
							&& !snapshot.activityOf(thread).isIdle())
					.toList();
	}

	@Override
	public synchronized List<WorkItem> items(WorkSnapshot snapshot) {
		long queued = queued(snapshot);
		List<Thread> busy = busy(snapshot);
		if (snapshot.waitBegan != Nanos.NEVER) {
			followEarlierTasks(queued, busy, snapshot);
		}
		Set<Thread> known = this.earlier;
		List<WorkItem> items = new ArrayList<>();
		for (Thread thread : busy) {
			boolean late = known != null && !known.contains(thread);
			snapshot.claim(thread);
			if (!(late && snapshot.activityOf(thread).scheduledRun())) {
				items.add(new WorkItem(thread, "a task of '" + this.name + "'", thread,
						late ? WorkKind.LATE_TASK : WorkKind.TASK));
			}
		}
		if (queued > 0) {
			items.add(WorkItem.queueOf(this, this.name, (known != null) ? WorkKind.LATE_TASK : WorkKind.TASK));
		}
		return items;
	}

	private void followEarlierTasks(long queued, List<Thread> busy, WorkSnapshot snapshot) {
		this.lastHanded = (queued > this.lastQueued) ? Nanos.now() : this.lastHanded;
		this.lastQueued = queued;
		if (this.waitBegan == Nanos.NEVER || snapshot.waitBegan > this.waitBegan) {
			this.waitBegan = snapshot.waitBegan;
			this.earlier = null;
		}
		// A queue that nothing is added to any more is going to end, so it is not late.
		if (queued > 0 && Nanos.now() >= Nanos.plus(this.lastHanded, PoolWork.QUIET_PERIOD)) {
			this.earlier = null;
		}
		if (this.earlier != null) {
			this.earlier.retainAll(busy);
		}
		else if (queued == 0) {
			this.earlier = new HashSet<>(busy);
		}
	}

}
