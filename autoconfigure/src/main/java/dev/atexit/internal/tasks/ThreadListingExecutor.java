package dev.atexit.internal.tasks;

import java.util.List;
import java.util.Objects;
import java.util.Set;
import java.util.concurrent.AbstractExecutorService;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.TimeUnit;

/**
 * Wraps the JDK's thread-per-task executor, whose virtual threads cannot be listed. That
 * class is not public, so no code can depend on the bean having that type.
 */
final class ThreadListingExecutor extends AbstractExecutorService {

	private final ExecutorService executor;

	/** Each thread is here while it runs its task. */
	final Set<Thread> threads = ConcurrentHashMap.newKeySet();

	ThreadListingExecutor(ExecutorService executor) {
		this.executor = executor;
	}

	@Override
	public void execute(Runnable task) {
		Objects.requireNonNull(task);
		this.executor.execute(() -> {
			this.threads.add(Thread.currentThread());
			try {
				task.run();
			}
			finally {
				this.threads.remove(Thread.currentThread());
			}
		});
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
