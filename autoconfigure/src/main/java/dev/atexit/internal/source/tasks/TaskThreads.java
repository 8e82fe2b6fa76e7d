package dev.atexit.internal.source.tasks;

import java.lang.ref.Reference;
import java.lang.ref.WeakReference;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.concurrent.Callable;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.Future;

import dev.atexit.internal.support.Nanos;
import dev.atexit.internal.support.Waits;
import dev.atexit.internal.work.WorkItem;
import dev.atexit.internal.work.WorkKind;
import dev.atexit.internal.work.WorkSnapshot;
import dev.atexit.internal.work.WorkSource;
import org.jspecify.annotations.Nullable;

/**
 * The tasks of an executor that keeps no list of them. Each is wrapped, and notes its own
 * beginning and end. A task counts from its submission on, since a virtual thread may
 * have to wait for a carrier.
 */
public class TaskThreads implements WorkSource {

	private static final int LEAST_BEFORE_PURGE = 1024;

	private final Set<Note> open = ConcurrentHashMap.newKeySet();

	private final String taskName;

	private volatile int purgeAt = LEAST_BEFORE_PURGE;

	/** When the newest task was submitted. */
	volatile long lastHanded;

	public TaskThreads(String name) {
		this.taskName = "a task of '" + name + "'";
	}

	/** Called by the thread that hands the task over. */
	public Task track(Runnable code, WorkKind kind) {
		return add(new Task(code, kind, Nanos.now()));
	}

	/** Does the same for a task that is due later, and is run with {@link Task#call}. */
	Task trackTimer(Duration delay) {
		return add(new Task(() -> {
		}, WorkKind.TASK, Nanos.in(delay)));
	}

	private Task add(Task task) {
		if (this.open.size() > this.purgeAt) {
			this.open.removeIf((note) -> note.refersTo(null));
			this.purgeAt = Math.max(LEAST_BEFORE_PURGE, 2 * this.open.size());
		}
		this.lastHanded = task.note.due;
		this.open.add(task.note);
		return task;
	}

	void rejected(Task task) {
		this.open.remove(task.note);
	}

	/** Called after a {@code shutdownNow}. */
	void queueWasEmptied() {
	}

	/**
	 * Tells whether the executor may have rejected a task without a word to this class.
	 */
	boolean mayReject() {
		return false;
	}

	@Override
	public List<WorkItem> items(WorkSnapshot snapshot) {
		return items(snapshot.waitBegan);
	}

	/** A task that has yet to begin is an item without a thread. */
	final List<WorkItem> items(long lateAfter) {
		long now = Nanos.now();
		long rejectedBefore = mayReject() ? now - Waits.SHORT_WAIT.toNanos() : Long.MIN_VALUE;
		List<WorkItem> items = new ArrayList<>();
		for (Note note : this.open) {
			Thread thread = note.thread;
			if (thread != null || (note.due >= rejectedBefore && note.due <= now && note.isWaiting())) {
				items.add(new WorkItem(note, this.taskName, thread,
						(note.due > lateAfter) ? WorkKind.LATE_TASK : note.kind));
			}
		}
		return items;
	}

	/** What the executor runs in place of the application's task. */
	public final class Task implements Runnable {

		final Runnable code;

		private final Note note;

		private volatile @Nullable Future<?> future;

		private Task(Runnable code, WorkKind kind, long due) {
			this.code = code;
			this.future = (code instanceof Future<?> own) ? own : null;
			this.note = new Note(this, kind, due);
		}

		<F extends Future<?>> F endsWith(F future) {
			this.future = future;
			return future;
		}

		@Override
		public void run() {
			this.note.thread = Thread.currentThread();
			try {
				this.code.run();
			}
			finally {
				end();
			}
		}

		<V> V call(Callable<V> timer) throws Exception {
			this.note.thread = Thread.currentThread();
			try {
				return timer.call();
			}
			finally {
				end();
			}
		}

		@SuppressWarnings("ReachabilityFenceUsage") // It is called from finally blocks.
		private void end() {
			TaskThreads.this.open.remove(this.note);
			Reference.reachabilityFence(this);
		}

	}

	/** It refers to its task weakly, so nothing of a rejected task is kept. */
	private static final class Note extends WeakReference<Task> {

		private final long due;

		private final WorkKind kind;

		private volatile @Nullable Thread thread;

		Note(Task task, WorkKind kind, long due) {
			super(task);
			this.kind = kind;
			this.due = due;
		}

		boolean isWaiting() {
			Task task = get();
			return task != null && !(task.future != null && task.future.isCancelled());
		}

	}

}
