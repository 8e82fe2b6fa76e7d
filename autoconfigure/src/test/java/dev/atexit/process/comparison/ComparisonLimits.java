package dev.atexit.process.comparison;

import dev.atexit.process.comparison.ScenarioWork.Ending;
import dev.atexit.process.comparison.ScenarioWork.Policy;

/**
 * How long the starter may wait for the work of a {@link Scenario}. This follows from the
 * scenario alone. Times are milliseconds since the trigger.
 */
record ComparisonLimits(Scenario scenario) {

	/** When the wait for tasks and jobs ends. */
	static final int LIMIT = 20_000;

	static final int BACKGROUND_WAIT = 5000;

	/** Returns when the work has ended that the exit sees to its end. */
	int endOfAwaitedWork() {
		return this.scenario.works()
			.stream()
			.filter((work) -> isAwaitedToItsEnd(work) || isABacklog(work))
			.mapToInt((work) -> work.shape().length)
			.max()
			.orElse(0);
	}

	/** Returns the time that the exit may then spend on work that may be a loop. */
	int backgroundWait() {
		return this.scenario.has(this::mayUseTheBackgroundWait) ? BACKGROUND_WAIT : 0;
	}

	/** Returns when the wait for this one kind of work ends at the latest. */
	int endOfWaitFor(ScenarioWork work) {
		if (work.isEndlessKnownWork() || (passesForAJob(work) && !isToldInTime(work))) {
			return LIMIT;
		}
		return ((isAwaitedToItsEnd(work) || isABacklog(work)) ? work.shape().length : 0)
				+ (mayUseTheBackgroundWait(work) ? BACKGROUND_WAIT : 0);
	}

	private boolean mayUseTheBackgroundWait(ScenarioWork work) {
		if (work.shape().isEndless()) {
			return !isALoop(work);
		}
		return !(work.shape().endsByItself() && isAwaitedToItsEnd(work));
	}

	/** Tells whether it is known work or a task that nobody cancels. */
	boolean isAwaitedToItsEnd(ScenarioWork work) {
		return work.place().runsKnownWork()
				|| (runsTasks(work) && work.policy() != Policy.CANCEL && !this.scenario.failsRefresh());
	}

	private boolean runsTasks(ScenarioWork work) {
		return work.place().runsSpringTasks() || work.place().isAnotherExecutorBean();
	}

	private boolean isABacklog(ScenarioWork work) {
		return work.shape().isAQueue() && work.place().isAnotherExecutorBean();
	}

	/** Tells whether the exit does not wait for it at all. */
	boolean isALoop(ScenarioWork work) {
		return this.scenario.namesLoops() && !work.place().runsKnownWork()
				&& (work.shape().isEndless() || work.shape().hasASender());
	}

	/** Tells whether it is an endless task that the starter has to take for a job. */
	boolean passesForAJob(ScenarioWork work) {
		// A sender has an executor of its own, which is never set to cancel.
		return (work.isEndlessTask() || (work.shape().isEndless() && runsTasks(work))) && !isALoop(work)
				&& work.shape() != ScenarioWork.Shape.QUEUE_LOOP && !this.scenario.failsRefresh()
				&& (work.policy() != Policy.CANCEL || work.shape().hasASender());
	}

	/** Tells whether it is told to end before the exit waits for it. */
	boolean isToldInTime(ScenarioWork work) {
		return work.ending() == Ending.FIRST_STOP;
	}

}
