package dev.atexit.internal.work;

/** What an exit tells the sources of work. A cue that has been given stays. */
public enum Cue {

	/** A trigger has come that is not the application's own end. */
	STOP,

	/** Time is short: a deadline is set, or the hooks' turn is near. */
	HURRY,

	/** The wait for tasks has begun. */
	WAITING,

	/** Hooks follow that wait, so no periodic run is to start. */
	HOOKS_FOLLOW

}
