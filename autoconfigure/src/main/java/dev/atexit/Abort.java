package dev.atexit;

import java.util.Optional;

/** What an {@link AbortHandler} knows about the abort. Immutable. */
public interface Abort {

	/** Returns the reason: one line of at most 1000 characters. */
	String reason();

	/** Returns the throwable behind the abort, if there is one. */
	Optional<Throwable> failure();

}
