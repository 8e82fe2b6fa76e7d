package dev.atexit.internal.spring;

import dev.atexit.internal.hooks.Text;

import org.springframework.boot.diagnostics.FailureAnalysis;

/** A wrong setting or hook declaration, with what to do about it. It stops the start. */
public final class SetupException extends RuntimeException {

	private static final long serialVersionUID = 1L;

	private final String problem;

	private final String action;

	public SetupException(String problem, String action) {
		super(Text.line(problem + " " + action));
		this.problem = Text.line(problem);
		this.action = action;
	}

	FailureAnalysis analysis() {
		return new FailureAnalysis(this.problem, this.action, this);
	}

}
