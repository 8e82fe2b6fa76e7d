package dev.atexit.internal.work;

import java.util.function.Consumer;

import dev.atexit.internal.exit.WorkInFlight;

import org.springframework.batch.core.job.AbstractJob;
import org.springframework.beans.factory.config.BeanPostProcessor;
import org.springframework.core.PriorityOrdered;

/**
 * Has each Spring Batch job bean tell the exit of its executions. Created on the thread
 * that starts the application.
 */
public final class BatchTracking implements BeanPostProcessor, PriorityOrdered {

	private final BatchJobs jobs;

	private final boolean enabled;

	public BatchTracking(WorkInFlight work, Consumer<String> notFinished, boolean enabled) {
		this.enabled = enabled;
		this.jobs = new BatchJobs(Thread.currentThread(), notFinished);
		if (enabled) {
			work.add("atExitBatchJobs", this.jobs);
		}
	}

	@Override
	public Object postProcessAfterInitialization(Object bean, String name) {
		if (this.enabled && bean instanceof AbstractJob job) {
			job.registerJobExecutionListener(this.jobs.listenerFor(job));
		}
		return bean;
	}

	@Override
	public int getOrder() {
		return LOWEST_PRECEDENCE;
	}

}
