package dev.atexit;

import java.time.Duration;
import java.util.concurrent.BlockingQueue;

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
	 * that are left.
	 * @return {@code null} once the signal is raised and the queue is empty
	 * @throws InterruptedException if other code interrupts the thread
	 */
	<T> @Nullable T take(BlockingQueue<T> queue) throws InterruptedException;

	/**
	 * Has something closed when the signal is raised, such as a socket or an engine in
	 * which the worker blocks. The action runs once, on another thread, and at once if
	 * the signal is raised already. It is awaited like the worker, and fails the exit if
	 * it throws. It does not run if the worker has returned before the signal.
	 * @return a handle that withdraws the action
	 */
	ExitRegistration onRaise(AutoCloseable action);

}
