package dev.atexit.internal.source.tasks;

import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.WeakHashMap;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.FutureTask;
import java.util.function.BooleanSupplier;
import java.util.stream.Stream;

import javax.sql.DataSource;

import dev.atexit.internal.context.SpringInternals;
import dev.atexit.internal.hooks.HookRegistry;
import dev.atexit.internal.support.JdkInternals;
import dev.atexit.internal.support.JvmThreads;
import dev.atexit.internal.support.Nanos;
import dev.atexit.internal.support.Polling;
import dev.atexit.internal.support.ThreadStack;
import dev.atexit.internal.support.Threads;
import dev.atexit.internal.support.Waits;
import dev.atexit.internal.work.ShutdownPolicy;
import dev.atexit.internal.work.TrackedSource;
import dev.atexit.internal.work.WorkControl;
import dev.atexit.internal.work.WorkInFlight;
import dev.atexit.internal.work.WorkItem;
import dev.atexit.internal.work.WorkKind;
import dev.atexit.internal.work.WorkSnapshot;
import dev.atexit.internal.work.WorkSource;
import org.jspecify.annotations.Nullable;

import org.springframework.aop.scope.ScopedObject;
import org.springframework.batch.core.job.AbstractJob;
import org.springframework.batch.core.job.JobExecution;
import org.springframework.batch.core.listener.JobExecutionListener;
import org.springframework.batch.core.repository.JobRepository;
import org.springframework.batch.core.repository.support.ResourcelessJobRepository;
import org.springframework.beans.BeanWrapper;
import org.springframework.beans.BeanWrapperImpl;
import org.springframework.beans.BeansException;
import org.springframework.beans.factory.config.BeanPostProcessor;
import org.springframework.core.PriorityOrdered;

/**
 * The Batch jobs that run in this process. Created on the thread that starts the
 * application.
 */
public final class BatchJobs implements WorkSource, WorkControl, BeanPostProcessor, PriorityOrdered {

	/**
	 * A job writes to the repository before its first listener and after its last, and
	 * Boot's runner then publishes the result for the exit code.
	 */
	private static final List<String> BATCH_CODE = List.of("org.springframework.batch.core.",
			"org.springframework.boot.batch.");

	/** A parent comes before its child. */
	private final List<BatchRun> running = new ArrayList<>();

	private final Map<Thread, LastJob> lastJobs = new WeakHashMap<>();

	/** For the data sources: whether they are in memory. */
	private final Set<Boolean> inMemory = ConcurrentHashMap.newKeySet();

	private final WorkInFlight work;

	private final boolean enabled;

	private volatile boolean resourceless;

	private volatile @Nullable JobRepository repository;

	/** Null until an exit begins. */
	private @Nullable BooleanSupplier stopIsWanted;

	private long stopInTasksFrom = Nanos.NEVER;

	private boolean watching;

	private long workerExited = Nanos.NEVER;

	public BatchJobs(WorkInFlight work, boolean enabled) {
		this.lastJobs.put(Thread.currentThread(), new LastJob("the launch of a Batch job", Nanos.now()));
		this.work = work;

		this.enabled = enabled;
		if (enabled) {
			work.add("atExitBatchJobs", WorkKind.KNOWN_WORK, this);
		}
	}

	@Override
	public Object postProcessAfterInitialization(Object bean, String name) {
		this.resourceless |= bean instanceof ResourcelessJobRepository;
		if (bean instanceof JobRepository found) {
			this.repository = found;
		}
		if (this.enabled && bean instanceof DataSource && !(bean instanceof ScopedObject)) {
			this.inMemory.add(isInMemory(bean));
		}
		if (this.enabled && bean instanceof AbstractJob job) {
			job.registerJobExecutionListener(new JobExecutionListener() {

				@Override
				public void beforeJob(JobExecution execution) {
					began(execution, stopOf(job), new StartLimits(job, execution, BatchJobs.this.repository));
				}

				@Override
				public void afterJob(JobExecution execution) {
					ended(execution);
				}

			});
		}
		return bean;
	}

	@Override
	public int getOrder() {
		return LOWEST_PRECEDENCE;
	}

	private BatchRun.Stop stopOf(AbstractJob job) {
		if (!job.isRestartable() || HookRegistry.isCalledByHook()
				|| SpringInternals.isClosing(Thread.currentThread())) {
			return BatchRun.Stop.NEVER;
		}
		boolean storesNothing = this.resourceless || this.inMemory.equals(Set.of(true));
		return (storesNothing || job.getJobParametersIncrementer() != null) ? BatchRun.Stop.AND_BEGIN_ANEW
				: BatchRun.Stop.AND_RESUME;
	}

	/**
	 * Tells from its URL whether a database is in memory. It opens no connection, since
	 * the job might need that connection.
	 */
	private static boolean isInMemory(Object dataSource) {
		try {
			BeanWrapper pool = new BeanWrapperImpl(dataSource);
			return String.valueOf(pool.getPropertyValue(pool.isReadableProperty("jdbcUrl") ? "jdbcUrl" : "url"))
				.matches("jdbc:(h2|hsqldb|derby):mem(ory)?:.*");
		}
		catch (BeansException | LinkageError ex) {
			return false;
		}
	}

	private synchronized void began(JobExecution execution, BatchRun.Stop stop, StartLimits startLimits) {
		BatchRun parent = this.running.stream()
			.filter((run) -> run.thread == Thread.currentThread())
			.reduce((outer, inner) -> inner)
			.orElse(null);
		BatchRun run = new BatchRun(execution, parent, stop, startLimits);
		this.running.add(run);
		if (parent == null) {
			this.lastJobs.put(run.thread, new LastJob(run.name(), Nanos.now()));
		}
		stopIfDue(run);
		watchJobs();
	}

	/**
	 * Executions are equal by their ids, which a repository that stores nothing repeats.
	 */
	@SuppressWarnings("ReferenceEquality")
	private synchronized void ended(JobExecution execution) {
		this.running.stream()
			.filter((run) -> run.execution == execution)
			.forEach((run) -> run.describeIfStopped().ifPresent(this.work.losses()::goesOnWithout));
		this.running.removeIf((run) -> run.execution == execution);
	}

	private void stopIfDue(BatchRun run) {
		run.stopIfDue(this.stopIsWanted != null && this.stopIsWanted.getAsBoolean(),
				Nanos.now() >= this.stopInTasksFrom,
				(thread) -> executorOf(thread, this.work.snapshot())
					.filter((policy) -> policy.ending() != ShutdownPolicy.Ending.CANCELS)
					.isPresent());
	}

	/** Returns the policy of the executor, server or worker that a thread works for. */
	private Optional<ShutdownPolicy> executorOf(Thread thread, WorkSnapshot snapshot) {
		return this.work.beans()
			.stream()
			.filter((source) -> !source.refersTo(this)
					&& WorkItem.threadsOf(snapshot.itemsOf(source)).anyMatch(thread::equals))
			.map(TrackedSource::policy)
			.findFirst();
	}

	@Override
	public synchronized void stopJobs(BooleanSupplier wanted, long inTasksFrom) {
		this.stopIsWanted = wanted;
		this.stopInTasksFrom = inTasksFrom;
		this.running.forEach(this::stopIfDue);
		watchJobs();
	}

	/** Each step of a job has to be told as it begins, so a thread follows the jobs. */
	private void watchJobs() {
		if (this.stopIsWanted != null && !this.running.isEmpty() && !this.watching) {
			this.watching = true;
			Threads.startDaemon("atexit-batch",
					() -> Polling.look(this::lookAtJobs, Boolean::booleanValue, Nanos.NEVER, Threads::sleep));
		}
	}

	/** Returns true once no job is left. */
	private synchronized boolean lookAtJobs() {
		this.running.forEach(this::stopIfDue);
		if (JvmThreads.isShuttingDown()) {
			passOverJobsThatCannotEnd();
		}
		this.watching = this.running.stream().anyMatch((run) -> run.thread.isAlive());
		return !this.watching;
	}

	/** A job waits for ever for a worker of its own that has called System.exit. */
	private void passOverJobsThatCannotEnd() {
		if (this.workerExited == Nanos.NEVER
				&& Stream.concat(Threads.all().stream(), this.work.threads(this.work.snapshot()))
					.anyMatch((thread) -> !this.lastJobs.containsKey(thread) && JdkInternals.isInSystemExit(thread)
							&& ThreadStack.of(thread).isIn(BATCH_CODE))) {
			this.workerExited = Nanos.now();
		}
		for (BatchRun run : this.running) {
			if (Nanos.now() >= Nanos.plus(this.workerExited, Waits.CLEANUP_WAIT)
					&& !this.work.waitsForTheExit(run.thread)
					&& ThreadStack.of(run.thread).isIn(List.of(FutureTask.class.getName()))
					&& run.thread.getState() == Thread.State.WAITING) {
				this.work.markWaitingForTheExit(run.thread);
				this.work.losses().goesOnWithout(run.name() + ", whose worker called System.exit");
			}
		}
	}

	/**
	 * Returns the running jobs. A job that runs as an executor's task is left to that
	 * executor if the executor waits for its tasks by itself, or if the job began after
	 * the wait did.
	 */
	@Override
	public synchronized List<WorkItem> items(WorkSnapshot snapshot) {
		return this.lastJobs.entrySet()
			.stream()
			.filter((job) -> isInAJob(job.getKey(), snapshot.stackOf(job.getKey()))
					&& executorOf(job.getKey(), snapshot)
						.filter((task) -> task.waitsByItself() || job.getValue().began() > snapshot.waitBegan)
						.isEmpty())
			.map((job) -> new WorkItem(job.getValue(), job.getValue().name(), job.getKey()))
			.toList();
	}

	private boolean isInAJob(Thread thread, ThreadStack stack) {
		return stack.isIn(BATCH_CODE) || (JdkInternals.mayBeShortened(stack.frames())
				&& this.running.stream().anyMatch((run) -> run.thread == thread));
	}

	@Override
	public ShutdownPolicy policy() {
		return ShutdownPolicy.of(ShutdownPolicy.Ending.ENDS_WITH_THE_EXIT);
	}

	private record LastJob(String name, long began) {

	}

}
