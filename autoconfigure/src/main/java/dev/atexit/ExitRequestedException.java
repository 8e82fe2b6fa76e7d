package dev.atexit;

/**
 * Unwinds the caller of {@link ApplicationExit#exit}, or of {@link ExitGate#hold} once
 * that is too late. The exit has already begun, so catching this does not stop it, and
 * throwing it does not start one.
 */
public class ExitRequestedException extends RuntimeException {

	private static final long serialVersionUID = 1L;

	private final int code;

	private final String reason;

	/** Creates the exception. */
	public ExitRequestedException(int code, String reason) {
		super("Exit requested with code " + code + ": " + reason);
		this.code = code;
		this.reason = reason;
	}

	/**
	 * Returns the exit code that the caller asked for. The final exit code may differ.
	 */
	public int getCode() {
		return this.code;
	}

	/** Returns the reason that the caller gave. */
	public String getReason() {
		return this.reason;
	}

}
