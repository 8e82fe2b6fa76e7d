package dev.atexit.internal.hooks;

/** Hears from the registry, never under its lock. It must not block for long. */
public interface HookListener {

	default void hookFailed(HookResult result) {
	}

	/** Called once, when 80% of the limit is reached. */
	default void nearlyFull(int pending, int limit, String topNames) {
	}

}
