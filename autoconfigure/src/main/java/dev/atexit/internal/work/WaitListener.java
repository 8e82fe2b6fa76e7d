package dev.atexit.internal.work;

import java.util.List;
import java.util.Set;

import dev.atexit.ExitRequestedException;

/** The exit, as the wait for work sees it. */
public interface WaitListener {

	/** Called after each snapshot. With no items, the wait has nothing to wait for. */
	void waiting(boolean inBackground, List<WorkItem> items, long until);

	/** Called with what has just been given up on. */
	void gaveUp(AbandonedWork work);

	/** Returns what the gate throws once it is too late for a hold. */
	ExitRequestedException refusal();

	/**
	 * Tells whether any shutdown code may run ahead of Spring's close.
	 * @param executors the beans that are running tasks
	 */
	boolean hasShutdownCode(Set<String> executors);

	/** Says whether the JVM shutdown hooks have to wait with the shutdown code. */
	void putOffEarlyStop(boolean putOff);

	/** Returns false for a short time after the JVM shutdown hooks have been started. */
	boolean mayRunShutdownCodeNow();

	/**
	 * Runs that code, and waits for it. Returns false if none has run after all.
	 * @param endOfWait when the wait for those tasks ends
	 */
	boolean runShutdownCode(Set<String> executors, String tasks, long endOfWait);

	/** Returns when the wait has to make room for the hooks, as far as is known now. */
	long endOfTime();

	/** Tells whether an abort has made the wait pointless. */
	boolean isAborted();

}
