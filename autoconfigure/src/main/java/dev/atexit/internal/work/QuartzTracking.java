package dev.atexit.internal.work;

import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.WeakHashMap;

import dev.atexit.internal.context.SpringInternals;
import dev.atexit.internal.exit.WorkInFlight;
import dev.atexit.internal.exit.WorkItem;
import dev.atexit.internal.exit.WorkSource;
import dev.atexit.internal.support.ThreadStack;
import org.quartz.JobExecutionContext;
import org.quartz.JobKey;
import org.quartz.SchedulerException;
import org.quartz.core.JobRunShell;
import org.quartz.listeners.JobListenerSupport;

import org.springframework.beans.factory.config.BeanPostProcessor;
import org.springframework.core.PriorityOrdered;
import org.springframework.scheduling.quartz.SchedulerFactoryBean;

/** Makes the jobs of each Quartz scheduler known to the exit. Spring stops new ones. */
public final class QuartzTracking implements BeanPostProcessor, PriorityOrdered {

	private final WorkInFlight work;

	public QuartzTracking(WorkInFlight work) {
		this.work = work;
	}

	@Override
	public Object postProcessAfterInitialization(Object bean, String name) {
		if (bean instanceof SchedulerFactoryBean factory) {
			try {
				Jobs jobs = new Jobs(factory);
				factory.getScheduler().getListenerManager().addJobListener(jobs);
				this.work.add(name, jobs);
			}
			catch (SchedulerException | RuntimeException ex) {
				// A mock, or a remote scheduler.
			}
		}
		return bean;
	}

	@Override
	public int getOrder() {
		return LOWEST_PRECEDENCE;
	}

	private static final class Jobs extends JobListenerSupport implements WorkSource {

		private final Map<Thread, JobKey> lastJobs = new WeakHashMap<>();

		private final SchedulerFactoryBean factory;

		private Jobs(SchedulerFactoryBean factory) {
			this.factory = factory;
		}

		@Override
		public String getName() {
			return "atexit";
		}

		@Override
		public synchronized void jobToBeExecuted(JobExecutionContext context) {
			this.lastJobs.put(Thread.currentThread(), context.getJobDetail().getKey());
		}

		/**
		 * The job store is updated after the last listener, so only the stack shows the
		 * end.
		 */
		@Override
		public synchronized List<WorkItem> items() {
			return this.lastJobs.entrySet()
				.stream()
				.filter((job) -> ThreadStack.of(job.getKey()).isIn(List.of(JobRunShell.class.getName())))
				.map((job) -> new WorkItem("the Quartz job '" + job.getValue() + "'", job.getKey()))
				.toList();
		}

		@Override
		public Duration ownWait() {
			return SpringInternals.waitOnDestroy(this.factory);
		}

	}

}
