package dev.atexit.internal.source.tasks;

import java.util.Collections;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import java.util.WeakHashMap;
import java.util.concurrent.ThreadFactory;
import java.util.concurrent.ThreadPoolExecutor;
import java.util.stream.Stream;

import org.jspecify.annotations.Nullable;

/**
 * Wraps a pool's thread factory, since a pool does not list its threads. It keeps no
 * thread alive, and refers to nothing of the exit's.
 */
public final class PoolThreads implements ThreadFactory {

	private final Set<Thread> threads = Collections.synchronizedSet(Collections.newSetFromMap(new WeakHashMap<>()));

	private final ThreadFactory factory;

	/** Makes the pool's source last as long as the pool does. */
	@SuppressWarnings({ "unused", "FieldCanBeLocal" })
	private volatile @Nullable Object source;

	private PoolThreads(ThreadFactory factory) {
		this.factory = factory;
	}

	/**
	 * Learns of a pool's threads from now on.
	 * @param existing those that it has already
	 */
	static PoolThreads of(ThreadPoolExecutor pool, List<Thread> existing) {
		if (pool.getThreadFactory() instanceof PoolThreads known) {
			return known;
		}
		PoolThreads threads = new PoolThreads(pool.getThreadFactory());
		threads.threads.addAll(existing);
		pool.setThreadFactory(threads);
		return threads;
	}

	void keep(Object source) {
		this.source = source;
	}

	@Override
	public Thread newThread(Runnable task) {
		Thread thread = this.factory.newThread(task);
		this.threads.add(thread);
		return thread;
	}

	/** Counts the threads that are alive, or about to start. */
	int notEnded() {
		return (int) all().filter((thread) -> thread.getState() != Thread.State.TERMINATED).count();
	}

	List<Thread> alive() {
		return all().filter(Thread::isAlive).toList();
	}

	private Stream<Thread> all() {
		return Stream.of(this.threads.toArray(Thread[]::new)).filter(Objects::nonNull);
	}

}
