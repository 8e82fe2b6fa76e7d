package dev.atexit.internal.abort;

/** What an abort does to the process. One that it does not own, it never ends. */
public interface Halting {

	/** Tells whether the application may end this process. */
	boolean isOwned();

	/** Freezes every application in the process, because an abort is going to halt it. */
	void freezeAll();

	/** Ends the process now. Returns only if it is not owned. */
	void halt(int status);

}
