package dev.atexit.internal.exit;

import java.util.Objects;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CountDownLatch;
import java.util.function.Consumer;

import dev.atexit.internal.outcome.ExitReport;
import dev.atexit.internal.outcome.Outputs;
import dev.atexit.internal.outcome.StatusTable;
import dev.atexit.internal.outcome.Trigger;
import dev.atexit.internal.support.Mutex;
import dev.atexit.internal.support.Nanos;
import dev.atexit.internal.support.Threads;
import dev.atexit.internal.support.Waits;
import org.jspecify.annotations.Nullable;

/**
 * Turns any number of triggers into one exit: it starts the thread that takes the steps,
 * and the watchdog that bounds them.
 */
public final class ExitCoordinator {

	/**
	 * An exit needs one thread each for the steps, the halt, the progress, Spring's
	 * close, the log, a hook and a report.
	 */
	private static final int THREADS_NEEDED = 7;

	private final Mutex lock = new Mutex();

	private final ExitSettings settings;

	private final ExitStateMachine state;

	private final StatusTable table;

	private final ProcessControl process;

	private final ExitSteps steps;

	private final CloseEnding closeEnding;

	private final ProcessEnding processEnding;

	private final Watchdog watchdog;

	private final Breakdown breakdown;

	private final ExitReporter reporter;

	private final CompletableFuture<ExitReport> outcome = new CompletableFuture<>();

	private volatile @Nullable OngoingExit exit;

	private volatile @Nullable Thread thread;

	private volatile CountDownLatch dismissed = new CountDownLatch(0);

	ExitCoordinator(ExitSettings settings, ProcessControl process, ExitStateMachine state, StatusTable table,
			ExitSteps steps, ExitReporter reporter, CloseEnding closeEnding, ProcessEnding processEnding,
			Watchdog watchdog, Breakdown breakdown) {
		this.breakdown = breakdown;
		this.settings = settings;
		this.state = state;
		this.table = table;
		this.process = process;
		this.reporter = reporter;
		this.steps = steps;
		this.closeEnding = closeEnding;
		this.processEnding = processEnding;
		this.watchdog = watchdog;
	}

	/** Begins the exit, or joins the one under way. It does not wait for it. */
	public void trigger(Trigger trigger) {
		Throwable failure = this.breakdown.cause();
		try {
			if (failure == null) {
				trigger(trigger, ExitTimes.of(Nanos.now(), this.settings, trigger, this.steps.isWaitFollowed()));
				return;
			}
		}
		catch (RuntimeException | LinkageError ex) {
			failure = ex;
		}
		breakDown(failure, trigger);
	}

	/** Gives up, since the starter's own code has failed. See {@link Breakdown}. */
	public void breakDown(Throwable failure, @Nullable Trigger trigger) {
		try {
			if (!this.breakdown.happen(failure, trigger)) {
				this.dismissed.countDown();
			}
		}
		finally {
			this.outcome.completeExceptionally(failure);
		}
	}

	/** Gives up, since another application in the process has broken down. */
	public void giveWay(Throwable failure) {
		this.breakdown.giveWay(failure);
	}

	/**
	 * Begins the exit as a step of the parent application's exit, within the time that
	 * the parent allows.
	 */
	void follow(Trigger trigger, ExitTimes parents) {
		try (Mutex held = this.lock.acquire()) {
			if (this.state.is(ExitState.RUNNING)) {
				trigger(trigger, parents.ofAChild(Nanos.now(), this.steps.isAHookPending()));
			}
		}
	}

	private void trigger(Trigger trigger, ExitTimes times) {
		boolean endsProcess = trigger.endsProcess() && this.process.isOwned();
		try (Mutex held = this.lock.acquire()) {
			this.table.add(trigger);
			this.steps.announce(trigger);
			ExitState before = endsProcess ? this.state.exitTriggered() : this.state.closeTriggered();
			try {
				if (before == ExitState.RUNNING) {
					begin(trigger, times);
				}
				else if (endsProcess && before.compareTo(ExitState.EXITING) < 0) {
					extendToProcess(Objects.requireNonNull(this.exit), before, times);
				}
			}
			catch (OutOfMemoryError ex) {
				// No thread can be started now. The next trigger tries again.
				this.dismissed.countDown();
				this.state.triggerFailed(before);
				throw ex;
			}
		}
		if (endsProcess) {
			this.process.announce(trigger);
		}
	}

	private void begin(Trigger trigger, ExitTimes times) {

		OngoingExit exit = new OngoingExit(trigger, Thread.currentThread(), times,
				this.steps.beginHooks(trigger, times), trigger.precedesSystemExit() && this.process.isOwned());
		this.exit = exit;
		try {
			if (!this.process.isOwned() || Threads.canStart(THREADS_NEEDED)) {
				watch(exit, times);
				start(() -> run(exit, this.steps::run));
			}
			else {
				start(() -> run(exit, this.steps::runWithFewThreads));
			}
		}
		catch (OutOfMemoryError ex) {
			this.steps.undoBeginHooks();
			this.exit = null;
			throw ex;
		}
	}

	/** An exit that only closed the context now has to end the process too. */
	private void extendToProcess(OngoingExit exit, ExitState before, ExitTimes fresh) {
		boolean closedInTime = before == ExitState.CLOSED && !this.table.isPastDeadline();
		watch(exit, closedInTime ? fresh : exit.times());
		if (before == ExitState.CLOSED) {
			start(() -> endProcess(exit));
		}
	}

	/** Starts the watchdog, in place of an earlier one. */
	private void watch(OngoingExit exit, ExitTimes times) {
		try (Mutex held = this.lock.acquire()) {
			this.dismissed.countDown();
			this.dismissed = new CountDownLatch(1);
			this.watchdog.watch(exit, times, this.dismissed);
		}
	}

	/** Not a daemon, so that the JVM waits for it even if {@code main} returns. */
	private void start(Runnable task) {
		Threads.start(() -> {
			Thread next = Threads.create("atexit", task);
			next.setUncaughtExceptionHandler((thread, failure) -> breakDown(failure, null));
			this.thread = next;
			return next;
		});
	}

	private void run(OngoingExit exit, Consumer<OngoingExit> way) {
		way.accept(exit);
		exit.hooks().finish();
		if (this.closeEnding.reportIfOnlyClosing(exit)) {
			leaveProcessRunning(exit);
		}
		else {
			endProcess(exit);
		}
	}

	private void leaveProcessRunning(OngoingExit exit) {
		if (!this.closeEnding.awaitEndOfClose(exit)) {
			return;
		}
		try (Mutex held = this.lock.acquire()) {
			if (!this.state.is(ExitState.CLOSED)) {
				return;
			}
			this.dismissed.countDown();
			this.outcome.complete(this.closeEnding.release(exit));
		}
		if (this.closeEnding.awaitSystemExit(exit)) {
			watch(exit, exit.times());
		}
	}

	private void endProcess(OngoingExit exit) {
		if (!this.processEnding.endProcess(exit)) {
			this.dismissed.countDown();
		}
	}

	/**
	 * Called at the end of a {@code close()} that other code has called, so that no
	 * thread or handler of the starter outlives that call.
	 */
	public void closeEnded() {
		try (Mutex held = this.lock.acquire()) {
			if (this.outcome.isDone() && !this.state.endsProcess()) {
				this.process.release();
			}
		}
		Thread last = this.thread;
		if (last != null && !this.state.endsProcess() && !Trigger.SPRING_APPLICATION_EXIT.equals(firstTrigger())) {
			Threads.join(last, Nanos.in(Waits.SHORT_WAIT));
		}
	}

	/** Blocks the caller, such as a JVM shutdown hook, until the process may end. */
	public void awaitEnd() {
		this.processEnding.awaitEnd();
	}

	void announce(Trigger trigger) {
		this.steps.announce(trigger);
	}

	/** Stops the hooks and Spring's close where they are, for an abort. */
	public void freeze() {
		this.table.aborting();
		this.steps.freeze();
	}

	/** Says what an exit on SIGTERM would wait for if it began now. */
	public ExitPreview preview() {
		return this.steps.preview(this.settings);
	}

	/** Returns the trigger that began the exit, or null if there has been none. */
	public @Nullable Trigger firstTrigger() {
		OngoingExit begun = this.exit;
		return (begun != null) ? begun.trigger() : null;
	}

	/** Returns how the exit stands at this moment, or null if none has begun. */
	public @Nullable ExitReport reportSoFar() {
		OngoingExit begun = this.exit;
		return (begun != null) ? this.reporter.soFar(begun) : null;
	}

	/** Has the reports of an exit or an abort written to one more output. */
	public void reportAlsoTo(Outputs.Output output) {
		this.reporter.alsoWriteTo(output);
	}

	public ExitStateMachine state() {
		return this.state;
	}

	public StatusTable table() {
		return this.table;
	}

	/** Completes once an exit that left the process alone is over. */
	public CompletableFuture<ExitReport> outcome() {
		return this.outcome.copy();
	}

}
