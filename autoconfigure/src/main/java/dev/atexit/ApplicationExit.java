package dev.atexit;

/**
 * Ends the application; inject it as a bean. Any thread may call it at any time, also
 * during the start and from a hook. An exit code outside 0 to 255 becomes 255, and a
 * reason is cut at 1000 characters.
 * <p>
 * Where the process is not the application's own (a test, a WAR), these methods close the
 * application context and leave the JVM running.
 */
public interface ApplicationExit {

	/**
	 * Begins an orderly exit, or joins the one under way, and returns. Of all the exit
	 * codes requested, the first that is not zero counts.
	 */
	void requestExit(int code, String reason);

	/**
	 * Calls {@link #requestExit} and throws, so that the caller lets go of its locks, its
	 * transaction and its request.
	 * @throws ExitRequestedException always
	 */
	void exit(int code, String reason);

	/**
	 * Ends the process now: no hooks, no handlers, no report and no flush.
	 * @throws ExitRequestedException where the process is not the application's own
	 */
	void halt(int code);

	/**
	 * Runs the {@link AbortHandler} beans, then halts. No exit hook runs and no bean is
	 * destroyed. It cuts an orderly exit short, and from a handler it halts at once.
	 * @throws ExitRequestedException where the process is not the application's own
	 */
	void abort(String reason);

	/** Aborts, and shows the handlers and the crash report the failure behind it. */
	void abort(String reason, Throwable failure);

}
