package dev.atexit.internal.exit;

import java.util.List;

import dev.atexit.ExitCodes;
import dev.atexit.internal.hooks.Nanos;
import org.jspecify.annotations.Nullable;

/**
 * The application that is closed. Its close goes on on another thread, and pauses after
 * each {@link Stage}. The defaults are those of an application with nothing to close.
 */
public interface Application {

	/** Gives a start that is about to end a moment to do so. */
	default void settle() {
	}

	default boolean servesTraffic() {
		return false;
	}

	default boolean isWebServerRunning() {
		return false;
	}

	/** Tells whether the close itself begins by turning readiness to refusing. */
	default boolean refusesTrafficOnClose() {
		return false;
	}

	/** Publishes Boot's event, unless Boot has. Calls foreign code. */
	default void publishCode(int code) {
	}

	/** Returns the thread that is calling the runners, if any. */
	default @Nullable Thread runner() {
		return null;
	}

	/** Names the beans whose stop the close is waiting for. */
	default List<String> awaited() {
		return List.of();
	}

	/** Turns readiness to refusing. Calls foreign code. */
	default void refuseTraffic() {
	}

	/** Returns the first non-zero code of the generators. Calls foreign code. */
	default int generateCode() {
		return ExitCodes.SUCCESS;
	}

	/** Lets the close go on up to a stage, and begins it if nobody has. */
	default void closeUpTo(Stage stage) {
	}

	default boolean hasReached(Stage stage) {
		return true;
	}

	/** Waits until the close has reached a stage, or never will. False on a timeout. */
	default boolean await(Stage stage, long until) {
		return true;
	}

	/**
	 * Returns what the close is busy with, or null while it pauses and once it is over.
	 */
	default @Nullable Work work() {
		return null;
	}

	/** Interrupts the work, unless it has ended meanwhile. */
	default void interrupt(Work work) {
	}

	/** Tells whether other code than the exit has called {@code close()}. */
	default boolean isClosedByOther() {
		return false;
	}

	/** Lets the close pass no further stage, ever. */
	default void freeze() {
	}

	/** A thread on its way to a stage, since a point in {@link Nanos}. */
	record Work(Thread thread, Stage towards, long since) {

	}

	/** How far a close has come. */
	enum Stage {

		BEGUN, DRAINED, DESTROYED, CLOSED;

		public Stage next() {
			return switch (this) {
				case BEGUN -> DRAINED;
				case DRAINED -> DESTROYED;
				case DESTROYED, CLOSED -> CLOSED;
			};
		}

	}

}
