package dev.atexit.internal.exit;

import dev.atexit.internal.hooks.Nanos;
import dev.atexit.internal.hooks.TimeLimit;

/** Divides the time up to the deadline. All points are in {@link Nanos}. */
final class Budget implements TimeLimit {

	final long start;

	final long deadline;

	final long reserveStart;

	/** The length of the reserve, which is zero if there is no deadline. */
	final long reserve;

	Budget(long start, ExitSettings settings) {
		this(start, Nanos.expiry(start, settings.deadline()), settings.reserve().toNanos());
	}

	private Budget(long start, long deadline, long reserve) {
		this.start = start;
		this.deadline = deadline;
		this.reserve = reserve;
		this.reserveStart = deadline - reserve;
	}

	/**
	 * Returns the budget of child applications, which leaves most of the reserve to this.
	 */
	Budget ofChildren(long now) {
		long end = Math.max(this.reserveStart + this.reserve * 2 / 5, now + (endOfHooks() - now) / 2);
		return new Budget(now, end, Math.max(0, Math.min(this.reserve, end - now)));
	}

	/** The last fifth of the reserve is for the report and the JVM's own shutdown. */
	@Override
	public long endOfHooks() {
		return this.deadline - this.reserve / 5;
	}

	/**
	 * In the reserve a hook shares what is left with those that wait and with Spring's
	 * close. The floor keeps a crowd of quick hooks from timing out on a short pause.
	 */
	@Override
	public long endOfTurn(long start, int waiting) {
		long from = Math.max(start, this.reserveStart);
		long left = endOfHooks() - from;
		return from + Math.min(left, Math.max(left / (waiting + 2L), this.reserve / 50));
	}

	/** Returns how long pending hooks wait for a step of Spring's that begins now. */
	long endOfSpringStep(long now) {
		return Math.max(this.reserveStart, now + (endOfHooks() - now) / 4);
	}

}
