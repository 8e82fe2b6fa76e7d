package dev.atexit.internal.work;

/** What an exit tells the sources of work. A notice stays in force once it is given. */
public enum ExitNotice {

	/** The application is being stopped from outside, and has not come to its own end. */
	STOP,

	/** Time is short: a deadline is set, or the hooks' turn is near. */
	TIME_IS_SHORT,

	/** Spring has begun to stop beans, and will start none again. */
	CLOSING,

	/** The wait for tasks has begun. */
	WAITING,

	/** Hooks follow that wait, so no periodic run is to start. */
	HOOKS_FOLLOW

}
