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

	/** Hooks or the stop of workers follow that wait, so no periodic run is to start. */
	HOOKS_FOLLOW,

	/** The wait before the workers is over, so the next one is for their last tasks. */
	WORKERS_ARE_TOLD

}
