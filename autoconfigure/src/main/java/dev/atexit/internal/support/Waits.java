package dev.atexit.internal.support;

import java.time.Duration;

/** Every fixed wait of an exit, with its reason. */
public final class Waits {

	/** For something that is about to happen, even when no time is left. */
	public static final Duration MOMENT = Duration.ofMillis(250);

	/**
	 * For code that has been told to end, or has ended and is handing over its result.
	 */
	public static final Duration UNWINDING = Duration.ofSeconds(1);

	/** For a thread that has just been handed a task to wake up. */
	public static final Duration WAKING = Duration.ofMillis(2);

	/** On Kubernetes, the pause in the requests after which no more are expected. */
	public static final Duration QUIET = Duration.ofSeconds(1);

	/** How long after the signal that pause is waited for. */
	public static final Duration TRAFFIC = Duration.ofSeconds(5);

	private Waits() {
	}

}
