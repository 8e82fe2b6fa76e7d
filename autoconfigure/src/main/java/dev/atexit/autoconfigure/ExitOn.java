package dev.atexit.autoconfigure;

/** The values of {@code atexit.exit-on}: further triggers that end the process. */
enum ExitOn {

	/** The runners have returned. */
	RUNNERS_DONE,

	/** The application's own code, or JMX, has closed the context. */
	CONTEXT_CLOSED,

	/** Standard input has come to its end. */
	STDIN_CLOSED

}
