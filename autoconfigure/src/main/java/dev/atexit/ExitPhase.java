package dev.atexit;

/** The point of an exit at which a hook runs. The phases run in the order given here. */
public enum ExitPhase {

	/** Readiness is refusing, but requests are still served and everything still runs. */
	BEFORE_DRAIN,

	/**
	 * The default. Requests, listeners, tasks and holds have ended. No bean is destroyed
	 * yet, and clients with a lifecycle phase below 1024 still run, unless they inject an
	 * executor. Meter registries are closed.
	 */
	AFTER_DRAIN,

	/** The beans are destroyed. SLF4J still works; the JDK's own logging does not. */
	AFTER_CLOSE

}
