package dev.atexit.internal.work;

/** The three kinds of work. {@link Look#kindOf} tells them apart. */
public enum Kind {

	/** It is awaited. If it does not end, it is cut off, and the status says so. */
	OWED,

	/** It may be a loop, so all of it shares one short allowance. Then it is named. */
	UNCERTAIN,

	/** It is not going to end by itself, and is neither awaited nor named. */
	STANDING

}
