package dev.atexit;

import java.time.Duration;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.TimeUnit;

import org.jspecify.annotations.Nullable;

/**
 * Tells one run of a {@link Worker} to stop. It interrupts nothing, and is thread-safe.
 */
public interface StopSignal {

	/** Tells whether the worker is to stop. Once it is true, it stays so. */
	boolean isRaised();

	/**
	 * Sleeps, but only until the signal is raised.
	 * @return {@code true} after the whole time; {@code false} once it is raised
	 * @throws InterruptedException if other code interrupts the thread
	 */
	boolean sleep(Duration time) throws InterruptedException;

	/**
	 * Waits for the next item of a queue. After the signal, it still returns the items
	 * that are left. A queue of the JDK's must be empty when the exit ends, or the exit
	 * is not clean.
	 * @return {@code null} once the signal is raised and the queue is empty
	 * @throws InterruptedException if other code interrupts the thread
	 */
	<T> @Nullable T take(BlockingQueue<T> queue) throws InterruptedException;

	/**
	 * Waits for the next item of a queue, but takes none once the signal is raised. The
	 * rest stays in the queue, for example for a hook that stores it, and does not count
	 * against a clean exit.
	 * @return {@code null} once the signal is raised
	 * @throws InterruptedException if other code interrupts the thread
	 */
	default <T> @Nullable T takeUnlessRaised(BlockingQueue<T> queue) throws InterruptedException {
		T item = null;
		while (item == null && !isRaised()) {
			item = queue.poll(100, TimeUnit.MILLISECONDS);
		}
		return item;
	}

	/**
	 * Has something closed when the signal is raised, such as a socket or an engine in
	 * which the worker blocks. The action runs once, on another thread, and at once if
	 * the signal is raised already. It is awaited like the worker, and fails the exit if
	 * it throws. It does not run if the worker has returned before the signal.
	 * @return a handle that withdraws the action
	 */
	ExitRegistration onRaise(AutoCloseable action);

}
