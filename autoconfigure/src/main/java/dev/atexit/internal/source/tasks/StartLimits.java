package dev.atexit.internal.source.tasks;

import java.util.HashMap;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;

import dev.atexit.internal.support.Threads;
import org.jspecify.annotations.Nullable;

import org.springframework.batch.core.BatchStatus;
import org.springframework.batch.core.job.AbstractJob;
import org.springframework.batch.core.job.JobExecution;
import org.springframework.batch.core.repository.JobRepository;
import org.springframework.batch.core.scope.context.JobSynchronizationManager;
import org.springframework.batch.core.step.Step;
import org.springframework.batch.core.step.StepExecution;

/**
 * Tells whether the steps of one job execution could be started again. That takes the job
 * repository and perhaps job-scoped beans, so it is worked out on a thread of its own,
 * and only when an exit wants to stop the job.
 */
final class StartLimits {

	private final Map<String, CompletableFuture<Limit>> steps = new HashMap<>();

	/**
	 * The names of the steps that are no further work when they run: partitions, for
	 * which their step stands, and the steps around one that has reached its limit.
	 */
	private final Set<String> shells = ConcurrentHashMap.newKeySet();

	private final AbstractJob job;

	private final JobExecution execution;

	private final @Nullable JobRepository repository;

	StartLimits(AbstractJob job, JobExecution execution, @Nullable JobRepository repository) {
		this.job = job;
		this.execution = execution;
		this.repository = repository;
	}

	/**
	 * Tells whether the steps' start limits allow a restart. It never blocks, and returns
	 * false until the answer has been worked out. After a step that has reached its
	 * limit, it stays false until another step runs, since the job may be about to
	 * complete.
	 */
	boolean allowARestart() {
		boolean allowed = true;
		boolean anyReached = false;
		boolean anyRunning = false;
		for (StepExecution step : this.execution.getStepExecutions()) {
			Limit limit = this.steps
				.computeIfAbsent(step.getStepName(),
						(name) -> CompletableFuture.supplyAsync(() -> limitOf(name),
								(task) -> Threads.startDaemon("atexit-call", task)))
				.getNow(Limit.REACHED_FOR_EVERY_RESTART);
			BatchStatus status = step.getStatus();
			allowed &= limit == Limit.NOT_REACHED || (limit == Limit.REACHED && status == BatchStatus.COMPLETED);
			anyReached |= limit != Limit.NOT_REACHED;
			anyRunning |= status.isRunning() && !this.shells.contains(step.getStepName());
		}
		return allowed && (anyRunning || !anyReached);
	}

	@SuppressWarnings("removal")
	private Limit limitOf(String name) {
		JobSynchronizationManager.register(this.execution);
		try {
			FoundStep found = FoundStep.named(name, this.job).orElse(null);
			if (found == null) {
				this.shells.add(name);
				return Limit.NOT_REACHED;
			}
			Step step = found.step();
			if (step.getStartLimit() == Integer.MAX_VALUE
					|| (step.getStartLimit() > 1 && this.repository != null && this.repository
						.getStepExecutionCount(this.execution.getJobInstance(), name) < step.getStartLimit())) {
				return Limit.NOT_REACHED;
			}
			this.shells.addAll(found.around());
			return step.isAllowStartIfComplete() ? Limit.REACHED_FOR_EVERY_RESTART : Limit.REACHED;
		}
		catch (Exception | LinkageError ex) {
			return Limit.NOT_REACHED; // Nearly all steps have no limit.
		}
		finally {
			JobSynchronizationManager.close();
		}
	}

	private enum Limit {

		NOT_REACHED,

		/** A restart fails unless the step has completed. */
		REACHED,

		/** A restart runs the step again even if it has completed, and so fails. */
		REACHED_FOR_EVERY_RESTART

	}

}
