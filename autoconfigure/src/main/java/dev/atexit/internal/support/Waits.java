package dev.atexit.internal.support;

import java.time.Duration;

/**
 * The short waits that several parts share. A time that only one part has stands in that
 * part. Each wait ends as soon as what it waits for has happened, so a healthy exit does
 * not wait the full time of any of them.
 */
public final class Waits {

	/** For something that is about to happen, even when no time is left. */
	public static final Duration SHORT_WAIT = Duration.ofMillis(250);

	/** For a last line before a halt. */
	public static final Duration LAST_WORD_WAIT = Duration.ofMillis(500);

	/**
	 * For code that has been told to end, or has ended and is handing over its result.
	 */
	public static final Duration CLEANUP_WAIT = Duration.ofSeconds(1);

	/** For a file or a log, which may be on a full pipe or a dead mount. */
	public static final Duration OUTPUT_TIMEOUT = Duration.ofSeconds(1);

	/** For code that has a last short job to do, and that nothing else waits for. */
	public static final Duration LAST_JOB_WAIT = Duration.ofSeconds(2);

	/** Anything that takes less time than this is not worth listing in the timeline. */
	public static final Duration NOTICEABLE = Duration.ofMillis(100);

	private Waits() {
	}

}
