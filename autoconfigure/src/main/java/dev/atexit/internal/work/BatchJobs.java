package dev.atexit.internal.work;

import java.util.Collections;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.WeakHashMap;
import java.util.function.Consumer;

import dev.atexit.internal.context.SpringInternals;
import dev.atexit.internal.exit.WorkInFlight;
import dev.atexit.internal.exit.WorkItem;
import dev.atexit.internal.exit.WorkSource;
import dev.atexit.internal.hooks.HookRegistry;
import dev.atexit.internal.support.ThreadStack;

import org.springframework.batch.core.BatchStatus;
import org.springframework.batch.core.job.AbstractJob;
import org.springframework.batch.core.job.JobExecution;
import org.springframework.batch.core.listener.JobExecutionListener;
import org.springframework.batch.core.step.StepExecution;
import org.springframework.beans.factory.config.BeanPostProcessor;
import org.springframework.core.PriorityOrdered;

/**
 * The Batch jobs that run in this process. An exit flags the live objects, and leaves the
 * repository to the job's own thread: {@code JobOperator.stop} would race with it there.
 * Created on the thread that starts the application.
 */
public final class BatchJobs implements WorkSource, BeanPostProcessor, PriorityOrdered {

	/**
	 * A job writes to the repository before its first listener and after its last, and
	 * Boot's runner then publishes the result for the exit code.
	 */
	private static final List<String> BATCH_CODE = List.of("org.springframework.batch.core.",
			"org.springframework.boot.batch.");

	private final Set<JobExecution> stoppable = Collections.newSetFromMap(new IdentityHashMap<>());

	private final Map<Thread, String> lastJobs = new WeakHashMap<>();

	private final Consumer<String> notFinished;

	private final boolean enabled;

	private boolean exiting;

	public BatchJobs(WorkInFlight work, Consumer<String> notFinished, boolean enabled) {
		this.lastJobs.put(Thread.currentThread(), "the launch of a Batch job");
		this.notFinished = notFinished;
		this.enabled = enabled;
		if (enabled) {
			work.add("atExitBatchJobs", this);
		}
	}

	@Override
	public Object postProcessAfterInitialization(Object bean, String name) {
		if (this.enabled && bean instanceof AbstractJob job) {
			job.registerJobExecutionListener(listenerFor(job));
		}
		return bean;
	}

	@Override
	public int getOrder() {
		return LOWEST_PRECEDENCE;
	}

	private JobExecutionListener listenerFor(AbstractJob job) {
		return new JobExecutionListener() {

			@Override
			public void beforeJob(JobExecution execution) {
				// To stop a job that cannot be restarted would lose the rest of it.
				began(execution, job.isRestartable() && !HookRegistry.isCalledByHook()
						&& !SpringInternals.isClosing(Thread.currentThread()));
			}

			@Override
			public void afterJob(JobExecution execution) {
				ended(execution);
			}

		};
	}

	private synchronized void began(JobExecution execution, boolean mayStop) {
		this.lastJobs.put(Thread.currentThread(), nameOf(execution));
		if (mayStop) {
			this.stoppable.add(execution);
		}
		if (this.exiting) {
			exiting();
		}
	}

	private synchronized void ended(JobExecution execution) {
		if (this.stoppable.remove(execution) && this.exiting && execution.getStatus() == BatchStatus.STOPPED) {
			this.notFinished.accept(nameOf(execution) + ", which was stopped and can be restarted");
		}
	}

	private static String nameOf(JobExecution execution) {
		return "the Batch job '" + execution.getJobInstance().getJobName() + "'";
	}

	@Override
	public synchronized void exiting() {
		this.exiting = true;
		for (JobExecution execution : this.stoppable) {
			List<StepExecution> running = execution.getStepExecutions()
				.stream()
				.filter((step) -> step.getStatus().isRunning())
				.toList();
			running.forEach(StepExecution::setTerminateOnly);
			if (running.isEmpty() && execution.getStatus() == BatchStatus.STARTED) {
				execution.setStatus(BatchStatus.STOPPING); // No next step begins.
			}
		}
	}

	@Override
	public synchronized List<WorkItem> items() {
		return this.lastJobs.entrySet()
			.stream()
			.filter((job) -> ThreadStack.of(job.getKey()).isIn(BATCH_CODE))
			.map((job) -> new WorkItem(job.getValue(), job.getKey()))
			.toList();
	}

	@Override
	public Kind kind() {
		return Kind.STOPPING;
	}

}
