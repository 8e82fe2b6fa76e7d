package dev.atexit.internal.support;

/** A wrong setting or declaration, with what to do about it. It stops the start. */
public final class SetupException extends RuntimeException {

	private static final long serialVersionUID = 1L;

	private final String problem;

	private final String action;

	public SetupException(String problem, String action) {
		super(Text.line(problem + " " + action));
		this.problem = Text.line(problem);
		this.action = action;
	}

	public String problem() {
		return this.problem;
	}

	public String action() {
		return this.action;
	}

}
