package dev.atexit;

import java.time.Duration;

/**
 * Tells work that the application is ending, and makes the exit wait for it; inject it as
 * a bean. It is thread-safe.
 */
public interface ExitGate {

	/** Tells whether an exit has begun. It is true from the first trigger on. */
	boolean isExiting();

	/**
	 * Sleeps, but only until an exit begins.
	 * @return {@code true} after the whole time; {@code false} as soon as an exit has
	 * begun
	 * @throws InterruptedException if the thread is interrupted
	 */
	boolean sleep(Duration time) throws InterruptedException;

	/**
	 * Makes the {@link ExitPhase#AFTER_DRAIN} hooks, and so the end of the beans, wait
	 * until the hold is closed. One that stays open too long counts as work cut off. An
	 * abort or a halt waits for none.
	 * <p>
	 * Holds are granted until the requests and tasks have ended. After that only a thread
	 * that has a hold, runs a task or a hook, or closes the context gets one.
	 * @param name the name in reports, of 1 to 200 characters; it need not be unique
	 * @throws ExitRequestedException if it is too late; that ends a runner or a thread
	 * quietly
	 * @throws IllegalArgumentException if the name is empty or too long
	 */
	ExitHold hold(String name);

}
