package dev.atexit.internal.support;

import java.util.List;
import java.util.Map;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.ForkJoinPool;
import java.util.concurrent.SynchronousQueue;
import java.util.concurrent.ThreadFactory;
import java.util.concurrent.ThreadPoolExecutor;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.Lock;
import java.util.concurrent.locks.ReentrantLock;
import java.util.function.BooleanSupplier;

import org.jspecify.annotations.Nullable;

/**
 * The one seam to the clock and to the threads. The defaults are the JVM's own. A thread
 * group that implements this interface stands in for them, for all the threads in it,
 * which is how the tests run whole exits on a virtual clock.
 */
public interface Machine {

	Machine REAL = new Machine() {

		private final long origin = System.nanoTime();

		@Override
		public long now() {
			return System.nanoTime() - this.origin;
		}

	};

	static Machine current() {
		return (Thread.currentThread().getThreadGroup() instanceof Machine simulated) ? simulated : REAL;
	}

	/** Returns the time in nanoseconds, which is never negative. */
	long now();

	/**
	 * Blocks the caller for that long at most.
	 * @param signalled tells whether the pause would return early
	 */
	default void park(long nanos, BooleanSupplier signalled, Pause pause) throws InterruptedException {
		pause.atMost(nanos);
	}

	default Lock newLock() {
		return new ReentrantLock();
	}

	default Thread newThread(@Nullable ThreadGroup group, String name, Runnable task) {
		return new OwnThread(group, name, task);
	}

	/** Returns a pool that has a thread for each task, and keeps an idle one briefly. */
	default ExecutorService newPool(ThreadFactory threads, long idleMillis) {
		return new ThreadPoolExecutor(0, Integer.MAX_VALUE, idleMillis, TimeUnit.MILLISECONDS, new SynchronousQueue<>(),
				threads);
	}

	/** Lists the platform threads, which stops none of them. */
	default List<Thread> threads() {
		return Threads.in(Threads.rootGroup());
	}

	/** Lists the virtual threads, or returns null if the JVM hides them. */
	default @Nullable List<Thread> virtualThreads() {
		return VirtualThreads.list();
	}

	default boolean isCommonPoolIdle() {
		return ForkJoinPool.commonPool().isQuiescent();
	}

	/** Reads the stacks of all platform threads at once, which stops them all. */
	default Map<Thread, StackTraceElement[]> stacks() {
		return Thread.getAllStackTraces();
	}

	default boolean isInSystemExit(Thread thread) {
		return JdkInternals.isInSystemExit(thread);
	}

	/** One stretch of a wait. */
	interface Pause {

		void atMost(long nanos) throws InterruptedException;

	}

	/** A thread of the starter's. It inherits no thread-local value. */
	class OwnThread extends Thread {

		protected OwnThread(@Nullable ThreadGroup group, String name, Runnable task) {
			super(group, task, name, 0, false);
		}

	}

}
