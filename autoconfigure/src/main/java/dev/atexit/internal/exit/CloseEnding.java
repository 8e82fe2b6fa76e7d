package dev.atexit.internal.exit;

import dev.atexit.internal.abort.Aborter;
import dev.atexit.internal.exit.SpringClose.Stage;
import dev.atexit.internal.outcome.ExitListener;
import dev.atexit.internal.outcome.ExitReport;
import dev.atexit.internal.outcome.StatusTable;
import dev.atexit.internal.outcome.Step;
import dev.atexit.internal.outcome.Timeline;
import dev.atexit.internal.outcome.Trigger;
import dev.atexit.internal.support.Nanos;
import dev.atexit.internal.support.Polling;
import dev.atexit.internal.support.ThreadStack;
import dev.atexit.internal.support.Threads;
import dev.atexit.internal.support.Waits;

/** What follows the steps of an exit that only closes the context. */
record CloseEnding(ProcessControl process, ExitStateMachine state, Aborter aborter, NonDaemonThreads threads,
		SpringClose close, CloseSteps steps, ExitReporter reporter, StatusTable table, Timeline timeline,
		ExitListener log) {

	/**
	 * Reports an exit that only closes the context. Returns false if the exit has to end
	 * the process as well.
	 */
	boolean reportIfOnlyClosing(OngoingExit exit) {
		this.aborter.blockIfHalting();
		if (this.state.endsProcess()) {
			return false;
		}
		try {
			this.reporter.report(exit);
			this.log.flush();
			return this.state.closeReported();
		}
		finally {
			this.close.proceedTo(Stage.CLOSED);
		}
	}

	/**
	 * Waits for the end of Spring's close. Returns false if the watchdog is going to halt
	 * the process.
	 */
	boolean awaitEndOfClose(OngoingExit exit) {
		boolean bounded = exit.awaitsSystemExit();
		boolean ended = (this.close.isCalledByOtherCode() && !bounded) || this.steps.awaitReturn(exit.times());
		return !bounded || (ended && !this.table.isPastDeadline());
	}

	/**
	 * Removes what the starter has installed in the JVM, and returns the report. After a
	 * plain close, it also logs the non-daemon threads that keep the process alive.
	 */
	ExitReport release(OngoingExit exit) {
		if (this.close.await(Stage.DESTROYED, 0)) {
			this.process.release();
		}
		if (exit.trigger().equals(Trigger.contextClosed()) && this.process.endsWithItsThreads()) {
			Threads.startDaemon("atexit-report", () -> {
				Threads.sleep(Nanos.in(Waits.CLEANUP_WAIT));
				this.log.processGoesOn(this.threads.list().stream().map(ThreadStack::of).toList());
			});
		}
		return this.reporter.report(exit);
	}

	/**
	 * Keeps the JVM alive until the caller of {@code SpringApplication.exit} calls {@code
	 * System.exit}, since that caller may be a daemon thread. Tells whether that call
	 * came.
	 */
	boolean awaitSystemExit(OngoingExit exit) {
		if (!exit.awaitsSystemExit()) {
			return false;
		}

		Polling.until(() -> !exit.caller().isAlive() || this.process.isShuttingDown(), Nanos.in(Waits.CLEANUP_WAIT));
		this.timeline.begin(Step.JVM_SHUTDOWN);
		return this.process.isShuttingDown() && !this.state.endsProcess();
	}

}
