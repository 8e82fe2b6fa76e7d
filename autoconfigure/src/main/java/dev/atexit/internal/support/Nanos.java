package dev.atexit.internal.support;

import java.time.Duration;
import java.util.concurrent.TimeUnit;

/** Points in time as nanoseconds that can be compared with {@code <}, and "never". */
public final class Nanos {

	public static final long NEVER = Long.MAX_VALUE;

	private Nanos() {
	}

	public static long now() {
		return Machine.current().now();
	}

	/** Returns the point that lies the given time from now. */
	public static long in(Duration time) {
		return plus(now(), time);
	}

	public static long plus(long start, Duration time) {
		return start + Math.min(TimeUnit.NANOSECONDS.convert(time), NEVER - start);
	}

	/** Returns when a limit runs out, where a limit of zero means none. */
	public static long expiry(long start, Duration limit) {
		return limit.isZero() ? NEVER : plus(start, limit);
	}

	public static Duration until(long point) {
		return Duration.ofNanos(Math.max(0, point - now()));
	}

}
