package dev.atexit.internal.exit;

import dev.atexit.ExitCodes;
import org.jspecify.annotations.Nullable;

/**
 * What an exit needs from the context, apart from closing it. The defaults are those of
 * an application that has no context.
 */
public interface ContextAccess {

	/** Waits briefly for the start to end, in case it is nearly over. */
	default void awaitEndOfStart() {
	}

	/** Returns the thread that is calling the runners, if any. */
	default @Nullable Thread runner() {
		return null;
	}

	/** Waits until the requests for this exit have been answered. */
	default void awaitReplies(long until) {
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

	/** Turns readiness to refusing. Calls the application's listeners. */
	default void refuseTraffic() {
	}

	/**
	 * Calls the application's generators, and returns the first exit code that is not
	 * zero.
	 */
	default int generateCode() {
		return ExitCodes.SUCCESS;
	}

	/** Publishes an {@code ExitCodeEvent}, unless Boot has. */
	default void publishCode(int code) {
	}

	/** Has the failures of the next part of Spring's close recorded. */
	default void watchForFailures() {
	}

	default void endWatchForFailures() {
	}

	/** Counts the next runs of schedules with a cron expression or another trigger. */
	default long pendingTriggers() {
		return 0;
	}

}
