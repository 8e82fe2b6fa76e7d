package dev.atexit;

/** The handle of one registration. It is thread-safe, and may be dropped. */
public interface ExitRegistration {

	/**
	 * Withdraws the hook, which then no longer counts towards the limit. A hook that has
	 * started is left alone.
	 * @return {@code true} if this call stopped the hook from running
	 */
	boolean cancel();

}
