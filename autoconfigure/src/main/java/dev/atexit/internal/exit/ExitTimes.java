package dev.atexit.internal.exit;

import java.time.Duration;

import dev.atexit.internal.hooks.TimeLimit;
import dev.atexit.internal.outcome.Trigger;
import dev.atexit.internal.support.Nanos;
import dev.atexit.internal.support.Waits;
import dev.atexit.internal.work.Limit;
import dev.atexit.internal.work.WaitSettings;

/**
 * All the times of one exit, worked out at its trigger. They are points in {@link Nanos}.
 *
 * <p>
 * The waits for work end at the limit. The reserve is the last part of the time before
 * the deadline, and is kept for the hooks. If the user has set no deadline, the default
 * one only says when the hooks must have run. The halt then comes later, and a second
 * reserve before it serves the hooks that were registered in between.
 *
 * @param limitIsAssumed whether the limit rests on a platform's default settings
 * @param endOfStreams when event streams and WebSockets are ended at the latest
 * @param reserve the length of the reserve, which is zero if there is no halt
 */
record ExitTimes(long start, Limit limit, boolean limitIsAssumed, long endOfStreams, long deadline, long halt,
		long reserve) implements TimeLimit {

	/**
	 * Works out the times.
	 * @param isFollowed whether a default hook or worker follows the wait for work
	 */
	static ExitTimes of(long start, ExitSettings settings, Trigger trigger, boolean isFollowed) {
		Duration assumed = trigger.mayBeFollowedByAKill() ? settings.platformsLimit(isFollowed) : null;
		boolean springsDefault = settings.work().phaseTimeout() == null && !settings.hasDeadline();
		return new ExitTimes(start,
				(assumed != null) ? Limit.after(start, assumed, WaitSettings.DEADLINE)
						: settings.limit(start, isFollowed),
				assumed != null, springsDefault ? Nanos.plus(start, ExitSettings.DEADLINE) : Nanos.NEVER,
				Nanos.expiry(start, settings.deadline()), Nanos.expiry(start, settings.haltAfter()),
				settings.reserve().toNanos());
	}

	/**
	 * Returns the times of a child application. Its hooks matter as much as the parent's,
	 * so they get half of the hooks' time, or half of what is left if they begin late.
	 */
	ExitTimes ofAChild(long now, boolean hasHooks) {
		long end = Math.max(reserveStart(now) + 2 * slice(), now + (endOfReserve(now) - now) / 2);
		long reserve = Math.max(0, Math.min(this.reserve, end - now));
		Limit limit = (hasHooks || isDeadlineSet()) ? this.limit.or(new Limit(end - reserve, this.limit.setting()))
				: this.limit;
		return new ExitTimes(now, limit, this.limitIsAssumed, this.endOfStreams, end,
				(this.deadline == this.halt) ? end : Math.max(end, this.halt - this.reserve + 2 * slice()), reserve);
	}

	/** Tells whether the user has set a deadline above zero. */
	boolean isDeadlineSet() {
		return this.deadline == this.halt && this.halt != Nanos.NEVER;
	}

	/** Tells whether the steps have to leave the reserve to the hooks or to the end. */
	private boolean keepsReserve(boolean hookIsPending) {
		return this.halt != Nanos.NEVER && (hookIsPending || isDeadlineSet());
	}

	/**
	 * Returns when a wait for work or for workers ends. A late one still gets a moment.
	 */
	Limit endOfWait(long began, boolean hookIsPending) {
		long moment = Nanos.plus(began, Waits.LAST_JOB_WAIT);
		if (keepsReserve(hookIsPending)) {
			long least = Math.min(Waits.SHORT_WAIT.toNanos(), (endOfHooks() - began) / 3);
			moment = Math.min(moment, Math.max(this.limit.time(), began + least - slice()) + slice());
		}
		return this.limit.notBefore(moment);
	}

	/** Returns when Spring's own waits are cut, whatever its timeout. */
	Limit endOfSpringsWaits(boolean hookIsPending) {
		if (isDeadlineSet()) {
			return this.limit;
		}
		return !hookIsPending ? Limit.NONE : this.limit
			.notBefore(Math.min(Nanos.plus(this.start, ExitSettings.LIMIT), this.deadline - this.reserve));
	}

	/** Returns when a Batch job that runs in a task or a request is stopped. */
	long stopOfJobs() {
		return isDeadlineSet() ? this.start : this.limit.time() - ExitSettings.HOOK_RESERVE.toNanos();
	}

	/**
	 * Returns when a step that is held up has to give way. One that begins late gets a
	 * slice, but leaves the pending hooks half of their time.
	 */
	long endOfStep(long began, long now, boolean hookIsPending) {
		if (!keepsReserve(hookIsPending)) {
			return Nanos.NEVER;
		}
		long least = hookIsPending ? Math.min(slice(), (endOfReserve(began) - began) / 2) : slice();
		return Math.max(reserveStart(now) + slice(), began + least);
	}

	/** Returns when a short wait ends that begins now, and that hooks may follow. */
	long endOfGrace(Duration wanted, boolean hookIsPending) {
		long now = Nanos.now();
		return Math.min(Nanos.plus(now, wanted), endOfStep(now, now, hookIsPending || isDeadlineSet()));
	}

	/**
	 * Returns when one of the short waits near the end of an exit ends. It gets a third
	 * of the time until the halt, since the report and the flush of the log must still
	 * follow.
	 */
	long boundedWait(Duration wanted) {
		long now = Nanos.now();
		return Math.min(Nanos.plus(now, wanted),
				now + ((now < this.halt) ? (this.halt - now) / 3 : Waits.SHORT_WAIT.toNanos()));
	}

	/**
	 * Returns a fifth of the reserve. The last one is for the report and the JVM's end.
	 */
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

}
