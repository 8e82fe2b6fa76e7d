package dev.atexit.internal.work;

import java.util.function.BooleanSupplier;

/**
 * What an exit does to an executor or a library, apart from waiting for it. Each method
 * is a step of the exit, and none may block.
 */
public interface WorkControl {

	/**
	 * From now on, reports each task that is refused because its executor has stopped.
	 */
	default void countRefusals(LostTasks lost) {
	}

	/**
	 * From now on, stops the jobs that can stop early.
	 * @param wanted false for as long as the application is only coming to its own end
	 * @param inTasksFrom when a job that runs in a task or a request is stopped too
	 */
	default void stopJobs(BooleanSupplier wanted, long inTasksFrom) {
	}

	/** Does whatever its work needs to come to an end, since the wait for it begins. */
	default void letWorkEnd() {
	}

	/** Keeps periodic tasks from running again. */
	default void endSchedules() {
	}

	/** Counts its tasks that are not periodic, and not due. */
	default long notDue() {
		return 0;
	}

}
