package dev.atexit.internal.hooks;

import dev.atexit.internal.support.Nanos;

/** What the deadline leaves to the hooks, whatever their own timeouts say. */
public interface TimeLimit {

	TimeLimit NONE = new TimeLimit() {

	};

	/** Returns when a hook must give way to the given number of others. */
	default long endOfTurn(long start, int waiting) {
		return Nanos.NEVER;
	}

	/** Returns the point from which no hook starts. */
	default long endOfHooks() {
		return Nanos.NEVER;
	}

}
