package dev.atexit.internal.hooks;

import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.Condition;
import java.util.concurrent.locks.ReentrantLock;

/**
 * The registry's lock, for try-with-resources. It is cheaper than a monitor, far cheaper
 * under contention, and does not pin a virtual thread that closes a scope.
 */
final class Mutex implements AutoCloseable {

	private static final long TICK_MILLIS = 10;

	private final ReentrantLock lock = new ReentrantLock();

	private final Condition news = this.lock.newCondition();

	@SuppressWarnings("LockNotBeforeTry")
	Mutex acquire() {
		this.lock.lock();
		return this;
	}

	/** Lets go of the lock until there is news, or for one tick. Callers loop. */
	@SuppressWarnings("WaitNotInLoop")
	void awaitNews() throws InterruptedException {
		this.news.await(TICK_MILLIS, TimeUnit.MILLISECONDS);
	}

	void announceNews() {
		this.news.signalAll();
	}

	@Override
	public void close() {
		this.lock.unlock();
	}

}
