package dev.atexit.internal.hooks;

import java.util.function.IntSupplier;

import dev.atexit.ExitCause;

/** Why a run of hooks takes place. Calling {@code code} gives the exit code so far. */
public record RunReason(ExitCause cause, String reason, IntSupplier code) {

}
