package dev.atexit.internal.work;

import java.time.Duration;

/**
 * What becomes of a source's work when its bean is destroyed.
 *
 * @param period how long the user has set the bean to wait for it; zero for not at all
 * @param setting what sets that period, as a report names it
 */
public record ShutdownPolicy(Ending ending, Duration period, String setting) {

	public static final ShutdownPolicy NONE = of(Ending.LEAVES);

	public static ShutdownPolicy of(Ending ending) {
		return new ShutdownPolicy(ending, Duration.ZERO, "");
	}

	/** Tells whether the bean's destruction lets the work go on for the period. */
	public boolean waitsByItself() {
		return !this.period.isZero() && (this.ending == Ending.LEAVES || this.ending == Ending.INTERRUPTS_LAST);
	}

	/**
	 * Tells whether {@code atexit.await-tasks=false} turns off the wait for this work.
	 * That holds for all but requests, holds, workers and Batch jobs.
	 */
	public boolean followsAwaitTasks() {
		return !knowsOfTheExit() && this.ending != Ending.DRAINS;
	}

	boolean knowsOfTheExit() {
		return this.ending == Ending.ENDS_WITH_THE_EXIT || this.ending == Ending.WORKS_UNTIL_TOLD;
	}

	/** What happens to the work when its bean is destroyed. */
	public enum Ending {

		/** It runs on, until the process ends. */
		LEAVES,

		/** It is interrupted after the period. */
		INTERRUPTS_LAST,

		/** It is interrupted at once, as Spring's pools do by default. */
		INTERRUPTS_FIRST,

		/** The user has asked for it to be cancelled, so it is not awaited. */
		CANCELS,

		/** It knows of the exit, so it is awaited even if tasks are not. */
		ENDS_WITH_THE_EXIT,

		/** It is a worker, which has a step of its own in the exit. */
		WORKS_UNTIL_TOLD,

		/** The web server drains it, so the exit needs only its names. */
		DRAINS

	}

}
