package dev.atexit.internal.source.tasks;

import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.ScheduledExecutorService;
import java.util.function.Supplier;

import dev.atexit.internal.support.JdkInternals;
import dev.atexit.internal.support.Nanos;
import dev.atexit.internal.work.LostTasks;
import dev.atexit.internal.work.TaskQueue;
import dev.atexit.internal.work.WorkControl;
import dev.atexit.internal.work.WorkItem;
import dev.atexit.internal.work.WorkKind;
import dev.atexit.internal.work.WorkSnapshot;
import org.jspecify.annotations.Nullable;

/** The tasks of a {@code newSingleThreadExecutor()} bean, or of its scheduler. */
final class SingleThreadTasks extends TaskThreads implements TaskQueue, WorkControl {

	private final String name;

	private final ExecutorService executor;

	private volatile @Nullable LostTasks lost;

	/** Whether a {@code shutdownNow} has taken the tasks that have yet to begin. */
	private volatile boolean emptied;

	/** Whether Spring has begun to stop beans, so that a task that is taken is lost. */
	private volatile boolean remembered;

	private long vanished;

	/** When a backlog was last seen that nothing had been added to for a while. */
	private volatile long settledAt = Long.MIN_VALUE;

	SingleThreadTasks(String name, ExecutorService executor) {
		super(name);
		this.name = name;
		this.executor = executor;
	}

	@Override
	public List<WorkItem> items(WorkSnapshot snapshot) {
		List<WorkItem> all = counted(snapshot);
		List<WorkItem> items = new ArrayList<>(all.stream().filter((task) -> task.thread() != null).toList());
		Optional<WorkKind> queue = all.stream()
			.filter((task) -> task.thread() == null)
			.map(WorkItem::kind)
			.min(Enum::compareTo);
		if (queue.isPresent() && hasItsQueue()) {
			if (snapshot.time >= Nanos.plus(this.lastHanded, PoolWork.QUIET_PERIOD) && !isAScheduler()) {
				this.settledAt = snapshot.time;
			}
			items.add(WorkItem.queueOf(this, this.name,
					items.isEmpty() ? queue.get() : PoolWork.behind(items, queue.get(), snapshot)));
		}
		return items;
	}

	/** On a scheduler, only what was running or due as the wait began counts. */
	private List<WorkItem> counted(WorkSnapshot snapshot) {
		List<WorkItem> all = items(Math.max(snapshot.waitBegan, this.settledAt));
		WorkItem.threadsOf(all)
			.filter((thread) -> isAScheduler() && snapshot.activityOf(thread).scheduledRun())
			.forEach(snapshot::claim);
		return all.stream().filter((task) -> !isAScheduler() || task.kind() != WorkKind.LATE_TASK).toList();
	}

	private boolean isAScheduler() {
		return this.executor instanceof ScheduledExecutorService;
	}

	private boolean hasItsQueue() {
		return !this.emptied && !this.executor.isTerminated();
	}

	@Override
	public long queued(WorkSnapshot snapshot) {
		return hasItsQueue() ? counted(snapshot).stream().filter((task) -> task.thread() == null).count() : 0;
	}

	@Override
	public void remember(Supplier<WorkSnapshot> snapshots) {
		this.remembered = true;
	}

	@Override
	synchronized void queueWasEmptied() {
		if (!this.emptied && this.remembered) {
			this.vanished = items(Nanos.NEVER).stream().filter((task) -> task.thread() == null).count();
		}
		this.emptied = true;
	}

	@Override
	public synchronized long vanished(Supplier<WorkSnapshot> snapshots) {
		return this.vanished;
	}

	@Override
	public void countRefusals(LostTasks lost) {
		this.lost = lost;
	}

	@Override
	void rejected(Task task) {
		super.rejected(task);
		LostTasks counter = this.lost;
		// A timer that sets itself anew is no lost work.
		if (counter != null && this.executor.isShutdown() && !JdkInternals.isCalledByAScheduler()) {
			counter.refusing(this.name, true);
		}
	}

}
