package dev.atexit.internal.work;

import java.time.Duration;

import dev.atexit.internal.support.Nanos;
import org.jspecify.annotations.Nullable;

/** The work of an executor or a scheduler, which an exit may have to cut short. */
public interface ExecutorWork extends WorkSource {

	/** Returns its queue, if it has one that can be seen. */
	default @Nullable TaskQueue queue() {
		return null;
	}

	@Override
	default WorkKind kind() {
		return WorkKind.TASK;
	}

	/** Counts the tasks that its pool says it is running. */
	default long active() {
		TaskQueue queue = queue();
		return (queue != null) ? queue.active() : 0;
	}

	/** Counts the tasks that wait for a thread. */
	default long queued() {
		TaskQueue queue = queue();
		return (queue != null) ? queue.size() : 0;
	}

	/**
	 * Returns a number that grows whenever a task of its backlog ends. Only an executor
	 * whose tasks share the background wait has one.
	 */
	default long backlogProgress(WorkSnapshot snapshot) {
		return 0;
	}

	/** Returns when one of Spring's schedulers is next going to run a task by itself. */
	default long nextScheduledRun(WorkSnapshot snapshot) {
		return Nanos.NEVER;
	}

	/** Tells whether it has a thread that could take a queued task. */
	default boolean hasIdleThread(WorkSnapshot snapshot) {
		return false;
	}

	/**
	 * Tells whether this thread is among those that the bean interrupts when it is
	 * destroyed, if it interrupts any.
	 */
	default boolean interrupts(Thread thread) {
		return true;
	}

	/** Shortens the bean's own wait, since the exit has used the rest of its period. */
	default void shortenPeriod(Duration left) {
	}

}
