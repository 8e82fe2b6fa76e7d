package dev.atexit.internal.workers;

import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.concurrent.CopyOnWriteArrayList;

import dev.atexit.ExitPhase;
import dev.atexit.Worker;
import dev.atexit.internal.support.Nanos;
import dev.atexit.internal.support.Polling;
import dev.atexit.internal.support.Threads;
import dev.atexit.internal.support.Waits;
import dev.atexit.internal.work.LossRecorder;
import dev.atexit.internal.work.WorkInFlight;
import dev.atexit.internal.work.WorkKind;
import org.jspecify.annotations.Nullable;

/** The workers of one application, and the order in which they are told to stop. */
public final class WorkerRegistry {

	private final @Nullable WorkInFlight work;

	private final List<RegisteredWorker> workers = new CopyOnWriteArrayList<>();

	private final @Nullable ClassLoader classLoader;

	private volatile boolean closed;

	private volatile boolean mayBeFed;

	/**
	 * Creates the registry.
	 * @param work where an exit learns of the workers; null if the starter is turned off
	 */
	public WorkerRegistry(@Nullable WorkInFlight work, @Nullable ClassLoader classLoader) {
		this.work = work;

		this.classLoader = classLoader;
	}

	/**
	 * Adds a worker, and does not start it.
	 * @param dependencies the beans that it depends on, directly or not
	 */
	public void add(String name, Worker code, Set<String> dependencies, Listener listener) {
		RegisteredWorker worker = new RegisteredWorker(name, code, dependencies, listener);
		if (this.workers.stream().anyMatch((other) -> other.name.equals(name))) {
			throw new IllegalArgumentException("There is already a worker named '" + name + "'");
		}
		this.workers.add(worker);
		if (this.work != null) {
			this.work.add(worker.toString(), WorkKind.WORKER, worker);
		}

	}

	/**
	 * Starts those that are new or were told to stop, unless the application is ending.
	 */
	public synchronized void start() {
		if (!this.closed) {
			this.workers.forEach((worker) -> worker.start(this.classLoader));
		}
	}

	/**
	 * Notes that Spring has started the lifecycle beans, which may now feed the workers.
	 */
	public void lifecycleHasStarted() {
		this.mayBeFed = true;
	}

	/**
	 * Starts the default workers, if an exit has come between that moment and their
	 * start.
	 */
	public synchronized void startOverdue() {
		this.workers.stream()
			.filter((worker) -> this.mayBeFed && worker.phase == ExitPhase.AFTER_DRAIN && worker.hasNeverRun())
			.forEach((worker) -> worker.start(this.classLoader));
	}

	public List<RegisteredWorker> all() {
		return List.copyOf(this.workers);
	}

	/** Records the items that are left in the workers' queues. */
	public void reportQueues(LossRecorder losses) {
		this.workers.forEach((worker) -> worker.queues.report(worker.toString(), losses));
	}

	/** Lets no worker start from now on. */
	public synchronized void close() {
		this.closed = true;
	}

	/**
	 * Closes the registry, and awaits again the runs that a stop of the context has left
	 * behind.
	 */
	public synchronized void exitBegins() {
		if (!this.closed) {
			this.workers.forEach(RegisteredWorker::awaitAgain);
		}
		close();
	}

	/** Returns the workers of a phase that are running, and have not been given up on. */
	public List<RegisteredWorker> running(ExitPhase phase) {
		return this.workers.stream().filter((worker) -> worker.phase == phase && worker.awaited().isPresent()).toList();
	}

	/**
	 * Tells each running worker of a phase on which no other one depends, and returns
	 * those. Workers that depend on each other are told together.
	 */
	public synchronized List<RegisteredWorker> tell(ExitPhase phase) {
		List<RegisteredWorker> running = running(phase);
		List<RegisteredWorker> due = running.stream()
			.filter((worker) -> running.stream()
				.noneMatch((other) -> other.dependencies.contains(worker.name)
						&& !worker.dependencies.contains(other.name)))
			.toList();
		due.forEach((worker) -> worker.awaited().ifPresent(WorkerRun::raise));
		return due;
	}

	public List<RegisteredWorker> stop(ExitPhase phase, Duration timeout) {
		boolean wasClosed = this.closed;
		long until = Nanos.in(timeout);
		List<RegisteredWorker> late = new ArrayList<>();
		for (List<RegisteredWorker> told = tell(phase); !told.isEmpty(); told = tell(phase)) {
			for (RegisteredWorker worker : told) {
				boolean isDone = Polling.look(
						() -> worker.awaited()
							.filter((run) -> run.thread != Thread.currentThread()
									&& !Threads.isInSystemExit(run.thread))
							.isEmpty(),
						Boolean::booleanValue, Math.max(until, Nanos.in(Waits.SHORT_WAIT)), worker::awaitEnd);
				synchronized (this) {
					if (this.closed != wasClosed) {
						// The application is ending, and that has its own wait.
						return late;
					}
					worker.abandon();
				}
				if (!isDone) {
					late.add(worker);
				}
			}
		}
		return late;
	}

	/** Hears how a worker ends, on its thread. */
	public interface Listener {

		/**
		 * Takes the failure.
		 * @param wasGivenUp whether nobody was waiting for the worker any more, so that
		 * its beans may have been stopped under it
		 */
		void failed(RegisteredWorker worker, Throwable failure, boolean wasGivenUp);

		/** Hears that a worker has returned before its signal. */
		default void returnedEarly(RegisteredWorker worker, boolean hasAQueue) {
		}

	}

}
