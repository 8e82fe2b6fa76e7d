package dev.atexit.internal.exit;

import java.time.Duration;

import dev.atexit.internal.hooks.TimeLimit;
import dev.atexit.internal.support.Nanos;
import dev.atexit.internal.support.Waits;

/**
 * Divides the time of an exit. All points in time are in {@link Nanos}.
 * <p>
 * The reserve is the last part of the time before the deadline. It is kept for the hooks,
 * so that slow work cannot stop them from running.
 * <p>
 * If the user has set a deadline, the process is halted at that deadline. If not, the
 * default deadline only says when the hooks must have run. The halt then comes later, and
 * a second reserve before the halt serves the hooks that were registered in between.
 * <p>
 * A reserve is divided into five slices, of one second each by default. The last slice is
 * for the report and the JVM's own shutdown. The hooks share the other four with Spring's
 * close.
 *
 * @param deadline when the hooks must have run
 * @param reserve the length of the reserve, which is zero if there is no deadline
 */
record Budget(long start, long deadline, long halt, long reserve) implements TimeLimit {

	static Budget of(long start, ExitSettings settings) {
		return new Budget(start, Nanos.expiry(start, settings.deadline()), Nanos.expiry(start, settings.haltAfter()),
				settings.reserve().toNanos());
	}

	/**
	 * Returns the budget of child applications. Their hooks matter as much as the
	 * parent's, so they get two of the four slices, or half of what is left if they begin
	 * late.
	 */
	Budget ofChildren(long now) {
		long end = Math.max(reserveStart(now) + 2 * slice(), now + (endOfReserve(now) - now) / 2);
		return new Budget(now, end, isDeadlineSet() ? end : Math.max(end, this.halt - this.reserve + 2 * slice()),
				Math.max(0, Math.min(this.reserve, end - now)));
	}

	boolean isDeadlineSet() {
		return this.deadline == this.halt;
	}

	/** Returns a fifth of the reserve, which is the time for one thing to unwind. */
	long slice() {
		return this.reserve / 5;
	}

	/** Returns the start of the reserve that is under way, or comes next. */
	long reserveStart(long now) {
		return ((now < this.deadline - slice()) ? this.deadline : this.halt) - this.reserve;
	}

	private long endOfReserve(long now) {
		return reserveStart(now) + this.reserve - slice();
	}

	@Override
	public long endOfHooks() {
		return endOfReserve(this.halt);
	}

	/**
	 * Returns when a hook that begins at {@code start} has to end. The time left in the
	 * reserve is shared equally by this hook, each hook that is still waiting, and
	 * Spring's close. A share is at least a tenth of a slice, 100 ms by default, so that
	 * a garbage collection does not time out one of many quick hooks.
	 */
	@Override
	public long endOfTurn(long start, int waiting) {
		long from = Math.max(start, reserveStart(start));
		long share = Math.max((endOfReserve(start) - from) / (waiting + 2L), slice() / 10);
		return from + Math.min(endOfHooks() - from, share);
	}

	/**
	 * Returns when one of the short waits near the end of an exit ends. It gets a third
	 * of the time until the halt, since the report and the flush of the log must still
	 * follow.
	 */
	long boundedWait(Duration limit) {
		long now = Nanos.now();
		return Math.min(Nanos.plus(now, limit),
				now + ((now < this.halt) ? (this.halt - now) / 3 : Waits.SHORT_WAIT.toNanos()));
	}

	/**
	 * Tells whether a step has to make room for the hooks by now. One that begins late
	 * still gets a quarter of what is left, since there are four such steps: the drain,
	 * the wait for work, the wait for the hooks' tasks, and the destruction of the beans.
	 */
	boolean mustMakeRoom(long stepStart, long now) {
		return now >= Math.max(reserveStart(now), stepStart + (endOfReserve(stepStart) - stepStart) / 4);
	}

}
