package dev.atexit.process.comparison;

import dev.atexit.process.comparison.Comparison.Difference;
import dev.atexit.process.comparison.Comparison.Kind;
import dev.atexit.process.comparison.Scenario.Way;
import dev.atexit.process.comparison.ScenarioWork.Ending;

/**
 * The only ways in which the guarantees allow a run to be worse than Boot alone. Each has
 * a row in the README. None holds with the cautious settings, or against the release.
 */
enum ComparisonExemption {

	/**
	 * An endless task that began after the start, or that no shutdown code stops, cannot
	 * be told from slow work. It has until the deadline, unless {@code atexit.loops}
	 * names it.
	 */
	A_LOOP_THAT_PASSES_FOR_A_JOB {
		@Override
		boolean covers(Comparison comparison, Difference difference) {
			ComparisonLimits limits = comparison.limits();
			ScenarioWork work = difference.work();
			if (difference.kind() == Kind.LOST_RUNS) {
				// The exit stops waiting for a refused sender only if it is from the
				// start.
				return limits.passesForAJob(work) && !work.early();
			}
			return endsByTheDeadline(comparison, difference)
					&& comparison.scenario().has((task) -> limits.passesForAJob(task) && !limits.isToldInTime(task));
		}
	},

	/** A loop from the start waits with the shutdown code, for 20 s at most. */
	THE_SHUTDOWN_CODE_IS_PUT_OFF {
		@Override
		boolean covers(Comparison comparison, Difference difference) {
			return endsByTheDeadline(comparison, difference)
					&& comparison.scenario().has(comparison.limits()::putsOffTheShutdownCode);
		}
	},

	/**
	 * The early flush waits only for Spring's schedules, for as long as a loop can spare
	 * the time, and for later work on an executor bean.
	 */
	OTHER_WORK_WRITES_AFTER_AN_EARLY_FLUSH {
		@Override
		boolean covers(Comparison comparison, Difference difference) {
			ScenarioWork work = difference.work();
			boolean isAwaited = work.hasASchedule()
					? work.place().runsSpringTasks() && !comparison.scenario().has((other) -> other.shape().isEndless())
					: !work.early() && work.shape().endsByItself() && !work.place().runsBackgroundThreads();
			return difference.kind() == Kind.MISSED_THE_FLUSH && comparison.limits().guesses() && !isAwaited
					&& !difference.detail().equals("index");
		}
	},

	/** Without guesses, a loop that only late code ends has had its time by then. */
	AN_UNNAMED_LOOP_IS_CUT_OFF {
		@Override
		boolean covers(Comparison comparison, Difference difference) {
			return !comparison.limits().guesses() && difference.kind() == Kind.LOST_WORK
					&& difference.detail().equals("last") && comparison.limits().passesForAJob(difference.work())
					&& !comparison.limits().isToldInTime(difference.work());
		}
	},

	/** A job, a message or a request is awaited until the deadline, whatever it does. */
	KNOWN_WORK_THAT_NEVER_ENDS {
		@Override
		boolean covers(Comparison comparison, Difference difference) {
			return endsByTheDeadline(comparison, difference)
					&& comparison.scenario().has(ScenarioWork::isEndlessKnownWork);
		}
	},

	/**
	 * While the exit waits for other work, a sender that nothing has stopped yet goes on
	 * handing messages to an executor that has.
	 */
	A_SENDER_GOES_ON_BESIDE_OTHER_WORK {
		@Override
		boolean covers(Comparison comparison, Difference difference) {
			ScenarioWork sender = difference.work();
			return difference.kind() == Kind.LOST_RUNS && comparison.scenario()
				.has((other) -> other != sender
						&& !comparison.losesMoreRuns(sender, comparison.limits().endOfWaitFor(other)));
		}
	},

	/**
	 * After the endpoint or a failed start, Boot alone lives as long as any thread. The
	 * starter gives the threads 5 s after the close, and ends the process.
	 */
	THE_PROCESS_ENDS {
		@Override
		boolean covers(Comparison comparison, Difference difference) {
			Way way = comparison.scenario().way();
			ScenarioWork work = difference.work();
			return difference.kind() == Kind.LOST_WORK && (way == Way.ENDPOINT || way == Way.FAILED_START)
					&& !comparison.limits().isAwaitedToItsEnd(work)
					&& finishedAfterTheBackgroundWait(comparison, difference);
		}
	},

	/**
	 * The destroy methods come later. One that interrupts whatever is running then hits
	 * other tasks of the queue, though no more.
	 */
	ITS_OWN_INTERRUPT_COMES_LATER {
		@Override
		boolean covers(Comparison comparison, Difference difference) {
			ScenarioWork work = difference.work();
			return difference.kind() == Kind.LOST_WORK && work.ending() == Ending.INTERRUPT && work.shape().isAQueue()
					&& comparison.judged().finished(work).size() >= comparison.judge().finished(work).size();
		}
	},

	/**
	 * A task that outlasts its executor's period runs on after its clients are closed.
	 * The starter cannot see whether it then succeeds, so the exit code is 70 either way.
	 */
	A_TASK_OUTLASTS_ITS_PERIOD {
		@Override
		boolean covers(Comparison comparison, Difference difference) {
			return difference.kind() == Kind.STATUS && difference.detail().equals("70")
					&& comparison.scenario()
						.has((work) -> work.place().runsSpringTasks() && work.policy().period > 0
								&& work.shape().length > work.policy().period);
		}
	},

	/** The exit does not wait for a named loop, and so neither for its last item. */
	THE_USER_HAS_NAMED_THE_LOOP {
		@Override
		boolean covers(Comparison comparison, Difference difference) {
			return difference.kind() == Kind.LOST_WORK && difference.detail().equals("last")
					&& comparison.scenario().namesLoops() && difference.work().shape().isEndless();
		}
	};

	boolean excuses(Comparison comparison, Difference difference) {
		return (comparison.mode() == ComparisonMode.BOOT || comparison.mode() == ComparisonMode.NO_GUESSES)
				&& covers(comparison, difference);
	}

	abstract boolean covers(Comparison comparison, Difference difference);

	static boolean endsByTheDeadline(Comparison comparison, Difference difference) {
		return difference.kind() == Kind.LATE && comparison.lateness(ComparisonLimits.DEADLINE).isEmpty();
	}

	static boolean finishedAfterTheBackgroundWait(Comparison comparison, Difference difference) {
		return comparison.judge()
			.finished(difference.work())
			.get(difference.detail()) > ComparisonLimits.BACKGROUND_WAIT;
	}

}
