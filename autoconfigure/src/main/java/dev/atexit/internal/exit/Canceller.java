package dev.atexit.internal.exit;

import java.util.function.Supplier;

import dev.atexit.internal.work.Limit;

/**
 * Ends the waits of Spring's close. The defaults are those of an application with no
 * context.
 */
public interface Canceller {

	/**
	 * Has Spring's own waits end by a limit, which is asked for before each of them.
	 * @param endOfStreams when the web server's streams are ended at the latest
	 */
	default void limitWaits(Supplier<Limit> limit, long endOfStreams) {
	}

	/**
	 * Ends the streams that are due, and Spring's waits for work that cannot end. Called
	 * over and over while the exit waits for the close.
	 */
	default void unblock() {
	}

	/**
	 * Gives up on what Spring's close is busy with, and interrupts that.
	 * @param pause the least time between two interrupts of the destroy methods
	 */
	default void interruptClose(SpringClose.Work work, long pause) {
	}

	default boolean hasInterrupted(SpringClose.Work work) {
		return false;
	}

	/** Reports the stops that Spring was set not to wait for, if they have not ended. */
	default void reportOpenStops() {
	}

}
