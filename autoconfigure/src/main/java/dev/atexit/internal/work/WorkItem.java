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
 * @param thread the thread that works on it, if one is known
 * @param began when it began, in {@link Nanos}; "never" if that was after the start, and
 * is not known
 * @param later whether it was accepted after the wait began
 */
public record WorkItem(String name, @Nullable Thread thread, Role role, long began, boolean later) {

	/** Creates a job, or a mere name for a report. */
	public WorkItem(String name, @Nullable Thread thread) {
		this(name, thread, Role.JOB, Nanos.NEVER, false);
	}

	/** Returns what stays the same from one look to the next. */
	WorkItem identity() {
		return new WorkItem(this.name, this.thread);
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

	/** How much is known of it. */
	public enum Role {

		/** A request, a hold, or a job of Quartz or Batch: something with an end. */
		JOB,

		/** A task of an executor bean. */
		TASK,

		/** The tasks that still need a thread of their executor. */
		QUEUED,

		/** Any other thread in the application's code. */
		THREAD

	}

}
