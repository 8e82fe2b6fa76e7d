package dev.atexit.internal.exit;

import java.util.HashSet;
import java.util.Set;
import java.util.function.BooleanSupplier;

import dev.atexit.internal.support.Mutex;
import dev.atexit.internal.support.Nanos;
import dev.atexit.internal.work.WorkInFlight;

/** Holds the {@link ExitState}, makes every transition, and lets threads wait for one. */
public final class ExitStateMachine {

	/**
	 * It learns of each thread that waits for the exit, which must not wait for it in
	 * turn.
	 */
	private final WorkInFlight work;

	private final Mutex lock = new Mutex();

	private final Set<Thread> waiting = new HashSet<>();

	private volatile ExitState state = ExitState.RUNNING;

	ExitStateMachine(WorkInFlight work) {
		this.work = work;
	}

	/** Takes a trigger that only closes the context, and returns the state before it. */
	ExitState closeTriggered() {
		try (Mutex held = this.lock.acquire()) {
			ExitState before = this.state;
			moveTo((before == ExitState.RUNNING) ? ExitState.CLOSING : before);
			return before;
		}
	}

	/** Takes a trigger that ends the process, and returns the state before it. */
	ExitState exitTriggered() {
		try (Mutex held = this.lock.acquire()) {
			ExitState before = this.state;
			moveTo(endsProcess() ? before : ExitState.EXITING);
			return before;
		}
	}

	/**
	 * Notes that the close has been reported. Returns false if a trigger has asked for
	 * the end of the process meanwhile.
	 */
	boolean closeReported() {
		try (Mutex held = this.lock.acquire()) {
			moveTo((this.state == ExitState.CLOSING) ? ExitState.CLOSED : this.state);
			return this.state == ExitState.CLOSED;
		}
	}

	void contextClosed() {
		try (Mutex held = this.lock.acquire()) {
			moveTo(ExitState.FINISHING);
		}
	}

	void exitReported() {
		try (Mutex held = this.lock.acquire()) {
			moveTo(ExitState.TERMINATING);
		}
	}

	/** Takes back a trigger for which no thread could be started. */
	void triggerFailed(ExitState before) {
		try (Mutex held = this.lock.acquire()) {
			moveTo(before);
		}
	}

	private void moveTo(ExitState next) {
		this.state = next;
		this.lock.signalAll();
	}

	public boolean is(ExitState state) {
		return this.state == state;
	}

	public boolean endsProcess() {
		return this.state.compareTo(ExitState.EXITING) >= 0;
	}

	/** Waits until the steps are over. Returns false on a timeout. */
	public boolean awaitSteps(long until) {
		return await(() -> is(ExitState.CLOSED) || this.state.compareTo(ExitState.FINISHING) >= 0, until);
	}

	void awaitTermination() {
		await(() -> is(ExitState.TERMINATING), Nanos.NEVER);
	}

	private boolean await(BooleanSupplier condition, long until) {
		try (Mutex held = this.lock.acquire()) {
			this.work.markWaitingForTheExit(Thread.currentThread());
			this.waiting.add(Thread.currentThread());
			boolean reached = this.lock.await(condition, until);
			this.waiting.remove(Thread.currentThread());
			return reached;
		}
	}

	boolean isWaiting(Thread thread) {
		try (Mutex held = this.lock.acquire()) {
			return this.waiting.contains(thread);
		}
	}

}
