package dev.atexit.internal.work;

import java.util.Collections;
import java.util.List;
import java.util.Set;
import java.util.WeakHashMap;
import java.util.concurrent.ThreadFactory;
import java.util.concurrent.ThreadPoolExecutor;
import java.util.stream.Stream;

/**
 * Wraps a pool's thread factory, since a pool does not list its threads. It keeps no
 * thread alive, and refers to nothing of the exit's.
 */
public final class PoolThreads implements ThreadFactory {

	private final Set<Thread> threads = Collections.synchronizedSet(Collections.newSetFromMap(new WeakHashMap<>()));

	private final ThreadFactory factory;

	private PoolThreads(ThreadFactory factory) {
		this.factory = factory;
	}

	/**
	 * Learns of a pool's threads from now on.
	 * @param existing those that it has already
	 */
	public static PoolThreads of(ThreadPoolExecutor pool, List<Thread> existing) {
		if (pool.getThreadFactory() instanceof PoolThreads known) {
			return known;
		}
		PoolThreads threads = new PoolThreads(pool.getThreadFactory());
		threads.threads.addAll(existing);
		pool.setThreadFactory(threads);
		return threads;
	}

	@Override
	public Thread newThread(Runnable task) {
		Thread thread = this.factory.newThread(task);
		this.threads.add(thread);
		return thread;
	}

	/** Counts the threads that are alive, or about to start. */
	int notEnded() {
		return (int) Stream.of(this.threads.toArray(Thread[]::new))
			.filter((thread) -> thread != null && thread.getState() != Thread.State.TERMINATED)
			.count();
	}

	public List<Thread> alive() {
		return Stream.of(this.threads.toArray(Thread[]::new))
			.filter((thread) -> thread != null && thread.isAlive())
			.toList();
	}

}
