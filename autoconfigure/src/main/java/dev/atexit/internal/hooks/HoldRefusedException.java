package dev.atexit.internal.hooks;

import dev.atexit.ExitRequestedException;

/**
 * What the gate throws once it is too late for a hold. Unlike a call of {@code exit}, it
 * means that work was not done, so a hook that it reaches has failed.
 */
public final class HoldRefusedException extends ExitRequestedException {

	private static final long serialVersionUID = 1L;

	public HoldRefusedException(int code, String reason) {
		super(code, reason);
	}

}
