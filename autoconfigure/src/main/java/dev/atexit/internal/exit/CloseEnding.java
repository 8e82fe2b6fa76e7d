package dev.atexit.internal.exit;

import dev.atexit.internal.exit.SpringClose.Stage;
import dev.atexit.internal.outcome.ExitFacts;
import dev.atexit.internal.outcome.ExitReport;
import dev.atexit.internal.outcome.Step;
import dev.atexit.internal.outcome.Trigger;
import dev.atexit.internal.support.Nanos;
import dev.atexit.internal.support.Polling;
import dev.atexit.internal.support.ThreadStack;
import dev.atexit.internal.support.Threads;
import dev.atexit.internal.support.Waits;

/** What follows the steps of an exit that only closes the context. */
record CloseEnding(ProcessState process, SpringClose close, CloseSteps steps, ExitReporter reporter, ExitFacts facts) {

	/**
	 * Reports an exit that only closes the context. Returns false if the exit has to end
	 * the process as well.
	 */
	boolean report(OngoingExit exit) {
		this.process.aborter().blockIfHalting();
		if (this.process.exit().endsProcess()) {
			return false;
		}
		try {
			this.reporter.report(exit);
			this.facts.listener().flush();
			return this.process.exit().closeReported();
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
		boolean bounded = this.process.awaitsSystemExit(exit);
		boolean ended = (this.close.isCalledByOtherCode() && !bounded) || this.steps.awaitReturn(exit.times());
		return !bounded || (ended && !this.facts.table().isPastDeadline());
	}

	/**
	 * Removes what the starter has installed in the JVM, and returns the report. After a
	 * plain close, it also logs the non-daemon threads that keep the process alive.
	 */
	ExitReport release(OngoingExit exit) {
		if (this.close.await(Stage.DESTROYED, 0)) {
			this.process.control().release();
		}
		if (exit.trigger().equals(Trigger.contextClosed()) && this.process.control().endsWithItsThreads()) {
			Threads.startDaemon("atexit-report", () -> {
				Threads.sleep(Nanos.in(Waits.CLEANUP_WAIT));
				this.facts.listener()
					.processGoesOn(this.process.leftoverThreads().stream().map(ThreadStack::of).toList());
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
		if (!this.process.awaitsSystemExit(exit)) {
			return false;
		}
		ProcessControl control = this.process.control();
		Polling.until(() -> !exit.caller().isAlive() || control.isShuttingDown(), Nanos.in(Waits.CLEANUP_WAIT));
		this.facts.begin(Step.JVM_SHUTDOWN);
		return control.isShuttingDown() && !this.process.exit().endsProcess();
	}

}
