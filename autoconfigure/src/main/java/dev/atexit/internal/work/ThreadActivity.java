package dev.atexit.internal.work;

/**
 * What a thread's stack says about it.
 *
 * @param method the outermost method of the application's that is not a task decorator's,
 * or else an empty string
 * @param loopEntry the entry of {@code atexit.loops} that would name its work and no
 * other, or else an empty string
 * @param calls a hash of all the application's methods on the stack
 * @param origin what has called that method
 * @param namedLoop whether a frame matches an entry of {@code atexit.loops}
 * @param betweenTasks whether it is outside any task, if it is a thread of a pool
 */
public record ThreadActivity(State state, String method, String loopEntry, int calls, Origin origin, boolean namedLoop,
		boolean betweenTasks) {

	/** For work that is on no thread, and for a stack that there was no time to read. */
	public static final ThreadActivity UNKNOWN = new ThreadActivity(State.BUSY, "", "", 0, Origin.POOL_OR_LIBRARY,
			false, false);

	/** Tells whether the thread is running the application's code. */
	public boolean isInApplication() {
		return !this.method.isEmpty() && this.state != State.IDLE;
	}

	/** Tells whether the thread is in one run of a schedule. */
	public boolean isScheduledRun() {
		return this.origin == Origin.SCHEDULE;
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

	/** What has called the application's code. */
	public enum Origin {

		/** The thread was started for this code, and ends with it. */
		OWN_THREAD,

		/** A scheduler, for one run of a schedule. */
		SCHEDULE,

		/** A pool or a library, whose thread goes on to other work afterwards. */
		POOL_OR_LIBRARY

	}

}
