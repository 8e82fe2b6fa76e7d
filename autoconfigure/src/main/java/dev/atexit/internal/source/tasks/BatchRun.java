package dev.atexit.internal.source.tasks;

import java.time.LocalDateTime;
import java.time.ZoneId;
import java.util.List;
import java.util.Optional;
import java.util.function.Predicate;

import dev.atexit.internal.support.Waits;
import org.jspecify.annotations.Nullable;

import org.springframework.batch.core.BatchStatus;
import org.springframework.batch.core.job.JobExecution;
import org.springframework.batch.core.step.Step;
import org.springframework.batch.core.step.StepExecution;
import org.springframework.batch.core.step.job.JobStep;

/**
 * One running Batch job, and the decision when to stop it. A stop only sets flags on the
 * job's objects in memory, and leaves it to the job's own thread to update the
 * repository; {@code JobOperator.stop} would race with that thread. Created on the job's
 * thread.
 */
@SuppressWarnings("removal") // STEP_TYPE_KEY is a constant, which the compiler copies.
final class BatchRun {

	final Thread thread = Thread.currentThread();

	final JobExecution execution;

	/** The job whose {@link JobStep} has launched this one. */
	final @Nullable BatchRun parent;

	private final Stop stop;

	private final StartLimits startLimits;

	/** A listener container waits for its listener as a pool does for its task. */
	private final boolean inListener = SpringTaskInternals.isCalledByListenerContainer();

	private @Nullable Boolean awaitedBySpring;

	private boolean told;

	BatchRun(JobExecution execution, @Nullable BatchRun parent, Stop stop, StartLimits startLimits) {
		this.startLimits = startLimits;
		this.execution = execution;
		this.parent = parent;
		this.stop = stop;
	}

	String name() {
		return "the Batch job '" + this.execution.getJobInstance().getJobName() + "'";
	}

	void stopIfDue(boolean wanted, boolean inTasksToo, Predicate<Thread> runsTask) {
		// A job that begins anew starts its steps in a new instance, so their limits do
		// not count.
		if ((this.told || (this.stop != Stop.NEVER && isDue(wanted, inTasksToo, runsTask)))
				&& (this.stop == Stop.AND_BEGIN_ANEW || this.startLimits.allowARestart())) {
			tell();
		}
	}

	private boolean isDue(boolean wanted, boolean inTasksToo, Predicate<Thread> runsTask) {
		if (this.parent != null) {
			return this.parent.told;
		}
		if (!wanted) {
			return false;
		}
		if (this.awaitedBySpring == null) {
			this.awaitedBySpring = this.inListener || runsTask.test(this.thread);
		}
		return !this.awaitedBySpring || (inTasksToo && this.stop == Stop.AND_RESUME && isInAPlainStep());
	}

	/**
	 * Tells whether the job is inside a step, and none of its running steps is a
	 * {@link JobStep}. A job that is between two steps may be about to complete.
	 */
	private boolean isInAPlainStep() {
		List<StepExecution> running = runningSteps();
		return !running.isEmpty() && running.stream().allMatch((step) -> hasBegun(step) && !isJobStep(step));
	}

	/**
	 * Tells the job to stop. A {@link JobStep} is not flagged, since it could not be
	 * restarted if its nested job then completed.
	 */
	void tell() {
		this.told = true;
		List<StepExecution> running = runningSteps();
		running.stream().filter((step) -> hasBegun(step) && !isJobStep(step)).forEach(StepExecution::setTerminateOnly);
		if (running.isEmpty() && this.execution.getStatus() == BatchStatus.STARTED) {
			this.execution.setStatus(BatchStatus.STOPPING); // No next step begins.
		}
	}

	private List<StepExecution> runningSteps() {
		return this.execution.getStepExecutions().stream().filter((step) -> step.getStatus().isRunning()).toList();
	}

	/**
	 * Tells whether a step has begun. A step records its type as it begins; one that
	 * records none counts as begun shortly after its creation.
	 */
	private static boolean hasBegun(StepExecution step) {
		LocalDateTime created = step.getCreateTime();
		return step.getExecutionContext().containsKey(Step.STEP_TYPE_KEY)
				|| created.plus(Waits.SHORT_WAIT).isBefore(LocalDateTime.now(ZoneId.systemDefault()));
	}

	private static boolean isJobStep(StepExecution step) {
		return JobStep.class.getName().equals(step.getExecutionContext().get(Step.STEP_TYPE_KEY));
	}

	/** Returns what the report says of a job that has ended. */
	Optional<String> describeIfStopped() {
		if (!this.told || this.execution.getStatus() != BatchStatus.STOPPED) {
			return Optional.empty();
		}
		return Optional.of(name() + ", which was stopped and " + ((this.stop == Stop.AND_RESUME)
				? "can be restarted with the same parameters" : "whose next run begins anew"));
	}

	/** What a stop would do to the job. */
	enum Stop {

		/**
		 * The job is never stopped: it could not be restarted, or the shutdown itself has
		 * launched it.
		 */
		NEVER,

		/** The job may be stopped, but its next run begins anew instead of resuming. */
		AND_BEGIN_ANEW,

		AND_RESUME

	}

}
