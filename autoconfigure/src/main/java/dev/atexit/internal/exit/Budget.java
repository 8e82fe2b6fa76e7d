package dev.atexit.internal.exit;

import java.time.Duration;

import dev.atexit.internal.hooks.TimeLimit;
import dev.atexit.internal.support.Nanos;
import dev.atexit.internal.support.Waits;

/**
 * Divides the time of an exit. All points are in {@link Nanos}.
 * <p>
 * A deadline that the user has set is the moment of the halt. An unset one only says when
 * the hooks must have had their turn: the halt comes later, with a reserve of its own for
 * hooks that were registered in between.
 *
 * @param deadline when the hooks must have had their turn
 * @param reserve the length of the reserve, which is zero if there is no deadline
 */
record Budget(long start, long deadline, long halt, long reserve) implements TimeLimit {

	static Budget of(long start, ExitSettings settings) {
		return new Budget(start, Nanos.expiry(start, settings.deadline()), Nanos.expiry(start, settings.haltAfter()),
				settings.reserve().toNanos());
	}

	/** Returns the children's budget, which leaves most of the reserve to this one. */
	Budget ofChildren(long now) {
		long end = Math.max(reserveStart(now) + this.reserve * 2 / 5, now + (endOfReserve(now) - now) / 2);
		return new Budget(now, end, isDeadlineSet() ? end : Math.max(end, this.halt - this.reserve * 3 / 5),
				Math.max(0, Math.min(this.reserve, end - now)));
	}

	boolean isDeadlineSet() {
		return this.deadline == this.halt;
	}

	/** Returns a fifth of the reserve: the time for one thing to unwind. */
	long slice() {
		return this.reserve / 5;
	}

	/** Returns the start of the reserve that is under way, or comes next. */
	long reserveStart(long now) {
		return ((now < this.deadline - slice()) ? this.deadline : this.halt) - this.reserve;
	}

	/** The last fifth of a reserve is for the report and the JVM's own shutdown. */
	private long endOfReserve(long now) {
		return reserveStart(now) + this.reserve - slice();
	}

	@Override
	public long endOfHooks() {
		return endOfReserve(this.halt);
	}

	/**
	 * In the reserve a hook shares what is left with those that wait and with Spring's
	 * close. The floor keeps a crowd of quick hooks from timing out on a short pause.
	 */
	@Override
	public long endOfTurn(long start, int waiting) {
		long from = Math.max(start, reserveStart(start));
		long share = Math.max((endOfReserve(start) - from) / (waiting + 2L), this.reserve / 50);
		return from + Math.min(endOfHooks() - from, share);
	}

	/** Returns when a wait after the last step ends, which is ahead of the halt. */
	long boundedWait(Duration limit) {
		long now = Nanos.now();
		return Math.min(Nanos.plus(now, limit),
				now + ((now < this.halt) ? (this.halt - now) / 3 : Waits.MOMENT.toNanos()));
	}

	/** Tells whether a step of Spring's has to make room for the hooks by now. */
	boolean mustMakeRoom(long stepStart, long now) {
		return now >= Math.max(reserveStart(now), stepStart + (endOfReserve(stepStart) - stepStart) / 4);
	}

}
