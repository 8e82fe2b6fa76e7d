package dev.atexit.internal.exit;

import java.util.List;
import java.util.concurrent.CountDownLatch;

import dev.atexit.internal.support.Nanos;
import dev.atexit.internal.support.Polling;
import dev.atexit.internal.support.Threads;
import dev.atexit.internal.support.Waits;

/**
 * Watches the time during an exit, on two threads. One only sleeps until the halt, so
 * that nothing can keep it from that. The other runs the periodic checks, which call the
 * sources of work, and logs what a long exit is waiting for.
 */
record Watchdog(List<Watchdog.PeriodicCheck> checks, ProgressMessage progress, ExitReporter reporter,
		ProcessEnding ending) {

	/** Starts a watch, which ends when the latch is counted down. */
	void watch(OngoingExit exit, Budget budget, CountDownLatch dismissed) {
		Threads.startDaemon("atexit-watchdog", () -> {
			if (!Threads.await(dismissed, budget.halt()) && this.ending.mayHalt(exit)) {
				this.ending.haltAtDeadline(exit);
			}
		});
		Threads.startDaemon("atexit-checks", () -> check(exit, budget, dismissed));
	}

	private void check(OngoingExit exit, Budget budget, CountDownLatch dismissed) {
		long nextProgress = Nanos.plus(budget.start(), Waits.PROGRESS_INTERVAL);
		long provisionalReport = budget.deadline();
		while (!Threads.await(dismissed, Polling.nextLook(Nanos.now()))) {
			long now = Nanos.now();
			if (now >= budget.halt()) {
				return;
			}
			try {
				for (PeriodicCheck check : this.checks) {
					check.tick(budget, now);
				}
				if (now >= nextProgress) {
					nextProgress = Nanos.plus(now, Waits.PROGRESS_INTERVAL);
					this.reporter.progress(exit,
							this.progress.next(exit, budget, this.ending.mayHalt(exit) ? budget.halt() : Nanos.NEVER));
				}
				if (now >= provisionalReport) {
					provisionalReport = Nanos.NEVER;
					this.reporter.reportProvisionally(exit);
				}
			}
			catch (RuntimeException | Error ex) {
				// A failure here, such as a full heap, must not end the checks.
			}
		}
	}

	/** What a part of the exit has to do while the steps are waiting. It never blocks. */
	interface PeriodicCheck {

		void tick(Budget budget, long now);

	}

}
