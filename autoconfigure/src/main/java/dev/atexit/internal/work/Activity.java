package dev.atexit.internal.work;

/**
 * What a thread's stack says of it.
 *
 * @param root the outermost method of the application's, or else empty
 * @param scheduled whether it is in one run of a schedule
 */
public record Activity(State state, String root, boolean scheduled) {

	public static final Activity UNKNOWN = new Activity(State.BUSY, "", false);

	/** Tells whether the thread is running the application's code. */
	public boolean isInApplication() {
		return !this.root.isEmpty() && this.state != State.IDLE;
	}

	/** What the thread is doing. */
	public enum State {

		/** It belongs to a pool or a timer, and has no task. */
		IDLE,

		/** It waits for the close: in a stopped listener container, or in the call. */
		PARKED,

		/** It waits for input: on a queue, in {@code accept}, or on a watch service. */
		AWAITS_INPUT,

		/** Anything else, also a wait for a connection or a reply. */
		BUSY

	}

}
