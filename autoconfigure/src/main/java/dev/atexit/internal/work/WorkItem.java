package dev.atexit.internal.work;

import java.util.List;
import java.util.stream.Stream;

import dev.atexit.internal.support.Text;
import dev.atexit.internal.support.ThreadStack;
import org.jspecify.annotations.Nullable;

/**
 * One thing that an exit may wait for.
 *
 * @param id what stays the same from one snapshot to the next: the request, the hold or
 * the job itself. A pool does not mark its tasks, so there it is the thread. For a queue
 * it is the source.
 * @param name what a report calls it, which may change and decides nothing
 */
public record WorkItem(Object id, String name, @Nullable Thread thread, WorkKind kind) {

	/** Creates known work. */
	public WorkItem(Object id, String name, @Nullable Thread thread) {
		this(id, name, thread, WorkKind.KNOWN_WORK);
	}

	/** Creates known work of which no more is known than a name, and perhaps a thread. */
	public WorkItem(String name, @Nullable Thread thread) {
		this((thread != null) ? thread : new Object(), name, thread);
	}

	public static WorkItem queueOf(WorkSource executor, String bean, WorkKind kind) {
		return new WorkItem(executor, "queued tasks of '" + bean + "'", null, kind);
	}

	WorkItem as(WorkKind kind) {
		return new WorkItem(this.id, this.name, this.thread, kind);
	}

	public boolean isQueue() {
		return this.id instanceof WorkSource;
	}

	public boolean isAwaitedInFull() {
		return this.kind.isAwaitedInFull();
	}

	public boolean isLoop() {
		return this.kind == WorkKind.LOOP;
	}

	/** Names it, and where its thread is now. */
	@Override
	public String toString() {
		String place = (this.thread != null) ? ThreadStack.of(this.thread).place() : "";
		return Text.line(this.name + ((this.name.isEmpty() || place.isEmpty()) ? "" : " at ") + place);
	}

	public static Stream<Thread> threadsOf(List<WorkItem> items) {
		return items.stream().flatMap((item) -> Stream.ofNullable(item.thread));
	}

	public static List<ThreadStack> stacksOf(List<WorkItem> items) {
		return threadsOf(items).limit(Text.MAX_LISTED).map(ThreadStack::of).toList();
	}

}
