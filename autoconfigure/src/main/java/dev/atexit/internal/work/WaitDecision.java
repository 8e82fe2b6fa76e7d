package dev.atexit.internal.work;

import java.time.Duration;
import java.util.Collections;
import java.util.List;
import java.util.stream.IntStream;

import dev.atexit.internal.support.Nanos;
import dev.atexit.internal.support.Waits;

/**
 * What the exit waits for, until when, and what it does then. {@link #of} is a function
 * of its arguments alone: it reads no clock and asks no source.
 *
 * @param until when the decision changes by itself, in {@link Nanos}
 * @param rulings one for each source, in the order of the facts
 */
record WaitDecision(Action action, long until, List<Ruling> rulings) {

	/**
	 * The order is: known work and tasks; the holds, once new ones are refused; the
	 * shutdown code, if only tasks from the start are left; and background work.
	 */
	static WaitDecision of(WaitFacts facts, WaitLimits limits) {
		List<Ruling> rulings = facts.sources().stream().map((source) -> inFull(source, facts, limits)).toList();
		long until = earliestEnd(rulings);
		boolean holdsAreRefused = facts.holdsRefusedAt() != Nanos.NEVER;
		if (rulings.stream().anyMatch(Ruling::waits)) {
			long due = isEarlyStopPutOff(facts, limits) ? Nanos.NEVER : shutdownCodeDue(rulings, facts, limits);
			return (facts.now() < due) ? new WaitDecision(Action.WAIT_IN_FULL, until, rulings) : new WaitDecision(
					holdsAreRefused ? Action.RUN_SHUTDOWN_CODE : Action.REFUSE_HOLDS, until, rulings);
		}
		if (!holdsAreRefused) {
			return new WaitDecision(Action.REFUSE_HOLDS, until, rulings);
		}
		List<Ruling> all = IntStream.range(0, rulings.size())
			.mapToObj((i) -> (rulings.get(i).treatment() != Treatment.NOTHING) ? rulings.get(i)
					: inBackground(facts.sources().get(i), facts, limits))
			.toList();
		return new WaitDecision(all.stream().anyMatch(Ruling::waits) ? Action.WAIT_FOR_BACKGROUND : Action.GO_ON,
				earliestEnd(all), all);
	}

	private static long earliestEnd(List<Ruling> rulings) {
		return rulings.stream().mapToLong(Ruling::until).min().orElse(Nanos.NEVER);
	}

	/** Judges a source's known work and tasks. */
	private static Ruling inFull(WaitFacts.Source source, WaitFacts facts, WaitLimits limits) {
		if (source.kinds().stream().noneMatch(WorkKind::isAwaitedInFull)
				|| (source.isGate() && facts.holdsRefusedAt() == Nanos.NEVER)) {
			return Ruling.NOTHING;
		}
		if (source.blocked() || facts.outOfTime()) {
			return Ruling.stop(Treatment.CUT_OFF, source.blocked() ? "" : WaitSettings.DEADLINE);
		}

		long endOfPeriod = endOfShare(source, facts, limits);
		long end = endOfWait(source, endOfPeriod, facts, limits);
		if (facts.now() < end) {
			return new Ruling(Treatment.WAIT, end, "");
		}
		if (mayBeLeftToItsBean(source, limits)) {
			return Ruling.NOTHING;
		}
		return Ruling.stop(Treatment.CUT_OFF, (end == endOfPeriod) ? source.policy().setting()
				: (end == limits.deadline()) ? WaitSettings.DEADLINE : WaitSettings.PHASE_TIMEOUT);
	}

	/**
	 * Returns when the wait for a source's known work and tasks ends. A task may be a
	 * loop that only a destroy method ends, and without the starter Boot would call that
	 * method at once. So the wait normally ends by the deadline, before Kubernetes kills
	 * the process. It may last longer if hooks or workers come after the tasks and the
	 * user has given the executor a longer period, or if nothing is guessed.
	 */
	private static long endOfWait(WaitFacts.Source source, long endOfPeriod, WaitFacts facts, WaitLimits limits) {
		// For holds, and the tasks that their threads submit, the timeout runs from the
		// time at which the gate began to refuse new holds.
		long since = (facts.holdsRefusedAt() != Nanos.NEVER && !source.kinds().contains(WorkKind.TASK_FROM_START))
				? facts.holdsRefusedAt() : facts.began();
		long end = Nanos.plus(since, limits.settings().phaseTimeout());
		if (!source.isGate()) {
			end = Math.min(end, Math.max(limits.deadline(), Nanos.plus(since, Waits.SHORT_WAIT)));
		}
		if (!source.policy().period().isZero()) {
			end = (limits.isFollowed() || !limits.settings().guesses().stopsTasksEarly()) ? endOfPeriod
					: Math.min(end, endOfPeriod);
		}
		return Math.min(end, limits.endOfAllWaits());
	}

	/**
	 * Returns when the executor's await-termination period runs out. The exit's wait and
	 * the executor's own wait share that period. If the executor is going to wait by
	 * itself and the shutdown code has not run yet, at least half of the period is kept
	 * for afterwards, since that code may be what ends the work.
	 */
	private static long endOfShare(WaitFacts.Source source, WaitFacts facts, WaitLimits limits) {
		Duration period = source.policy().period();
		return endOf((mayBeLeftToItsBean(source, limits) && facts.shutdownCode() != WaitFacts.ShutdownCode.HAS_RUN)
				? Collections.min(List.of(period.dividedBy(2), Waits.DEADLINE)) : period, source, facts);
	}

	private static long endOf(Duration share, WaitFacts.Source source, WaitFacts facts) {
		return source.policy().period().isZero() ? Nanos.NEVER : Nanos.plus(facts.now(), share.minus(source.waited()));
	}

	/**
	 * Tells whether the bean is going to wait for its work by itself when it is
	 * destroyed, as it does without the starter. If so, nothing is cut off yet.
	 */
	private static boolean beanWaitsOnDestroy(WaitFacts.Source source, WaitLimits limits) {
		return !limits.isFollowed() && source.policy().waitsByItself();
	}

	/**
	 * Tells whether a part of the wait is kept for after the application's destroy
	 * methods.
	 */
	private static boolean mayBeLeftToItsBean(WaitFacts.Source source, WaitLimits limits) {
		return beanWaitsOnDestroy(source, limits) && limits.settings().guesses().stopsTasksEarly();
	}

	/**
	 * Tells whether the shutdown code and the JVM hooks wait for other work, although the
	 * tasks from the start may be loops. Those loops then get the last 5 s of their wait.
	 */
	static boolean isEarlyStopPutOff(WaitFacts facts, WaitLimits limits) {
		long end = endOfWaitForTheStart(facts, limits);
		return facts.nextWrite() < end && facts.now() < end - Waits.PROCESS_END_WAIT.toNanos();
	}

	/**
	 * Returns when the first task from the start is cut off, if the shutdown code runs.
	 */
	static long endOfWaitForTheStart(WaitFacts facts, WaitLimits limits) {
		return facts.sources()
			.stream()
			.filter((source) -> source.kinds().contains(WorkKind.TASK_FROM_START))
			.mapToLong((source) -> endOfWait(source, endOf(source.policy().period(), source, facts), facts, limits))
			.reduce(facts.endOfTime(), Math::min);
	}

	/**
	 * Returns when the shutdown code runs: once only tasks from the start are left, and
	 * the background wait has passed.
	 */
	private static long shutdownCodeDue(List<Ruling> rulings, WaitFacts facts, WaitLimits limits) {
		// An open hold delays the shutdown code only once new holds are refused. Before
		// that, a loop that keeps taking holds could delay it for ever.
		boolean otherWork = IntStream.range(0, rulings.size())
			.filter((i) -> rulings.get(i).treatment() != Treatment.CUT_OFF)
			.mapToObj(facts.sources()::get)
			.anyMatch((source) -> source.hasKnownWorkOrTasks()
					&& (!source.isGate() || facts.holdsRefusedAt() != Nanos.NEVER));
		if (otherWork || limits.isFollowed() || facts.shutdownCode() != WaitFacts.ShutdownCode.MAY_RUN) {
			return Nanos.NEVER;
		}
		boolean background = facts.sources()
			.stream()
			.anyMatch((source) -> source.kinds().contains(WorkKind.BACKGROUND));
		return Nanos.plus(background ? facts.otherWorkEndedAt() : facts.began(), limits.settings().backgroundWait());
	}

	/** Judges a source's background work. */
	private static Ruling inBackground(WaitFacts.Source source, WaitFacts facts, WaitLimits limits) {
		if (!source.kinds().contains(WorkKind.BACKGROUND)) {
			return Ruling.NOTHING;
		}
		long latest = !facts.backlogShrinks() ? limits.reserveStart()
				: facts.outOfTime() ? facts.now() : limits.deadline();
		long ownEnd = Math.min(Nanos.plus(facts.now(), facts.backgroundLeft()), endOfShare(source, facts, limits));
		if (facts.now() < Math.min(ownEnd, latest)) {
			return new Ruling(Treatment.WAIT, Math.min(ownEnd, latest), "");
		}
		if (beanWaitsOnDestroy(source, limits)) {
			return Ruling.NOTHING;
		}
		return Ruling.stop(Treatment.NOT_FINISHED,
				(facts.now() < ownEnd) ? WaitSettings.DEADLINE : WaitSettings.BACKGROUND_WAIT);
	}

	/** What the exit does next. */
	enum Action {

		/** It waits for known work or for tasks. */
		WAIT_IN_FULL,

		/** The gate refuses new holds from now on. */
		REFUSE_HOLDS,

		/** It runs the application's shutdown code, and then waits on. */
		RUN_SHUTDOWN_CODE,

		/** It waits for background work. */
		WAIT_FOR_BACKGROUND,

		/** The wait is over. */
		GO_ON

	}

	/** What becomes of one source's work. */
	enum Treatment {

		/** It has none, or its bean is going to wait for it. */
		NOTHING,

		WAIT,

		/** The exit gives up on all of its work. */
		CUT_OFF,

		/** The exit gives up on its background work, and names that. */
		NOT_FINISHED

	}

	/**
	 * The decision on one source.
	 *
	 * @param setting what would have given the work longer, if anything
	 */
	record Ruling(Treatment treatment, long until, String setting) {

		static final Ruling NOTHING = stop(Treatment.NOTHING, "");

		static Ruling stop(Treatment treatment, String setting) {
			return new Ruling(treatment, Nanos.NEVER, setting);
		}

		boolean waits() {
			return this.treatment == Treatment.WAIT;
		}

	}

}
