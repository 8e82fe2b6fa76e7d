package dev.atexit.internal.tasks;

import java.time.LocalDateTime;
import java.time.ZoneId;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.function.Predicate;

import dev.atexit.internal.context.SpringTaskInternals;
import dev.atexit.internal.support.ThreadStack;
import dev.atexit.internal.support.Waits;
import dev.atexit.internal.work.ExitNotice;
import org.jspecify.annotations.Nullable;

import org.springframework.batch.core.BatchStatus;
import org.springframework.batch.core.job.JobExecution;
import org.springframework.batch.core.step.StepExecution;
import org.springframework.batch.core.step.job.JobStep;

/**
 * One running Batch job, and when it is told to stop. That flags the live objects, and
 * leaves the repository to the job's own thread: {@code JobOperator.stop} would race with
 * it there. Created on that thread.
 */
final class BatchRun {

	final Thread thread = Thread.currentThread();

	final JobExecution execution;

	/** The job whose {@link JobStep} has launched this one. */
	final @Nullable BatchRun parent;

	private final Stop stop;

	private final StartLimits startLimits;

	/** A listener container waits for its listener as a pool does for its task. */
	private final boolean inListener = SpringTaskInternals.isInListenerContainer(ThreadStack.of(this.thread));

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

	void stopIfDue(Set<ExitNotice> notices, Predicate<Thread> runsTask) {
		// A job that begins anew starts its steps in a new instance, so their limits do
		// not count.
		if ((this.told || (this.stop != Stop.NEVER && isDue(notices, runsTask)))
				&& (this.stop == Stop.AND_BEGIN_ANEW || this.startLimits.allowARestart())) {
			tell();
		}
	}

	private boolean isDue(Set<ExitNotice> notices, Predicate<Thread> runsTask) {
		if (this.parent != null) {
			return this.parent.told;
		}
		if (!notices.contains(ExitNotice.STOP)) {
			return false;
		}
		if (this.awaitedBySpring == null) {
			this.awaitedBySpring = this.inListener || runsTask.test(this.thread);
		}
		return !this.awaitedBySpring
				|| (notices.contains(ExitNotice.TIME_IS_SHORT) && this.stop == Stop.AND_RESUME && isInAPlainStep());
	}

	/** Between two steps it may be about to complete. */
	private boolean isInAPlainStep() {
		List<StepExecution> running = runningSteps();
		return !running.isEmpty() && running.stream().allMatch((step) -> hasBegun(step) && !isJobStep(step));
	}

	/** A {@link JobStep} that is flagged cannot be restarted if its job completes. */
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

	/** A step notes its type as it begins. One that has no type is given a moment. */
	private static boolean hasBegun(StepExecution step) {
		LocalDateTime created = step.getCreateTime();
		return step.getExecutionContext().containsKey(SpringTaskInternals.STEP_TYPE)
				|| created.plus(Waits.SHORT_WAIT).isBefore(LocalDateTime.now(ZoneId.systemDefault()));
	}

	private static boolean isJobStep(StepExecution step) {
		return JobStep.class.getName().equals(step.getExecutionContext().get(SpringTaskInternals.STEP_TYPE));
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

		/** It would lose the rest of it for good, or a hook has launched it. */
		NEVER,

		/** Its next run would not go on from there. */
		AND_BEGIN_ANEW,

		AND_RESUME

	}

}
