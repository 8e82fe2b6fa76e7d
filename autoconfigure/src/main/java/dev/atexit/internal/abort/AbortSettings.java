package dev.atexit.internal.abort;

import java.nio.file.Path;
import java.time.Duration;

import dev.atexit.ExitCodes;
import org.jspecify.annotations.Nullable;

/** The settings of an abort. A timeout of zero means none. */
public record AbortSettings(int code, Duration timeout, boolean writeMessage, @Nullable Path reportDirectory,
		Duration debuggerWait) {

	public static final int TIMEOUT_SECONDS = 2;

	public static final AbortSettings DEFAULTS = new AbortSettings(ExitCodes.ABORT, Duration.ofSeconds(TIMEOUT_SECONDS),
			true, null, Duration.ZERO);

}
