package dev.atexit.internal.support;

import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.Condition;
import java.util.concurrent.locks.Lock;
import java.util.function.BooleanSupplier;

/**
 * A lock for try-with-resources. It is cheaper than a monitor, far cheaper under
 * contention, and does not pin a virtual thread.
 */
public final class Mutex implements AutoCloseable {

	private final Lock lock = Machine.current().newLock();

	private final Condition changed = this.lock.newCondition();

	@SuppressWarnings("LockNotBeforeTry")
	public Mutex acquire() {
		this.lock.lock();
		return this;
	}

	/** Lets go of the lock until it is signalled, or for one tick. Callers loop. */
	@SuppressWarnings("WaitNotInLoop")
	public void awaitSignal() throws InterruptedException {
		this.changed.await(Polling.POLL_INTERVAL.toMillis(), TimeUnit.MILLISECONDS);
	}

	/**
	 * Lets go of the lock until a signal finds the condition true. False on a timeout.
	 */
	public boolean await(BooleanSupplier condition, long until) {
		return Threads.await(until, condition, this.changed::awaitNanos);
	}

	public void signalAll() {
		this.changed.signalAll();
	}

	@Override
	public void close() {
		this.lock.unlock();
	}

}
