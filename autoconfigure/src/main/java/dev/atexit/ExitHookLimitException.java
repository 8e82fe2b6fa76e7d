package dev.atexit;

/**
 * Refuses a registration because {@code atexit.max-hooks} is reached. Nothing changed.
 */
public class ExitHookLimitException extends IllegalStateException {

	private static final long serialVersionUID = 1L;

	/** Creates the exception. */
	public ExitHookLimitException(String message) {
		super(message);
	}

}
