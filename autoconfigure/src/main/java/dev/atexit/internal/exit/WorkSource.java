package dev.atexit.internal.exit;

import java.time.Duration;
import java.util.List;

/** A bean that has work in flight. No method may block. */
public interface WorkSource {

	/** Returns the work that it has accepted, that is due, and that has not ended. */
	List<WorkItem> items();

	/** Returns the work that has ended, but whose result is still on its way out. */
	default List<WorkItem> finishing() {
		return List.of();
	}

	default Kind kind() {
		return Kind.TASKS;
	}

	/** Returns how long the bean is set to wait for its work when it is destroyed. */
	default Duration ownWait() {
		return Duration.ZERO;
	}

	/** Called every few milliseconds during an exit, from its beginning on. */
	default void exiting() {
	}

	/** Called when Spring begins to stop the bean. */
	default void stopBegins() {
	}

	/** Called, on a thread of its own, when its last work turns out unable to end. */
	default void abandon() {
	}

	/** Called when the wait for tasks begins. */
	default void stopPeriodicWork() {
	}

	/** How an exit treats the work. */
	enum Kind {

		/** Awaited unless {@code atexit.await-tasks} is off. */
		TASKS,

		/** Has been told to stop, and is awaited. */
		STOPPING,

		/** Awaited by Spring, so the exit only needs its names. */
		REQUESTS

	}

}
