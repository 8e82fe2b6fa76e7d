package dev.atexit.internal.abort;

/**
 * What an abort does to the process. It never ends a process that the application does
 * not own.
 */
public interface Halting {

	/** Tells whether the application may end this process. */
	boolean isOwned();

	/** Freezes every application in the process, because an abort is going to halt it. */
	void freezeAll();

	/** Ends the process now. Returns only if it is not owned. */
	void halt(int status);

}
