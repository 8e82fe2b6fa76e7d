package dev.atexit.internal.exit;

import java.time.Duration;
import java.util.List;
import java.util.Objects;

import dev.atexit.ExitCause;
import dev.atexit.internal.exit.SpringClose.Stage;
import dev.atexit.internal.support.Nanos;
import dev.atexit.internal.support.ThreadStack;
import dev.atexit.internal.support.Threads;
import dev.atexit.internal.work.Look;
import dev.atexit.internal.work.WorkInFlight;

/** What follows the steps: the report, and then the end of the process, or not. */
record ExitEnding(ExitStateMachine state, SpringClose close, ProcessControl process, Aborter aborter,
		ExitReporter reporter, WorkInFlight work, StatusTable table, Timeline timeline, ExitListener listener) {

	/** How long threads that still work may go on after the close. */
	private static final Duration THREAD_GRACE = Duration.ofSeconds(5);

	/** How long threads that the close has told to end may take to do so. */
	private static final Duration THREAD_UNWINDING = Duration.ofMillis(150);

	/** How long after a close the application has to end the process by itself. */
	private static final Duration AFTER_CLOSE = Duration.ofSeconds(1);

	/** Reports an exit that only closes the context. Returns false if this is not one. */
	boolean reportClose(OngoingExit exit) {
		this.aborter.blockIfHalting();
		if (this.state.endsProcess()) {
			return false;
		}
		try {
			this.reporter.report(exit);
			this.listener.flush();
			return this.state.closeReported();
		}
		finally {
			this.close.proceedTo(Stage.CLOSED);
		}
	}

	/** Returns false if the watchdog is going to halt the process. */
	boolean awaitEndOfClose(OngoingExit exit) {
		boolean bounded = exit.trigger().precedesSystemExit() && this.process.isOwned();
		boolean ended = (this.close.isCalledByOtherCode() && !bounded)
				|| this.close.await(Stage.CLOSED, exit.budget().halt());
		return !bounded || (ended && !this.table.isPastDeadline());
	}

	/** Lets go of the process, and says so if threads then keep it alive. */
	ExitReport release(OngoingExit exit) {
		if (this.close.await(Stage.DESTROYED, 0)) {
			this.process.release();
		}
		if (exit.trigger().equals(Trigger.contextClosed()) && this.process.endsWithItsThreads()) {
			Threads.startDaemon("atexit-report", () -> {
				Threads.sleep(Nanos.in(AFTER_CLOSE));
				this.listener.processGoesOn(leftoverThreads().stream().map(ThreadStack::of).toList());
			});
		}
		return this.reporter.report(exit);
	}

	/**
	 * The caller of {@code SpringApplication.exit} may be a daemon, so this keeps the JVM
	 * alive for its {@code System.exit}. Tells whether that came.
	 */
	boolean awaitSystemExit(OngoingExit exit) {
		if (!exit.trigger().precedesSystemExit() || !this.process.isOwned()) {
			return false;
		}
		Threads.await(() -> !exit.caller().isAlive() || this.process.isShuttingDown(), Nanos.in(AFTER_CLOSE));
		this.timeline.begin(Step.JVM_SHUTDOWN);
		return this.process.isShuttingDown() && !this.state.endsProcess();
	}

	/** Returns false if the end is left to another application in the process. */
	boolean endProcess(OngoingExit exit) {
		Budget budget = exit.budget();
		Trigger trigger = Objects.requireNonNull(this.table.ending());
		long now = Nanos.now();
		long endOfGrace = (trigger.cause() == ExitCause.SIGNAL) ? now
				: Math.min(Nanos.plus(now, THREAD_GRACE), budget.reserveStart(now));
		// The context is still active here, which main's SpringApplication.exit needs.
		this.process.awaitStartingThread(this.work::isExcused, endOfGrace, budget.boundedWait(Budget.MOMENT));
		this.close.proceedTo(Stage.CLOSED);
		if (!this.close.await(Stage.CLOSED, budget.halt()) || this.table.isPastDeadline()) {
			Threads.sleep(Nanos.NEVER); // The watchdog is going to halt.
		}
		this.state.contextClosed();
		List<ThreadStack> leftovers = awaitThreads(endOfGrace, budget);
		this.reporter.report(exit);
		Threads.runUntil(budget.boundedWait(Outputs.TIME_LIMIT), "atexit-flush", () -> {
			this.listener.leftRunning(leftovers);
			this.listener.flush();
			System.out.flush();
			System.err.flush();
		});
		// A code may have been requested since the report, which this then corrects.
		Status status = this.reporter.report(exit).status();
		this.timeline.begin(Step.JVM_SHUTDOWN);
		this.aborter.blockIfHalting();
		this.state.exitReported();
		return this.process.exit(trigger, status);
	}

	/** Boot alone lets non-daemon threads finish, unless a signal ends the process. */
	private List<ThreadStack> awaitThreads(long endOfGrace, Budget budget) {
		if (leftoverThreads().isEmpty()) {
			return List.of();
		}
		this.timeline.begin(Step.THREADS);
		Threads.await(() -> leftoverThreads().stream().allMatch(this.process::isIdle), endOfGrace);
		Threads.await(() -> threadsInApplication().isEmpty(), budget.boundedWait(THREAD_UNWINDING));
		List<ThreadStack> leftovers = threadsInApplication().stream().map(ThreadStack::of).toList();
		leftovers.forEach((thread) -> this.table.notFinished("thread '" + thread.name() + "'"));
		return leftovers;
	}

	/** The others are a library's or have no task, and lose nothing. */
	private List<Thread> threadsInApplication() {
		Look look = this.work.look();
		return leftoverThreads().stream().filter((thread) -> look.activityOf(thread).isInApplication()).toList();
	}

	private List<Thread> leftoverThreads() {
		return this.process.leftoverThreads().stream().filter((thread) -> !this.state.isWaiting(thread)).toList();
	}

	void awaitEnd() {
		this.state.awaitTermination();
		this.aborter.blockIfHalting();
	}

}
