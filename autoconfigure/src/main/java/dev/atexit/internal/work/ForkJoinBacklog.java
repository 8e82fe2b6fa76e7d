package dev.atexit.internal.work;

import java.util.List;
import java.util.concurrent.ForkJoinPool;
import java.util.concurrent.ForkJoinWorkerThread;

import dev.atexit.internal.support.Threads;

/**
 * The backlog of a {@link ForkJoinPool} bean. Such a pool does not count the tasks that
 * end, so progress is counted whenever its queue is shorter than at any earlier time in
 * the wait.
 */
public final class ForkJoinBacklog implements ExecutorWork {

	private final String name;

	private final ForkJoinPool pool;

	private volatile long shortest;

	private volatile long progress;

	public ForkJoinBacklog(String name, ForkJoinPool pool) {
		this.name = name;
		this.pool = pool;
	}

	static List<Thread> threadsOf(ForkJoinPool pool) {
		return Threads.all()
			.stream()
			.filter((thread) -> thread instanceof ForkJoinWorkerThread worker && worker.getPool() == pool)
			.toList();
	}

	@Override
	public long active() {
		return this.pool.getActiveThreadCount();
	}

	@Override
	public long queued() {
		return this.pool.getQueuedSubmissionCount();
	}

	@Override
	public synchronized void markAccepted(WorkSnapshot snapshot) {
		this.shortest = queued();
	}

	@Override
	public synchronized void update(WorkSnapshot snapshot) {
		long queued = snapshot.once(this, this::queued);
		if (queued < this.shortest) {
			this.progress += this.shortest - queued;
			this.shortest = queued;
		}
	}

	@Override
	public long backlogProgress(WorkSnapshot snapshot) {
		return this.progress;
	}

	@Override
	public WorkKind kind() {
		return WorkKind.BACKGROUND;
	}

	@Override
	public List<WorkItem> items(WorkSnapshot snapshot) {
		return (snapshot.once(this, this::queued) == 0) ? List.of() : List.of(WorkItem.queueOf(this, this.name, true));
	}

}
