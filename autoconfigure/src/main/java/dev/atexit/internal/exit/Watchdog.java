package dev.atexit.internal.exit;

import java.time.Duration;
import java.util.concurrent.CountDownLatch;

import dev.atexit.ExitCodes;
import dev.atexit.internal.support.Nanos;
import dev.atexit.internal.support.Threads;
import dev.atexit.internal.work.Cue;
import dev.atexit.internal.work.WorkInFlight;

/**
 * Keeps the time during an exit: it says what a long one waits for, starts the JVM's
 * hooks if the close is held up, interrupts Spring in the reserve, and halts at the end.
 */
record Watchdog(ExitStateMachine state, SpringClose close, CloseSteps closeSteps, WorkInFlight work, JvmHooks jvmHooks,
		ExitReporter reporter, Aborter aborter, ProcessControl process, Outlook outlook, ExitListener listener) {

	private static final Duration PROGRESS_INTERVAL = Duration.ofSeconds(3);

	/** Starts a watch, which ends when the latch is counted down. */
	void watch(OngoingExit exit, Budget budget, CountDownLatch dismissed) {
		Threads.startDaemon("atexit-watchdog", () -> {
			if (keepTime(exit, budget, dismissed) && mayHalt(exit)) {
				halt(exit);
			}
		});
	}

	/** Returns false if it was dismissed in time. */
	private boolean keepTime(OngoingExit exit, Budget budget, CountDownLatch dismissed) {
		long nextProgress = Nanos.plus(budget.start(), PROGRESS_INTERVAL);
		long provisionalReport = budget.deadline();
		while (!Threads.await(dismissed, Math.min(Nanos.in(Threads.TICK), budget.halt()))) {
			long now = Nanos.now();
			if (now >= budget.halt()) {
				return true;
			}
			try {
				if (budget.isDeadlineSet() ? budget.deadline() != Nanos.NEVER
						: now >= budget.deadline() - 2 * budget.reserve()) {
					this.work.cue(Cue.HURRY);
				}
				this.work.tick();
				this.close.skipBlockedWaits();
				if (now >= nextProgress) {
					nextProgress = Nanos.plus(now, PROGRESS_INTERVAL);
					this.reporter.progress(exit,
							this.outlook.next(exit, budget, mayHalt(exit) ? budget.halt() : Nanos.NEVER));
				}
				this.jvmHooks.startIfHeldUp(now, now >= budget.deadline(), this.work::isStopping);
				if (now >= budget.reserveStart(now)) {
					this.closeSteps.interrupt(budget, false);
				}
				if (now >= provisionalReport) {
					provisionalReport = Nanos.NEVER;
					this.reporter.reportProvisionally(exit);
				}
			}
			catch (RuntimeException | Error ex) {
				// A full heap must not cost the halt.
			}
		}
		return false;
	}

	private boolean mayHalt(OngoingExit exit) {
		return (this.state.endsProcess() || (exit.trigger().precedesSystemExit() && this.process.isOwned()))
				&& !this.aborter.isHalting();
	}

	private void halt(OngoingExit exit) {
		try {
			this.reporter.deadlinePassed();
			this.process.awaitOtherApplications();
			Threads.runUntil(Nanos.in(Budget.MOMENT.multipliedBy(2)), "atexit-deadline", () -> {
				this.reporter.stuck("The deadline has passed", this.reporter.awaited());
				this.reporter.report(exit);
				this.listener.flushBeforeHalt();
			});
		}
		finally {
			if (mayHalt(exit)) {
				this.process.halt(ExitCodes.DEADLINE_PASSED);
			}
		}
	}

}
