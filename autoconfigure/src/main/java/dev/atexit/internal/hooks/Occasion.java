package dev.atexit.internal.hooks;

import java.util.function.IntSupplier;

import dev.atexit.ExitCause;
import dev.atexit.ExitCodes;

/** Why a run of hooks takes place. Calling {@code code} gives the status so far. */
public record Occasion(ExitCause cause, String reason, IntSupplier code) {

	static Occasion scopeClosed(String reason) {
		return new Occasion(ExitCause.SCOPE_CLOSED, Text.reason(reason), () -> ExitCodes.SUCCESS);
	}

}
