package dev.atexit.internal.work;

import java.time.Duration;

/**
 * What becomes of a source's work in Spring's close.
 *
 * @param period how long the bean is set to wait for it as it is destroyed; zero for not
 * at all
 * @param setting what sets that period, as a report names it
 * @param drainedBySpring whether Spring's drain waits for the running work by itself
 */
public record ShutdownPolicy(Ending ending, Duration period, String setting, boolean drainedBySpring) {

	public static final ShutdownPolicy NONE = of(Ending.NOT_SPRINGS);

	public static ShutdownPolicy of(Ending ending) {
		return new ShutdownPolicy(ending, Duration.ZERO, "", ending == Ending.DRAINS);
	}

	/** Tells whether the bean's destruction lets the work go on, and waits for it. */
	public boolean waitsByItself() {
		return this.ending == Ending.WAITS
				|| (!this.period.isZero() && this.ending != Ending.INTERRUPTS_FIRST && this.ending != Ending.CANCELS);
	}

	/** Tells whether it is one of Spring's own executors, and is set to run its tasks. */
	boolean isSpringsExecutor() {
		return this.ending.compareTo(Ending.INTERRUPTS_FIRST) <= 0;
	}

	/**
	 * Tells whether {@code atexit.await-tasks=false} turns off the wait for this work.
	 */
	public boolean followsAwaitTasks() {
		return this.ending.compareTo(Ending.ENDS_WITH_THE_EXIT) < 0;
	}

	/** What happens to the work. The first four are those of Spring's own executors. */
	public enum Ending {

		/** It runs on, until the process ends. */
		LEAVES,

		/** It is interrupted after the period. */
		INTERRUPTS_LAST,

		/** It is interrupted at once, as Spring's pools do by default. */
		INTERRUPTS_FIRST,

		/** The user has asked for it to be cancelled, so it is not awaited. */
		CANCELS,

		/** That is up to a library or to the application, as with a pool of the JDK's. */
		NOT_SPRINGS,

		/** The same, but the bean's {@code close} waits for it without a limit. */
		WAITS,

		/** It is a hold or a Batch job, which knows of the exit. */
		ENDS_WITH_THE_EXIT,

		/** It is a worker, which has a step of its own in the exit. */
		WORKS_UNTIL_TOLD,

		/** The web server drains it, so the exit needs only its names. */
		DRAINS

	}

}
