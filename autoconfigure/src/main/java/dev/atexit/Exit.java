package dev.atexit;

import java.time.Duration;

/** What a running {@link ExitHook} knows about the exit. Safe to read from any thread. */
public interface Exit {

	/** Returns the first trigger. Later triggers do not change it. */
	ExitCause cause();

	/**
	 * Returns the exit code as known so far; a later request, generator or failed hook
	 * may change it. The argument of a {@link System#exit} call is never known.
	 */
	int code();

	/** Returns the first trigger's reason: one line of at most 1000 characters. */
	String reason();

	/**
	 * Returns the time until this hook is interrupted, by its timeout or by the deadline.
	 * Never negative. With neither limit it is centuries, but still fits a {@code long}
	 * of nanoseconds.
	 */
	Duration remaining();

}
