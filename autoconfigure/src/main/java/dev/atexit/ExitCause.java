package dev.atexit;

/** The trigger that made a hook run. */
public enum ExitCause {

	/** A call of {@link ApplicationExit}. */
	REQUESTED,

	/** The actuator's shutdown endpoint, over HTTP or JMX. */
	ENDPOINT,

	/** SIGTERM, SIGINT or SIGHUP. */
	SIGNAL,

	/**
	 * The last non-daemon thread ended, or {@code atexit.exit-on} ended the application
	 * because its runners were done or its standard input was closed.
	 */
	COMPLETED,

	/**
	 * The start failed, a {@link Worker} threw, or the last non-daemon thread ended after
	 * {@code main} threw.
	 */
	FAILED,

	/** Other code called {@link System#exit}. */
	SYSTEM_EXIT,

	/** Other code closed the application context. The process may live on. */
	CONTEXT_CLOSED,

	/** The hook's {@link ExitScope} was closed, or its class loader unloaded. */
	SCOPE_CLOSED

}
