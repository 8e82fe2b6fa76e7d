package dev.atexit.internal.exit;

import java.util.List;
import java.util.stream.Stream;

import dev.atexit.internal.support.Text;
import dev.atexit.internal.support.ThreadStack;
import org.jspecify.annotations.Nullable;

/**
 * One thing that an exit may wait for.
 *
 * @param thread the thread that works on it, if one is known
 * @param queued whether it still needs a thread of its executor
 */
public record WorkItem(String name, @Nullable Thread thread, boolean queued) {

	public WorkItem(String name, @Nullable Thread thread) {
		this(name, thread, false);
	}

	/** Names it, and where its thread is now. */
	@Override
	public String toString() {
		String place = (this.thread != null) ? ThreadStack.of(this.thread).place() : "";
		return Text.line(this.name + ((this.name.isEmpty() || place.isEmpty()) ? "" : " at ") + place);
	}

	static List<ThreadStack> stacksOf(List<WorkItem> items) {
		return items.stream()
			.flatMap((item) -> Stream.ofNullable(item.thread))
			.limit(Text.MAX_LISTED)
			.map(ThreadStack::of)
			.toList();
	}

}
