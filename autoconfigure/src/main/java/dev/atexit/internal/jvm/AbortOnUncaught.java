package dev.atexit.internal.jvm;

import dev.atexit.ExitRequestedException;
import dev.atexit.internal.support.Causes;

/** Which uncaught throwables abort the process. */
public enum AbortOnUncaught {

	/** None. */
	NONE,

	/** An {@link Error}, such as {@link OutOfMemoryError}. */
	ERRORS,

	/** Any throwable. */
	ALL;

	/** Allocates nothing for an error, since the heap may be full. */
	boolean covers(Throwable failure) {
		return (failure instanceof Error) ? this != NONE
				: (this == ALL && !Causes.has(failure, ExitRequestedException.class));
	}

}
