package dev.atexit.process.comparison;

import dev.atexit.process.comparison.Comparison.Difference;
import dev.atexit.process.comparison.Comparison.Kind;
import dev.atexit.process.comparison.ScenarioWork.Ending;

/**
 * The only ways in which the guarantees allow a run to be worse than Boot alone. Each has
 * a row in the README. None holds with the cautious settings.
 */
enum ComparisonExemption {

	/**
	 * An endless task cannot be told from slow work. It has until the limit, unless
	 * {@code atexit.loops} names it.
	 */
	A_LOOP_THAT_PASSES_FOR_A_JOB {
		@Override
		boolean covers(Comparison comparison, Difference difference) {
			ComparisonLimits limits = comparison.limits();
			ScenarioWork work = difference.work();
			if (difference.kind() == Kind.LOST_RUNS) {
				return limits.passesForAJob(work);
			}
			return endsByTheLimit(comparison, difference)
					&& comparison.scenario().has((task) -> limits.passesForAJob(task) && !limits.isToldInTime(task));
		}
	},

	/** A loop that only late code ends has had its time by then. */
	AN_UNNAMED_LOOP_IS_CUT_OFF {
		@Override
		boolean covers(Comparison comparison, Difference difference) {
			return difference.kind() == Kind.LOST_WORK && difference.detail().equals("last")
					&& comparison.limits().passesForAJob(difference.work())
					&& !comparison.limits().isToldInTime(difference.work());
		}
	},

	/** A job, a message or a request is awaited until the limit, whatever it does. */
	KNOWN_WORK_THAT_NEVER_ENDS {
		@Override
		boolean covers(Comparison comparison, Difference difference) {
			return endsByTheLimit(comparison, difference)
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
		return comparison.mode() == ComparisonMode.BOOT && covers(comparison, difference);
	}

	abstract boolean covers(Comparison comparison, Difference difference);

	static boolean endsByTheLimit(Comparison comparison, Difference difference) {
		return difference.kind() == Kind.LATE && comparison.lateness(ComparisonLimits.LIMIT).isEmpty();
	}

}
