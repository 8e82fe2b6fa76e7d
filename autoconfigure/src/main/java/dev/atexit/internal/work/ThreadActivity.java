package dev.atexit.internal.work;

/**
 * What a thread's stack says about it.
 *
 * @param inApplication whether it is running the application's code
 * @param loopEntry the entry of {@code atexit.loops} that would name its work and no
 * other, or else an empty string
 * @param namedLoop whether a frame matches an entry of {@code atexit.loops}
 * @param scheduledRun whether it is in one run of a schedule
 * @param inAPool whether it is running a task of a pool
 */
public record ThreadActivity(State state, boolean inApplication, String loopEntry, boolean namedLoop,
		boolean scheduledRun, boolean inAPool) {

	/** For work that is on no thread, and for a stack that there was no time to read. */
	public static final ThreadActivity UNKNOWN = new ThreadActivity(State.BUSY, false, "", false, false, false);

	public boolean isIdle() {
		return this.state == State.IDLE;
	}

	/** What the thread is doing. */
	public enum State {

		/** It belongs to a pool or a timer, and has no task. */
		IDLE,

		/** It waits for the close: in a stopped listener container, or in the call. */
		PARKED,

		/** The application's code waits in {@code accept} or {@code take}. */
		AWAITS_INPUT,

		/** Anything else, also a wait for a connection or a reply. */
		BUSY

	}

}
