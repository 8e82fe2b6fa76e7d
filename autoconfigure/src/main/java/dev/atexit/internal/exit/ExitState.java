package dev.atexit.internal.exit;

/** The life of an exit. {@link ExitStateMachine} has the transitions. */
public enum ExitState {

	/** There has been no trigger. */
	RUNNING,

	/** The steps are under way, and nothing has asked for the end of the process. */
	CLOSING,

	/** The steps are over and reported, and the process lives on. */
	CLOSED,

	/** The process is going to end; the steps are under way. */
	EXITING,

	/** The context is closed; non-daemon threads and the report are left. */
	FINISHING,

	/** All is reported, and only the JVM's own shutdown is left. */
	TERMINATING

}
