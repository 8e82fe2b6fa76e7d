package dev.atexit.internal.tasks;

import java.lang.ref.Reference;
import java.lang.ref.WeakReference;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;

import dev.atexit.internal.support.Nanos;
import dev.atexit.internal.support.Waits;
import dev.atexit.internal.work.WorkItem;
import dev.atexit.internal.work.WorkKind;
import dev.atexit.internal.work.WorkSnapshot;
import dev.atexit.internal.work.WorkSource;
import org.jspecify.annotations.Nullable;

/**
 * The tasks of an executor that starts a thread for each, and keeps no list of them. Each
 * is wrapped, and notes its own beginning and end. A task counts from its submission on,
 * since a virtual thread may have to wait for a carrier.
 */
public class TaskThreads implements WorkSource {

	private static final int LEAST_BEFORE_PURGE = 1024;

	private final Set<Note> open = ConcurrentHashMap.newKeySet();

	private final String taskName;

	private volatile int purgeAt = LEAST_BEFORE_PURGE;

	public TaskThreads(String name) {
		this.taskName = "a task of '" + name + "'";
	}

	/** Called by the thread that hands the task over. */
	public Task track(Runnable code, WorkKind kind) {
		if (this.open.size() > this.purgeAt) {
			this.open.removeIf((note) -> note.refersTo(null));
			this.purgeAt = Math.max(LEAST_BEFORE_PURGE, 2 * this.open.size());
		}
		Task task = new Task(code, kind);
		this.open.add(task.note);
		return task;
	}

	/**
	 * Tells whether the executor may have rejected a task without a word to this class.
	 */
	boolean mayReject() {
		return false;
	}

	@Override
	public List<WorkItem> items(WorkSnapshot snapshot) {
		long rejectedBefore = mayReject() ? snapshot.time - Waits.SHORT_WAIT.toNanos() : Long.MIN_VALUE;
		List<WorkItem> items = new ArrayList<>();
		for (Note note : this.open) {
			Thread thread = note.thread;
			if (thread != null || (note.submitted >= rejectedBefore && !note.refersTo(null))) {
				items.add(new WorkItem(note, this.taskName, thread,
						(note.submitted > snapshot.waitBegan) ? WorkKind.LATE_TASK : note.kind));
			}
		}
		return items;
	}

	/** What the executor runs in place of the application's task. */
	public final class Task implements Runnable {

		private final Runnable code;

		private final Note note;

		private Task(Runnable code, WorkKind kind) {
			this.code = code;
			this.note = new Note(this, kind);
		}

		@Override
		public void run() {
			this.note.thread = Thread.currentThread();
			try {
				this.code.run();
			}
			finally {
				forget();
				Reference.reachabilityFence(this);
			}
		}

		void forget() {
			TaskThreads.this.open.remove(this.note);
		}

	}

	/** It refers to its task weakly, so nothing of a rejected task is kept. */
	private static final class Note extends WeakReference<Task> {

		private final long submitted = Nanos.now();

		private final WorkKind kind;

		private volatile @Nullable Thread thread;

		Note(Task task, WorkKind kind) {
			super(task);
			this.kind = kind;
		}

	}

}
