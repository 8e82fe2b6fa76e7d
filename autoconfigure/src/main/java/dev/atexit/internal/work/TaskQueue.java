package dev.atexit.internal.work;

import java.util.function.Supplier;

/**
 * A source whose tasks may wait for a thread, and so may never run. Periodic runs,
 * cancelled tasks and those that were not due as the wait began do not count.
 */
public interface TaskQueue {

	long queued(WorkSnapshot snapshot);

	/** Takes the queued tasks out, and returns how many there were. */
	default long drop(WorkSnapshot snapshot) {
		return 0;
	}

	/** Remembers what is queued now, since a {@code shutdownNow} may be about to come. */
	default void remember(Supplier<WorkSnapshot> snapshots) {
	}

	/** Works out how many of those tasks a {@code shutdownNow} has taken since. */
	default long vanished(Supplier<WorkSnapshot> snapshots) {
		return 0;
	}

}
