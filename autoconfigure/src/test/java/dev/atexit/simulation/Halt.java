package dev.atexit.simulation;

/** Unwinds a thread of a simulated process that has ended. */
final class Halt extends Error {

	Halt() {
		super(null, null, false, false);
	}

}
