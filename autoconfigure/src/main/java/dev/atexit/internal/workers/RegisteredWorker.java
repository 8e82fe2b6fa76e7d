package dev.atexit.internal.workers;

import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Stream;

import dev.atexit.ExitPhase;
import dev.atexit.Worker;
import dev.atexit.internal.support.SetupException;
import dev.atexit.internal.work.ShutdownPolicy;
import dev.atexit.internal.work.WorkItem;
import dev.atexit.internal.work.WorkKind;
import dev.atexit.internal.work.WorkSnapshot;
import dev.atexit.internal.work.WorkSource;
import org.jspecify.annotations.Nullable;

/** One worker of a {@link WorkerRegistry}, with its latest run. */
public final class RegisteredWorker implements WorkSource {

	public final String name;

	public final ExitPhase phase;

	/** The beans that it depends on, directly or not. */
	public final Set<String> dependencies;

	final WorkerQueues queues = new WorkerQueues();

	private final Worker worker;

	private final WorkerRegistry.Listener listener;

	private volatile @Nullable WorkerRun run;

	RegisteredWorker(String name, Worker worker, Set<String> dependencies, WorkerRegistry.Listener listener) {
		this.name = name;
		this.worker = worker;
		this.dependencies = dependencies;
		this.listener = listener;
		// A mock has none.
		this.phase = Objects.requireNonNullElse(worker.stopPhase(), ExitPhase.AFTER_DRAIN);
		if (this.phase != ExitPhase.BEFORE_DRAIN && this.phase != ExitPhase.AFTER_DRAIN) {
			throw new SetupException(
					"The stop phase of " + this + " is " + this.phase
							+ ", but a worker has to stop before the beans are destroyed.",
					"Return BEFORE_DRAIN or AFTER_DRAIN from stopPhase().");
		}
	}

	/** Starts it for the first time, or again if it was told to stop. */
	void start(@Nullable ClassLoader classLoader) {
		WorkerRun previous = this.run;
		if (previous == null || previous.isRaised()) {
			WorkerRun next = new WorkerRun(this.name, this.worker, this.queues, previous,
					(failed, failure) -> this.listener.failed(this, failure, failed.isAbandoned()),
					() -> this.listener.returnedEarly(this, !this.queues.isEmpty()));
			next.thread.setContextClassLoader(classLoader);
			next.thread.start();
			this.run = next;
		}
	}

	boolean hasNeverRun() {
		return this.run == null;
	}

	/** Returns its run, unless that is over or has been given up on. */
	Optional<WorkerRun> awaited() {
		return Optional.ofNullable(this.run).filter((found) -> !found.isOver() && !found.isAbandoned());
	}

	/** Stops waiting for it. */
	public void abandon() {
		awaited().ifPresent((found) -> found.setAbandoned(true));
	}

	void awaitAgain() {
		Optional.ofNullable(this.run).ifPresent((found) -> found.setAbandoned(false));
	}

	/** Waits for its run to end, until the given time at most. */
	public void awaitEnd(long until) {
		awaited().ifPresent((found) -> found.awaitEnd(until));
	}

	@Override
	public List<WorkItem> items(WorkSnapshot snapshot) {
		return Stream.ofNullable(this.run)
			.filter((found) -> !found.isOver())
			.map((found) -> new WorkItem(found, toString(), found.thread, WorkKind.WORKER))
			.toList();
	}

	@Override
	public ShutdownPolicy policy() {
		return ShutdownPolicy.of(ShutdownPolicy.Ending.WORKS_UNTIL_TOLD);
	}

	@Override
	public String toString() {
		return "the worker '" + this.name + "'";
	}

}
