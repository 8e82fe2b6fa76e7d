package dev.atexit.internal.work;

import java.util.List;

/** Something that has work in flight. Any thread may ask it, and no method may block. */
public interface WorkSource {

	/** Returns the work that it has accepted, that is due, and that has not ended. */
	List<WorkItem> items(WorkSnapshot snapshot);

	/** Says what becomes of that work when the bean is destroyed. */
	default ShutdownPolicy policy() {
		return ShutdownPolicy.NONE;
	}

}
