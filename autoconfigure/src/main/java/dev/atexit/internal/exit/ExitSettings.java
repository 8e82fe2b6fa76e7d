package dev.atexit.internal.exit;

import java.time.Duration;
import java.util.Collections;
import java.util.List;

import org.jspecify.annotations.Nullable;

/**
 * The settings of an exit.
 *
 * @param deadline zero for none
 * @param signalCode the status of a clean exit on a signal, in place of the usual one
 */
public record ExitSettings(Duration deadline, Duration drainDelay, @Nullable Integer signalCode, AbortSettings abort) {

	public static final ExitSettings DEFAULTS = new ExitSettings(Duration.ofSeconds(25), Duration.ZERO, null,
			AbortSettings.DEFAULTS);

	private static final Duration MAX_RESERVE = Duration.ofSeconds(5);

	/** Returns the last part of the deadline, in which hooks run whatever Spring does. */
	public Duration reserve() {
		return Collections.min(List.of(MAX_RESERVE, this.deadline.dividedBy(3)));
	}

}
