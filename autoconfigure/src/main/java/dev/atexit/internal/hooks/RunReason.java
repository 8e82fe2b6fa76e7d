package dev.atexit.internal.hooks;

import java.util.function.IntSupplier;

import dev.atexit.ExitCause;
import dev.atexit.ExitCodes;
import dev.atexit.internal.support.Text;

/** Why a run of hooks takes place. Calling {@code code} gives the status so far. */
public record RunReason(ExitCause cause, String reason, IntSupplier code) {

	static RunReason scopeClosed(String reason) {
		return new RunReason(ExitCause.SCOPE_CLOSED, Text.reason(reason), () -> ExitCodes.SUCCESS);
	}

}
