package dev.atexit.internal.source.tasks;

import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.WeakHashMap;

import dev.atexit.ExitGate;
import dev.atexit.internal.support.JdkInternals;
import dev.atexit.internal.support.ThreadStack;
import dev.atexit.internal.support.Threads;
import dev.atexit.internal.work.ShutdownPolicy;
import dev.atexit.internal.work.WorkControl;
import dev.atexit.internal.work.WorkInFlight;
import dev.atexit.internal.work.WorkItem;
import dev.atexit.internal.work.WorkKind;
import dev.atexit.internal.work.WorkSnapshot;
import dev.atexit.internal.work.WorkSource;
import org.apache.commons.logging.LogFactory;
import org.jspecify.annotations.Nullable;
import org.quartz.InterruptableJob;
import org.quartz.JobExecutionContext;
import org.quartz.JobExecutionException;
import org.quartz.JobKey;
import org.quartz.Scheduler;
import org.quartz.SchedulerException;
import org.quartz.core.JobRunShell;
import org.quartz.listeners.JobListenerSupport;
import org.quartz.listeners.SchedulerListenerSupport;

import org.springframework.beans.factory.config.BeanPostProcessor;
import org.springframework.core.PriorityOrdered;
import org.springframework.scheduling.quartz.SchedulerFactoryBean;

/**
 * Makes the jobs of each Quartz scheduler known to the exit. Spring itself keeps new jobs
 * from starting.
 */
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
				ExitGate gate = this.work.gate();
				factory.getScheduler().getListenerManager().addJobListener(jobs);
				factory.getScheduler().getListenerManager().addSchedulerListener(new SchedulerListenerSupport() {
					@Override
					public void schedulerInStandbyMode() {
						if (gate.isExiting()) {
							jobs.startNoMoreJobs();
						}
					}
				});
				this.work.add(name, WorkKind.KNOWN_WORK, jobs);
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

	private static final class Jobs extends JobListenerSupport implements WorkSource, WorkControl {

		private final Map<Thread, Firing> lastJobs = new WeakHashMap<>();

		/** The running jobs that can be interrupted, and have not been. */
		private final Map<Thread, InterruptableJob> interruptible = new WeakHashMap<>();

		/** The threads that are between the two calls of this listener. */
		private final Set<Thread> executing = Collections.newSetFromMap(new WeakHashMap<>());

		private final SchedulerFactoryBean factory;

		private final Scheduler scheduler;

		private Jobs(SchedulerFactoryBean factory) {
			this.factory = factory;
			this.scheduler = factory.getScheduler();
		}

		@Override
		public String getName() {
			return "atexit";
		}

		@Override
		public synchronized void jobToBeExecuted(JobExecutionContext context) {
			this.lastJobs.put(Thread.currentThread(),
					new Firing(context.getJobDetail().getKey(), context.getFireInstanceId()));
			this.executing.add(Thread.currentThread());
			if (context.getJobInstance() instanceof InterruptableJob job) {
				this.interruptible.put(Thread.currentThread(), job);
			}
		}

		@Override
		public synchronized void jobWasExecuted(JobExecutionContext context, @Nullable JobExecutionException failure) {
			this.interruptible.remove(Thread.currentThread());
			this.executing.remove(Thread.currentThread());
		}

		/**
		 * The job store is updated after the last listener, so only the stack shows the
		 * end.
		 */
		@Override
		public synchronized List<WorkItem> items(WorkSnapshot snapshot) {
			return this.lastJobs.entrySet()
				.stream()
				.filter((job) -> isInAJob(job.getKey(), snapshot.stackOf(job.getKey())))
				.map((job) -> new WorkItem(job.getValue(), "the Quartz job '" + job.getValue().job() + "'",
						job.getKey()))
				.toList();
		}

		/** If another listener throws, this one is not told of the job's end. */
		private boolean isInAJob(Thread thread, ThreadStack stack) {
			return stack.isIn(List.of(JobRunShell.class.getName()))
					|| (this.executing.contains(thread) && JdkInternals.mayBeShortened(stack.frames()));
		}

		/**
		 * Standby does not stop a scheduler that is waiting for a free worker. It would
		 * start one more job, only for the exit to cut that off.
		 */
		private void startNoMoreJobs() {
			try {
				if (this.scheduler.isInStandbyMode()) {
					SpringTaskInternals.haltQuartz(this.factory);
				}
			}
			catch (SchedulerException ex) {
				// It has been shut down.
			}
		}

		/** Does now what the scheduler is set to do when it shuts down. */
		@Override
		public synchronized void letWorkEnd() {
			startNoMoreJobs();
			if (!this.interruptible.isEmpty() && SpringTaskInternals.interruptsJobs(this.factory)) {
				List<InterruptableJob> jobs = List.copyOf(this.interruptible.values());
				this.interruptible.clear();
				jobs.forEach((job) -> Threads.startDaemon("atexit-call", () -> interrupt(job)));
			}
		}

		private void interrupt(InterruptableJob job) {
			try {
				job.interrupt();
			}
			catch (SchedulerException | RuntimeException ex) {
				LogFactory.getLog("dev.atexit").warn("A Quartz job could not be interrupted", ex);
			}
		}

		@Override
		public ShutdownPolicy policy() {
			return SpringTaskInternals.policyOf(this.factory);
		}

	}

	private record Firing(JobKey job, String id) {
	}

}
