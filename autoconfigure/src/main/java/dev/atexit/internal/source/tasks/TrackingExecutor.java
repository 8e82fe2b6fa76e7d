package dev.atexit.internal.source.tasks;

import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.AbstractExecutorService;
import java.util.concurrent.Callable;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.ScheduledFuture;
import java.util.concurrent.TimeUnit;
import java.util.function.Function;

import dev.atexit.internal.support.JdkInternals;
import dev.atexit.internal.work.ShutdownPolicy;
import dev.atexit.internal.work.WorkKind;
import org.jspecify.annotations.Nullable;

import org.springframework.util.ReflectionUtils;

/**
 * Wraps one of the JDK's executors whose tasks no public method shows. Their classes are
 * not public, so no code can depend on the bean having that type.
 */
class TrackingExecutor extends AbstractExecutorService {

	final ExecutorService executor;

	final TaskThreads tasks;

	private TrackingExecutor(ExecutorService executor, TaskThreads tasks) {
		this.executor = executor;
		this.tasks = tasks;
	}

	/** Returns null for any other executor. */
	static @Nullable TrackingExecutor around(String name, ExecutorService executor) {
		if (JdkInternals.startsAThreadPerTask(executor)) {
			return new Closing(name, executor);
		}
		return !JdkInternals.hidesAPool(executor) ? null
				: (executor instanceof ScheduledExecutorService scheduler) ? new Scheduling(name, scheduler)
						: new TrackingExecutor(executor, new SingleThreadTasks(name, executor));
	}

	@Override
	public void execute(Runnable code) {
		handOver(this.tasks.track(Objects.requireNonNull(code), WorkKind.TASK), (task) -> {
			this.executor.execute(task);
			return task;
		});
	}

	final <T> T handOver(TaskThreads.Task task, Function<TaskThreads.Task, T> submission) {
		try {
			return submission.apply(task);
		}
		catch (RuntimeException | Error ex) {
			this.tasks.rejected(task);
			throw ex;
		}
	}

	@Override
	public void shutdown() {
		this.executor.shutdown();
	}

	@Override
	public List<Runnable> shutdownNow() {
		List<Runnable> left = new ArrayList<>(this.executor.shutdownNow());
		this.tasks.queueWasEmptied();
		left.replaceAll((queued) -> (queued instanceof TaskThreads.Task task) ? task.code : queued);
		return left;
	}

	@Override
	public boolean isShutdown() {
		return this.executor.isShutdown();
	}

	@Override
	public boolean isTerminated() {
		return this.executor.isTerminated();
	}

	@Override
	public boolean awaitTermination(long timeout, TimeUnit unit) throws InterruptedException {
		return this.executor.awaitTermination(timeout, unit);
	}

	/**
	 * Spring destroys an executor with {@code close}, which waits for the tasks, only if
	 * its class has that method itself. The JDK's thread-per-task executor does.
	 */
	static final class Closing extends TrackingExecutor {

		Closing(String name, ExecutorService executor) {
			super(executor, new TaskThreads(name) {
				@Override
				public ShutdownPolicy policy() {
					return ShutdownPolicy.of(ShutdownPolicy.Ending.WAITS);
				}
			});
		}

		@SuppressWarnings({ "MissingOverride", "EffectivelyPrivate" }) // Java 17 has no
																		// such method.
		public void close() {
			try {
				((AutoCloseable) this.executor).close();
			}
			catch (Exception ex) {
				ReflectionUtils.rethrowRuntimeException(ex);
			}
		}

	}

	private static final class Scheduling extends TrackingExecutor implements ScheduledExecutorService {

		private final ScheduledExecutorService scheduler;

		Scheduling(String name, ScheduledExecutorService scheduler) {
			super(scheduler, new SingleThreadTasks(name, scheduler));
			this.scheduler = scheduler;
		}

		@Override
		public ScheduledFuture<?> schedule(Runnable code, long delay, TimeUnit unit) {
			return schedule(Executors.callable(code), delay, unit);
		}

		@Override
		public <V> ScheduledFuture<V> schedule(Callable<V> code, long delay, TimeUnit unit) {
			Objects.requireNonNull(code);
			return handOver(this.tasks.trackTimer(Duration.ofNanos(Math.max(0, unit.toNanos(delay)))),
					(task) -> task.endsWith(this.scheduler.schedule(() -> task.call(code), delay, unit)));
		}

		@Override
		public ScheduledFuture<?> scheduleAtFixedRate(Runnable code, long delay, long period, TimeUnit unit) {
			return this.scheduler.scheduleAtFixedRate(eachRun(code), delay, period, unit);
		}

		@Override
		public ScheduledFuture<?> scheduleWithFixedDelay(Runnable code, long delay, long pause, TimeUnit unit) {
			return this.scheduler.scheduleWithFixedDelay(eachRun(code), delay, pause, unit);
		}

		private Runnable eachRun(Runnable code) {
			Objects.requireNonNull(code);
			return () -> this.tasks.track(code, WorkKind.KNOWN_WORK).run();
		}

	}

}
