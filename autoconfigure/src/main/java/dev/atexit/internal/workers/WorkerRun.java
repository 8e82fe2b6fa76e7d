package dev.atexit.internal.workers;

import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.TimeUnit;
import java.util.function.BiConsumer;
import java.util.function.Consumer;

import dev.atexit.ExitRegistration;
import dev.atexit.ExitRequestedException;
import dev.atexit.StopSignal;
import dev.atexit.Worker;
import dev.atexit.internal.support.Causes;
import dev.atexit.internal.support.Nanos;
import dev.atexit.internal.support.Threads;
import org.jspecify.annotations.Nullable;

/** One call of {@link Worker#run}: its thread, its signal, and the signal's actions. */
final class WorkerRun implements StopSignal {

	private static final long LOOK_AT_THE_SIGNAL_MILLIS = 100;

	final Thread thread;

	private final CountDownLatch raised = new CountDownLatch(1);

	private final CountDownLatch over = new CountDownLatch(1);

	private final List<Runnable> actions = new ArrayList<>();

	private final WorkerQueues queues;

	private final Consumer<Throwable> onFailure;

	/** How many of the worker and its actions have begun and not ended. */
	private int busy = 1;

	private volatile boolean abandoned;

	/**
	 * Prepares a run, whose thread the caller starts.
	 * @param previous the run before it, which has to end first
	 * @param onEarlyReturn is called if the worker returns before its signal
	 */
	WorkerRun(String name, Worker worker, WorkerQueues queues, @Nullable WorkerRun previous,
			BiConsumer<WorkerRun, Throwable> onFailure, Runnable onEarlyReturn) {
		this.queues = queues;
		this.onFailure = (failure) -> onFailure.accept(this, failure);
		// The latch alone is kept, so that the runs do not form a chain.
		CountDownLatch previousIsOver = (previous != null) ? previous.over : new CountDownLatch(0);
		this.thread = Threads.create(name, () -> call(() -> {
			Threads.await(previousIsOver, Nanos.NEVER);
			worker.run(this);
			if (!isRaised()) {
				onEarlyReturn.run();
			}
		}));
	}

	private void call(AutoCloseable code) {
		try {
			code.close();
		}
		catch (Throwable ex) {
			if (!isARequest(ex)) {
				this.onFailure.accept(ex);
			}
		}
		finally {
			ended();
		}
	}

	private static boolean isARequest(Throwable failure) {
		try {
			return Causes.has(failure, ExitRequestedException.class);
		}
		catch (Throwable ex) {
			return false; // The heap is full, or getCause throws.
		}
	}

	private synchronized void ended() {
		if (--this.busy == 0) {
			this.actions.clear();
			this.over.countDown();
		}
	}

	@Override
	public boolean isRaised() {
		return this.raised.getCount() == 0;
	}

	@Override
	public boolean sleep(Duration time) throws InterruptedException {
		return !Threads.awaitInterruptibly(this.raised, TimeUnit.NANOSECONDS.convert(time));
	}

	@Override
	public <T> @Nullable T take(BlockingQueue<T> queue) throws InterruptedException {
		this.queues.add(queue, true);
		while (true) {
			// The signal comes first, so that an item from just before it is not missed.
			boolean isLast = isRaised() && queue.isEmpty();
			T item = isLast ? queue.poll() : pollBriefly(queue);
			if (item != null || isLast) {
				return item;
			}
		}
	}

	@Override
	public <T> @Nullable T takeUnlessRaised(BlockingQueue<T> queue) throws InterruptedException {
		this.queues.add(queue, false);
		T item = null;
		while (item == null && !isRaised()) {
			item = pollBriefly(queue);
		}
		return item;
	}

	/**
	 * Waits a moment for an item. Only an interrupt could end a longer wait, and that may
	 * close a file under the worker. Each wait needs a little memory, which an idle
	 * worker must not die of.
	 */
	private static <T> @Nullable T pollBriefly(BlockingQueue<T> queue) throws InterruptedException {
		boolean isTheJdks = WorkerQueues.isTheJdks(queue);
		try {
			return queue.poll(LOOK_AT_THE_SIGNAL_MILLIS, TimeUnit.MILLISECONDS);
		}
		catch (OutOfMemoryError ex) {
			if (!isTheJdks) {
				throw ex; // It may have lost an item.
			}
			return null;
		}
	}

	@Override
	public synchronized ExitRegistration onRaise(AutoCloseable action) {
		Objects.requireNonNull(action, "action");
		Runnable start = () -> start(action);
		if (isRaised()) {
			start.run();
		}
		else {
			this.actions.add(start);
		}
		return () -> cancel(start);
	}

	private synchronized boolean cancel(Runnable action) {
		return this.actions.remove(action);
	}

	/**
	 * Each action has a thread of its own, since one may wait for the worker, or for
	 * another.
	 */
	private synchronized void start(AutoCloseable action) {
		Thread closer = Threads.create(this.thread.getName() + "-stop", () -> call(action));
		closer.setDaemon(true);
		closer.setContextClassLoader(this.thread.getContextClassLoader());
		closer.start();
		this.busy++;
	}

	/** Does nothing to a worker that has returned by itself. */
	synchronized void raise() {
		if (!isOver()) {
			this.raised.countDown();
			while (!this.actions.isEmpty()) {
				this.actions.remove(0).run();
			}
		}
	}

	boolean isOver() {
		return this.over.getCount() == 0;
	}

	void awaitEnd(long until) {
		Threads.await(this.over, until);
	}

	void setAbandoned(boolean abandoned) {
		this.abandoned = abandoned;
	}

	boolean isAbandoned() {
		return this.abandoned;
	}

}
