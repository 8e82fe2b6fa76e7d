package dev.atexit.internal.work;

import java.util.List;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.Stream;

import dev.atexit.internal.support.Nanos;
import dev.atexit.internal.support.Waits;
import org.jspecify.annotations.Nullable;

/**
 * The tasks of an executor that starts a thread for each, and keeps no list of them. Each
 * is wrapped, and notes its own beginning and end. The notes do not refer to the task, so
 * nothing of a rejected task is kept.
 */
public class TaskThreads implements ExecutorWork {

	private static final int LEAST_BEFORE_PURGE = 1024;

	protected final String name;

	/**
	 * One note for each task, from its acceptance to its end. The note of a rejected task
	 * stays until it is purged.
	 */
	private final Set<Note> open = ConcurrentHashMap.newKeySet();

	private final String taskName;

	private final WorkInFlight work;

	/** How often {@link #markAccepted} has been called. */
	private final AtomicInteger marks = new AtomicInteger();

	private volatile int purgeAt = LEAST_BEFORE_PURGE;

	public TaskThreads(String name, WorkInFlight work) {
		this.name = name;
		this.taskName = "a task of '" + name + "'";

		this.work = work;
	}

	/** Called by the thread that hands the task over. */
	public Runnable track(Runnable task, WorkItem.Role role) {
		int marks = this.marks.get();
		boolean later = marks > 0 && !this.work.isCalledByHookOrHolder();
		// A worker's task is awaited in full by the wait that follows the worker's end.
		Note note = new Note(role, !later ? -1 : this.work.isCalledByAWorker() ? marks : Integer.MAX_VALUE);
		this.open.add(note);
		if (this.open.size() > this.purgeAt) {
			this.open.stream().filter(Note::isOverdue).forEach(this::purge);
			this.purgeAt = Math.max(LEAST_BEFORE_PURGE, 2 * this.open.size());
		}
		return () -> note.run(task);
	}

	private void purge(Note note) {
		synchronized (note) {
			if (note.isOverdue()) {
				this.open.remove(note);
			}
		}
	}

	@Override
	public void markAccepted(WorkSnapshot snapshot) {
		this.marks.incrementAndGet();
	}

	@Override
	public boolean noteStart(WorkSnapshot snapshot) {
		update(snapshot);
		return false;
	}

	@Override
	public void update(WorkSnapshot snapshot) {
		this.open.stream()
			.map(Note::describe)
			.filter(snapshot.start::includes)
			.flatMap((item) -> Stream.ofNullable(item.thread()))
			.limit(WorkSnapshot.MOST_CHECKED)
			.forEach((thread) -> snapshot.start.noteActivity(thread, snapshot.activityOf(thread)));
	}

	@Override
	public List<WorkItem> items(WorkSnapshot snapshot) {
		return this.open.stream().filter((note) -> !note.isOverdue()).map(Note::describe).toList();
	}

	private final class Note {

		private final WorkItem.Role role;

		/** Up to this many marks, it counts as accepted after the wait began. */
		private final int laterUntil;

		private volatile long began = Nanos.now();

		private volatile @Nullable Thread thread;

		Note(WorkItem.Role role, int laterUntil) {
			this.role = role;
			this.laterUntil = laterUntil;
		}

		/** A task with a fixed delay is wrapped once, and runs many times. */
		void run(Runnable task) {
			synchronized (this) {
				this.began = isOverdue() ? Nanos.now() : this.began;
				this.thread = Thread.currentThread();
			}
			TaskThreads.this.open.add(this);
			try {
				task.run();
			}
			finally {
				TaskThreads.this.open.remove(this);
				this.thread = null;
			}
		}

		/**
		 * Tells whether the task should have got a thread by now, and has none. Such a
		 * task was rejected, is throttled, or is not due yet.
		 */
		boolean isOverdue() {
			return this.thread == null && Nanos.now() > Nanos.plus(this.began, Waits.SHORT_WAIT);
		}

		WorkItem describe() {
			return new WorkItem(this, TaskThreads.this.taskName, this.thread, this.role, this.began,
					TaskThreads.this.marks.get() <= this.laterUntil);
		}

	}

}
