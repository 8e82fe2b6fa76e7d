package dev.atexit.internal.tasks;

import java.util.List;
import java.util.Objects;
import java.util.concurrent.AbstractExecutorService;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.TimeUnit;

import dev.atexit.internal.work.ShutdownPolicy;
import dev.atexit.internal.work.WorkKind;

import org.springframework.util.ReflectionUtils;

/**
 * Wraps the JDK's thread-per-task executor, whose virtual threads cannot be listed. That
 * class is not public, so no code can depend on the bean having that type.
 */
final class ThreadListingExecutor extends AbstractExecutorService {

	private final ExecutorService executor;

	final TaskThreads tasks;

	ThreadListingExecutor(String name, ExecutorService executor) {
		this.executor = executor;
		this.tasks = new TaskThreads(name) {
			@Override
			public ShutdownPolicy policy() {
				return ShutdownPolicy.of(ShutdownPolicy.Ending.WAITS);
			}
		};
	}

	@Override
	public void execute(Runnable code) {
		TaskThreads.Task task = this.tasks.track(Objects.requireNonNull(code), WorkKind.TASK);
		try {
			this.executor.execute(task);
		}
		catch (RuntimeException | Error ex) {
			task.forget();
			throw ex;
		}
	}

	/**
	 * Spring destroys an executor with {@code close}, which waits for the tasks, only if
	 * its class has that method itself. The JDK's class does.
	 */
	@SuppressWarnings("MissingOverride") // Java 17 has no such method.
	public void close() {
		try {
			((AutoCloseable) this.executor).close();
		}
		catch (Exception ex) {
			ReflectionUtils.rethrowRuntimeException(ex);
		}
	}

	@Override
	public void shutdown() {
		this.executor.shutdown();
	}

	@Override
	public List<Runnable> shutdownNow() {
		return this.executor.shutdownNow();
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

}
