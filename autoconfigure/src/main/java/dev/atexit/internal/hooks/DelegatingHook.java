package dev.atexit.internal.hooks;

import dev.atexit.ExitHook;

/** A hook that stands for a user's object. Its methods are called under the lock. */
public interface DelegatingHook extends ExitHook {

	/** Returns the class that reports show and that {@code unload} goes by. */
	Class<?> type();

	/** Tells whether cancelling the given hook means this one. */
	boolean standsFor(ExitHook hook);

}
