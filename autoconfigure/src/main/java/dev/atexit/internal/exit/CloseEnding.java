package dev.atexit.internal.exit;

import dev.atexit.internal.exit.SpringClose.Stage;
import dev.atexit.internal.outcome.ExitFacts;
import dev.atexit.internal.outcome.ExitReport;
import dev.atexit.internal.outcome.Step;
import dev.atexit.internal.outcome.Trigger;
import dev.atexit.internal.support.Nanos;
import dev.atexit.internal.support.ThreadStack;
import dev.atexit.internal.support.Threads;
import dev.atexit.internal.support.Waits;

/** What follows the steps of an exit that only closes the context. */
record CloseEnding(ProcessState process, SpringClose close, ExitReporter reporter, ExitFacts facts) {

	/** Reports such an exit. Returns false if this is not one. */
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

	/** Returns false if the watchdog is going to halt the process. */
	boolean awaitEndOfClose(OngoingExit exit) {
		boolean bounded = this.process.awaitsSystemExit(exit);
		boolean ended = (this.close.isCalledByOtherCode() && !bounded)
				|| this.close.await(Stage.CLOSED, exit.budget().halt());
		return !bounded || (ended && !this.facts.table().isPastDeadline());
	}

	/** Lets go of the process, and says so if threads then keep it alive. */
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
	 * The caller of {@code SpringApplication.exit} may be a daemon, so this keeps the JVM
	 * alive for its {@code System.exit}. Tells whether that came.
	 */
	boolean awaitSystemExit(OngoingExit exit) {
		if (!this.process.awaitsSystemExit(exit)) {
			return false;
		}
		ProcessControl control = this.process.control();
		Threads.await(() -> !exit.caller().isAlive() || control.isShuttingDown(), Nanos.in(Waits.CLEANUP_WAIT));
		this.facts.timeline().begin(Step.JVM_SHUTDOWN);
		return control.isShuttingDown() && !this.process.exit().endsProcess();
	}

}
