package dev.atexit.internal.exit;

import java.util.List;
import java.util.function.Consumer;

import dev.atexit.internal.support.Nanos;
import dev.atexit.internal.work.WorkItem;
import org.jspecify.annotations.Nullable;

/**
 * Spring's close of the context. It runs on another thread, and pauses after each
 * {@link Stage}. The defaults are those of an application with nothing to close.
 */
public interface SpringClose {

	/** Lets the close go on up to a stage, and begins it if nobody has. */
	default void proceedTo(Stage stage) {
	}

	/**
	 * Lets the close run without pauses. If no other thread is closing the context,
	 * closes it on this thread.
	 */
	default void closeWithoutPauses() {
	}

	default boolean hasReached(Stage stage) {
		return true;
	}

	/** Waits until the close has reached a stage, or never will. False on a timeout. */
	default boolean await(Stage stage, long until) {
		return true;
	}

	/** Returns what the close is busy with; null if it pauses or is over. */
	default @Nullable Work work() {
		return null;
	}

	/** Returns the beans, tasks or requests that the close is waiting for. */
	default List<WorkItem> awaited() {
		return List.of();
	}

	/** Returns when Spring stops waiting for the present lifecycle phase. */
	default long endOfPhase() {
		return Nanos.NEVER;
	}

	/** Tells whether other code than the exit has called {@code close()}. */
	default boolean isCalledByOtherCode() {
		return false;
	}

	/**
	 * Lets the caller interrupt the closing thread, if that is still at this work. The
	 * interrupt is cleared at the next pause.
	 */
	default void ifStillAt(Work work, Consumer<Thread> interrupt) {
	}

	/**
	 * Tells whether the close can never end, because its thread has called System.exit.
	 */
	default boolean isLostInSystemExit() {
		return false;
	}

	/** Lets the close run as under Boot alone, with no pause and no timer. */
	default void giveWay() {
	}

	/** Lets the close pass no further stage, ever. */
	default void freeze() {
	}

	/**
	 * The closing thread, the stage that it is working towards, and the time in
	 * {@link Nanos} at which it began that work.
	 */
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
