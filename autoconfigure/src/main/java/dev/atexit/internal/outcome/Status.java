package dev.atexit.internal.outcome;

import java.util.OptionalInt;

import dev.atexit.ExitCodes;

/**
 * An exit code, and the reason for it.
 *
 * @param code the exit code; under {@link Rule#SYSTEM_EXIT} what it would have been
 */
public record Status(Rule rule, int code, String why) {

	/** Returns the exit code that the process can have: 255 for one that does not fit. */
	public static int inRange(int code) {
		return (code >= 0 && code <= 255) ? code : ExitCodes.OUT_OF_RANGE;
	}

	/** Returns the exit code, or empty where only the caller of System.exit knows it. */
	public OptionalInt known() {
		return (this.rule != Rule.SYSTEM_EXIT) ? OptionalInt.of(this.code) : OptionalInt.empty();
	}

	/** Returns the other status if its rule takes precedence, and otherwise this one. */
	public Status or(Status other) {
		return (other.rule.compareTo(this.rule) < 0) ? other : this;
	}

	/** The rules that decide the exit code, in order of precedence. */
	public enum Rule {

		ABORT, DEADLINE, SYSTEM_EXIT, REQUESTED, GENERATOR, INCOMPLETE, SIGNAL, CLEAN

	}

}
