package dev.atexit.internal.workers;

import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.function.Consumer;
import java.util.function.Predicate;

import dev.atexit.ExitPhase;
import dev.atexit.Worker;
import dev.atexit.internal.support.Nanos;
import dev.atexit.internal.support.Polling;
import dev.atexit.internal.support.Waits;
import org.jspecify.annotations.Nullable;

/** The workers of one application, and the order in which they are told to stop. */
public final class Crew {

	private final List<Member> members = new CopyOnWriteArrayList<>();

	private final Consumer<Member> onAdd;

	private final @Nullable ClassLoader classLoader;

	private volatile boolean closed;

	public Crew(Consumer<Member> onAdd, @Nullable ClassLoader classLoader) {
		this.onAdd = onAdd;
		this.classLoader = classLoader;
	}

	/**
	 * Adds a worker, and does not start it.
	 * @param dependencies the beans that it depends on, directly or not
	 */
	public void add(String name, Worker worker, Set<String> dependencies, Listener listener) {
		Member member = new Member(name, worker, dependencies, listener);
		if (this.members.stream().anyMatch((other) -> other.name.equals(name))) {
			throw new IllegalArgumentException("There is already a worker named '" + name + "'");
		}
		this.members.add(member);
		this.onAdd.accept(member);
	}

	/**
	 * Starts those that are new or were told to stop, unless the application is ending.
	 */
	public synchronized void start() {
		if (!this.closed) {
			this.members.forEach((member) -> member.start(this.classLoader));
		}
	}

	/** Lets no worker start from now on. */
	public synchronized void close() {
		this.closed = true;
	}

	/**
	 * Closes the crew, and awaits again the runs that a stop of the context has left
	 * behind.
	 */
	public synchronized void exitBegins() {
		if (!this.closed) {
			this.members.forEach(Member::awaitAgain);
		}
		close();
	}

	/** Returns the workers of a phase that are running, and have not been given up on. */
	public List<Member> running(ExitPhase phase) {
		return this.members.stream().filter((member) -> member.phase == phase && member.awaited().isPresent()).toList();
	}

	/**
	 * Tells each running worker of a phase on which no other one depends, and returns
	 * those. Workers that depend on each other are told together.
	 */
	public synchronized List<Member> tell(ExitPhase phase) {
		List<Member> running = running(phase);
		List<Member> due = running.stream()
			.filter((member) -> running.stream()
				.noneMatch((other) -> other.dependencies.contains(member.name)
						&& !member.dependencies.contains(other.name)))
			.toList();
		due.forEach((member) -> member.awaited().ifPresent(WorkerRun::raise));
		return due;
	}

	public List<Member> stop(ExitPhase phase, Duration timeout, Predicate<Thread> isBlocked) {
		boolean wasClosed = this.closed;
		long until = Nanos.in(timeout);
		List<Member> late = new ArrayList<>();
		for (List<Member> told = tell(phase); !told.isEmpty(); told = tell(phase)) {
			for (Member member : told) {
				boolean isDone = Polling.look(
						() -> member.awaited()
							.filter((run) -> run.thread != Thread.currentThread() && !isBlocked.test(run.thread))
							.isEmpty(),
						Boolean::booleanValue, Math.max(until, Nanos.in(Waits.SHORT_WAIT)), member::awaitEnd);
				synchronized (this) {
					if (this.closed != wasClosed) {
						return late; // The application is ending, and that has its own
										// wait.
					}
					member.abandon();
				}
				if (!isDone) {
					late.add(member);
				}
			}
		}
		return late;
	}

	/** Hears of a worker's failure, on the thread that has failed. */
	public interface Listener {

		/**
		 * Takes the failure.
		 * @param wasGivenUp whether nobody was waiting for the worker any more, so that
		 * its beans may have been stopped under it
		 */
		void failed(Member worker, Throwable failure, boolean wasGivenUp);

	}

}
