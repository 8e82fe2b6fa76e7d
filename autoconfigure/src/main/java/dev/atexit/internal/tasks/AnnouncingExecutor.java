package dev.atexit.internal.tasks;

import java.util.List;
import java.util.Objects;
import java.util.concurrent.AbstractExecutorService;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.TimeUnit;

import dev.atexit.internal.work.OtherThreads;

/**
 * Stands in front of the JDK's thread-per-task executor, whose virtual threads cannot be
 * listed. That class is not public, so no code can miss its type.
 */
final class AnnouncingExecutor extends AbstractExecutorService {

	private final ExecutorService executor;

	private final OtherThreads threads;

	AnnouncingExecutor(ExecutorService executor, OtherThreads threads) {
		this.executor = executor;
		this.threads = threads;
	}

	@Override
	public void execute(Runnable task) {
		Objects.requireNonNull(task);
		this.executor.execute(() -> this.threads.runAnnounced(task));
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
