package dev.atexit.internal.support;

import java.util.Arrays;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;
import java.util.function.BooleanSupplier;
import java.util.function.Supplier;
import java.util.stream.Stream;

import org.jspecify.annotations.Nullable;

/**
 * Starts and waits for the threads on which the starter runs anything that might block.
 */
public final class Threads {

	private Threads() {
	}

	/** Creates a thread that keeps the JVM alive. */
	public static Thread create(String name, Runnable task) {
		return create(null, name, task);
	}

	public static Thread create(@Nullable ThreadGroup group, String name, Runnable task) {
		Thread thread = Machine.current().newThread(group, name, task);
		thread.setDaemon(false);
		thread.setContextClassLoader(Threads.class.getClassLoader());
		return thread;
	}

	public static Thread createDaemon(String name, Runnable task) {
		Thread thread = create(name, task);
		thread.setDaemon(true);
		return thread;
	}

	public static Thread startDaemon(String name, Runnable task) {
		Thread thread = createDaemon(name, task);
		thread.start();
		return thread;
	}

	/** Runs a task on a thread of its own. Returns whether it ended in time. */
	public static boolean runUntil(long until, String name, Runnable task) {
		try {
			return join(startDaemon(name, task), until);
		}
		catch (OutOfMemoryError ex) {
			return false; // No thread can be started.
		}
	}

	/** Tells whether the system allows that many more threads, by starting them. */
	public static boolean canStart(int count) {
		CountDownLatch tried = new CountDownLatch(1);
		List<Thread> trials = Stream.generate(() -> create("atexit-trial", () -> await(tried, Nanos.NEVER)))
			.limit(count)
			.toList();
		try {
			trials.forEach(Thread::start);
			return true;
		}
		catch (OutOfMemoryError ex) {
			return false;
		}
		finally {
			tried.countDown();
			trials.forEach((trial) -> join(trial, Nanos.in(Waits.SHORT_WAIT)));
		}
	}

	/**
	 * Starts a thread, and retries briefly if the system allows no more. A thread that
	 * has just ended may still count towards the system's limit.
	 */
	public static Thread start(Supplier<Thread> threads) {
		long until = Nanos.in(Waits.SHORT_WAIT);
		while (true) {
			Thread thread = threads.get();
			try {
				thread.start();
				return thread;
			}
			catch (OutOfMemoryError ex) {
				if (Nanos.now() >= until) {
					throw ex;
				}
				Polling.letThreadsWakeUp();
			}
		}
	}

	/**
	 * Waits for a thread's end. {@code Thread.join} waits on the thread's monitor, where
	 * it could take a {@code notify} that is meant for the application. So any thread
	 * that is not the starter's own is polled.
	 */
	public static boolean join(Thread thread, long until) {
		BooleanSupplier ended = () -> !thread.isAlive();
		return isOwn(thread) ? park(until, ended, (nanos) -> TimeUnit.NANOSECONDS.timedJoin(thread, nanos))
				: Polling.until(ended, until);
	}

	/** Lists the JVM's platform threads, which stops none of them. */
	public static List<Thread> all() {
		return Machine.current().threads();
	}

	public static ThreadGroup rootGroup() {
		ThreadGroup group = Objects.requireNonNull(Thread.currentThread().getThreadGroup());
		while (group.getParent() != null) {
			group = group.getParent();
		}
		return group;
	}

	public static List<Thread> in(ThreadGroup group) {
		for (int size = group.activeCount() + 16;; size *= 2) {
			Thread[] threads = new Thread[size];
			int count = group.enumerate(threads);
			if (count < size) {
				return Arrays.asList(threads).subList(0, count);
			}
		}
	}

	/** Waits for a latch on behalf of the application, whose interrupt ends the wait. */
	public static boolean awaitInterruptibly(CountDownLatch latch, long nanos) throws InterruptedException {
		Machine.current().park(nanos, () -> latch.getCount() == 0, (left) -> latch.await(left, TimeUnit.NANOSECONDS));
		return latch.getCount() == 0;
	}

	public static boolean await(CountDownLatch latch, long until) {
		return park(until, () -> latch.getCount() == 0, (nanos) -> latch.await(nanos, TimeUnit.NANOSECONDS));
	}

	/** Waits until a future is done. Returns false on a timeout. */
	@SuppressWarnings("FutureReturnValueIgnored")
	public static boolean await(CompletableFuture<?> future, long until) {
		CountDownLatch done = new CountDownLatch(1);
		future.whenComplete((result, failure) -> done.countDown());
		return await(done, until);
	}

	public static void sleep(long until) {
		park(until, () -> false, TimeUnit.NANOSECONDS::sleep);
	}

	/** Pauses one of the starter's threads, also for less than a millisecond. */
	public static void pause(long nanos) {
		park(Nanos.now() + nanos, () -> false, LockSupport::parkNanos);
	}

	private static boolean park(long until, BooleanSupplier signalled, Machine.Pause pause) {
		return await(until, signalled, (nanos) -> Machine.current().park(nanos, signalled, pause));
	}

	/**
	 * Waits until the condition holds, and returns false on a timeout. An interrupt does
	 * not end the wait; the thread's interrupt flag is set again afterwards. The wait is
	 * always a timed one, because Spring takes a closing thread in an untimed wait for a
	 * stuck one.
	 */
	public static boolean await(long until, BooleanSupplier condition, Machine.Pause pause) {
		boolean interrupted = false;
		try {
			while (!condition.getAsBoolean()) {
				long left = until - Nanos.now();
				if (left <= 0) {
					return false;
				}
				try {
					pause.atMost(left);
				}
				catch (InterruptedException ex) {
					interrupted = true;
				}
			}
			return true;
		}
		finally {
			if (interrupted) {
				Thread.currentThread().interrupt();
			}
		}
	}

	/** Tells whether this class has created the thread. */
	public static boolean isOwn(Thread thread) {
		return thread instanceof Machine.OwnThread;
	}

	/** Tells whether a thread has called {@code System.exit}, and so will never go on. */
	public static boolean isInSystemExit(Thread thread) {
		return Machine.current().isInSystemExit(thread);
	}

}
