package dev.atexit.internal.work;

import java.util.List;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;

import dev.atexit.internal.support.Nanos;
import dev.atexit.internal.support.Waits;
import org.jspecify.annotations.Nullable;

/**
 * The tasks of an executor that starts a thread for each, and keeps no list of them. Each
 * is wrapped, and tells of its own beginning and end.
 */
public class TaskThreads implements WorkSource {

	private static final int LEAST_BEFORE_PURGE = 1024;

	/**
	 * From its acceptance to its end. A task that is rejected is left here for a while.
	 */
	private final Set<Task> open = ConcurrentHashMap.newKeySet();

	private final String name;

	private final WorkInFlight work;

	private volatile boolean waitHasBegun;

	private volatile int purgeAt = LEAST_BEFORE_PURGE;

	public TaskThreads(String name, WorkInFlight work) {
		this.name = name;
		this.work = work;
	}

	/** Called by the thread that hands the task over. */
	public Runnable track(Runnable code) {
		Task task = new Task(code, this.waitHasBegun && !this.work.callerHandsOnOwedWork());
		this.open.add(task);
		if (this.open.size() > this.purgeAt) {
			this.open.stream().filter(Task::isOverdue).forEach(this::purge);
			this.purgeAt = Math.max(LEAST_BEFORE_PURGE, 2 * this.open.size());
		}
		return task;
	}

	private void purge(Task task) {
		synchronized (task) {
			if (task.isOverdue()) {
				this.open.remove(task);
			}
		}
	}

	@Override
	public void owe() {
		this.waitHasBegun = true;
	}

	@Override
	public boolean noteStart(Look look) {
		items(look).stream().filter(look.start::includes).forEach(look::kindOf);
		return false;
	}

	@Override
	public List<WorkItem> items(Look look) {
		return this.open.stream().filter((task) -> !task.isOverdue()).map(Task::describe).toList();
	}

	private final class Task implements Runnable {

		private final Runnable code;

		private final boolean later;

		private volatile long began = Nanos.now();

		private volatile @Nullable Thread thread;

		Task(Runnable code, boolean later) {
			this.code = code;
			this.later = later;
		}

		/** A task with a fixed delay is wrapped once, and runs many times. */
		@Override
		public void run() {
			synchronized (this) {
				this.began = isOverdue() ? Nanos.now() : this.began;
				this.thread = Thread.currentThread();
			}
			TaskThreads.this.open.add(this);
			try {
				this.code.run();
			}
			finally {
				TaskThreads.this.open.remove(this);
				this.thread = null;
			}
		}

		/** One that has no thread by now was rejected, is throttled, or is not due. */
		boolean isOverdue() {
			return this.thread == null && Nanos.now() > Nanos.plus(this.began, Waits.MOMENT);
		}

		WorkItem describe() {
			return new WorkItem("a task of '" + TaskThreads.this.name + "'", this.thread, WorkItem.Role.TASK,
					this.began, this.later);
		}

	}

}
