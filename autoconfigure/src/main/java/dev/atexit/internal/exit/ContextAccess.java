package dev.atexit.internal.exit;

import dev.atexit.ExitCodes;
import org.jspecify.annotations.Nullable;

/** What an exit asks of the context, bar its close. The defaults are for no context. */
public interface ContextAccess {

	/** Gives a start that is about to end a moment to do so. */
	default void awaitEndOfStart() {
	}

	/** Returns the thread that is calling the runners, if any. */
	default @Nullable Thread runner() {
		return null;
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

	/** Calls the application's generators, and returns the first code but zero. */
	default int generateCode() {
		return ExitCodes.SUCCESS;
	}

	/** Publishes an {@code ExitCodeEvent}, unless Boot has. */
	default void publishCode(int code) {
	}

}
