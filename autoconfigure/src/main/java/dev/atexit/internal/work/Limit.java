package dev.atexit.internal.work;

import java.time.Duration;

import dev.atexit.internal.support.Nanos;

/**
 * When a wait ends.
 *
 * @param time a point in {@link Nanos}
 * @param setting the one setting that would make the wait longer
 */
public record Limit(long time, String setting) {

	public static final Limit NONE = new Limit(Nanos.NEVER, "");

	public static Limit after(long start, Duration length, String setting) {
		return new Limit(Nanos.plus(start, length), setting);
	}

	/** Returns the one that comes first. */
	public Limit or(Limit other) {
		return (other.time < this.time) ? other : this;
	}

	public Limit notBefore(long earliest) {
		return new Limit(Math.max(this.time, earliest), this.setting);
	}

}
