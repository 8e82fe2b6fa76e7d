package dev.atexit.process.comparison;

import dev.atexit.process.comparison.Scenario.Way;
import dev.atexit.process.comparison.ScenarioWork.Ending;
import dev.atexit.process.comparison.ScenarioWork.Policy;

/**
 * How long the starter may wait for the work of a {@link Scenario}. This follows from the
 * scenario alone. Times are milliseconds since the trigger.
 */
record ComparisonLimits(Scenario scenario, boolean guesses) {

	/** When the wait for tasks and jobs ends. */
	static final int DEADLINE = 25_000;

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
			return DEADLINE;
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
		return work.place().runsSpringTasks() || (!this.guesses && work.place().isAnotherExecutorBean());
	}

	/**
	 * Tells whether the shutdown code waits for this work, beside a loop from the start.
	 */
	boolean putsOffTheShutdownCode(ScenarioWork work) {
		boolean keepsRunning = work.hasASchedule()
				? work.place() == ScenarioWork.Place.SCHEDULER && work.policy().awaits()
				: work.place().compareTo(ScenarioWork.Place.PRIVATE_POOL) < 0
						&& (!work.early() || !work.shape().isEndless());
		return this.guesses && keepsRunning
				&& this.scenario.has((loop) -> loop != work && loop.early() && passesForAJob(loop));
	}

	private boolean isABacklog(ScenarioWork work) {
		return work.shape().isAQueue() && work.place().isAnotherExecutorBean();
	}

	/** Tells whether the exit does not wait for it at all. */
	boolean isALoop(ScenarioWork work) {
		return (this.guesses && work.isEvidentLoop()) || (this.scenario.namesLoops() && !work.place().runsKnownWork()
				&& (work.shape().isEndless() || work.shape().hasASender()));
	}

	/** Tells whether it is an endless task that the starter has to take for a job. */
	boolean passesForAJob(ScenarioWork work) {
		// A sender has an executor of its own, which is never set to cancel.
		return (work.isEndlessTask() || (work.shape().isEndless() && runsTasks(work))) && !isALoop(work)
				&& !this.scenario.failsRefresh() && (work.policy() != Policy.CANCEL || work.shape().hasASender());
	}

	/**
	 * Tells whether it is told to end once the background wait has passed, if not before.
	 * On a signal that is when the JVM's hooks start.
	 */
	boolean isToldInTime(ScenarioWork work) {
		return work.ending() == Ending.FIRST_STOP || (this.guesses && ((work.early() && work.ending().isShutdownCode())
				|| (work.ending() == Ending.JVM_HOOK && this.scenario.way() == Way.SIGTERM)));
	}

}
