package dev.atexit.internal.work;

import java.util.List;
import java.util.stream.Stream;

import dev.atexit.internal.support.Nanos;
import dev.atexit.internal.support.Text;
import dev.atexit.internal.support.ThreadStack;
import org.jspecify.annotations.Nullable;

/**
 * The facts about one thing that an exit may wait for.
 *
 * @param id what stays the same from one snapshot to the next. It is the request, the
 * hold or the job itself. A pool does not mark its tasks, so there it is the thread,
 * until that is seen without work.
 * @param name what a report calls it, which may change and decides nothing
 * @param thread the thread that works on it, if one is known
 * @param began when it began, in {@link Nanos}. A source that knows only that the work is
 * from the start gives the end of the start. {@code NEVER} means later, or unknown.
 * @param backgroundWaitOnly whether it gets only the background wait, usually because it
 * was accepted after the wait began
 */
public record WorkItem(Object id, String name, @Nullable Thread thread, Role role, long began,
		boolean backgroundWaitOnly) {

	/** Creates known work. */
	public WorkItem(Object id, String name, @Nullable Thread thread) {
		this(id, name, thread, Role.KNOWN_WORK, Nanos.NEVER, false);
	}

	/** Creates known work of which no more is known than a name, and perhaps a thread. */
	public WorkItem(String name, @Nullable Thread thread) {
		this((thread != null) ? thread : new Object(), name, thread);
	}

	static WorkItem inBackground(String name, Thread thread, long began) {
		return new WorkItem(thread, name, thread, Role.BACKGROUND_THREAD, began, false);
	}

	static WorkItem queueOf(ExecutorWork executor, String bean, boolean backgroundWaitOnly) {
		return new WorkItem(executor, "queued tasks of '" + bean + "'", null, Role.QUEUED_TASKS, Nanos.NEVER,
				backgroundWaitOnly);
	}

	WorkItem named(String name) {
		return new WorkItem(this.id, name, this.thread, this.role, this.began, this.backgroundWaitOnly);
	}

	boolean isKnownWork() {
		return this.role == Role.KNOWN_WORK || this.role == Role.WORKER;
	}

	public boolean isQueue() {
		return this.role == Role.QUEUED_TASKS;
	}

	/** Tells whether it is a task that an executor bean is running. */
	public boolean isRunningTask() {
		return this.role == Role.TASK || this.role == Role.SCHEDULER_TASK || this.role == Role.SCHEDULED_RUN;
	}

	/** Names it, and where its thread is now. */
	@Override
	public String toString() {
		String place = (this.thread != null) ? ThreadStack.of(this.thread).place() : "";
		return Text.line(this.name + ((this.name.isEmpty() || place.isEmpty()) ? "" : " at ") + place);
	}

	public static List<ThreadStack> stacksOf(List<WorkItem> items) {
		return items.stream()
			.flatMap((item) -> Stream.ofNullable(item.thread))
			.limit(Text.MAX_LISTED)
			.map(ThreadStack::of)
			.toList();
	}

	/** What the item is, as far as its source knows. */
	public enum Role {

		/** A request, a hold, or a job of Quartz or Batch: something with an end. */
		KNOWN_WORK,

		/** A worker, which is known work that ends when it is told to. */
		WORKER,

		/**
		 * A WebSocket, or an event stream that answers a GET. It has no end of its own.
		 */
		STREAM,

		/** A task of an executor bean. */
		TASK,

		/** A task of a scheduler bean. Its stack tells whether it is a scheduled run. */
		SCHEDULER_TASK,

		/**
		 * One run of a schedule, which the scheduler has handed to a thread of its own.
		 */
		SCHEDULED_RUN,

		/** The tasks that still need a thread of their executor. */
		QUEUED_TASKS,

		/** Any other thread in the application's code. */
		BACKGROUND_THREAD

	}

}
