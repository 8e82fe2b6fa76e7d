package dev.atexit.internal.exit;

import java.time.Duration;
import java.util.List;
import java.util.concurrent.CountDownLatch;

import dev.atexit.internal.support.Nanos;
import dev.atexit.internal.support.Threads;
import dev.atexit.internal.support.Waits;

/**
 * Watches the time during an exit. It runs the periodic checks every few milliseconds,
 * logs what a long exit is waiting for, and halts the process when the time is up.
 */
record Watchdog(List<Watchdog.PeriodicCheck> checks, ProgressMessage progress, ExitReporter reporter,
		ProcessEnding ending) {

	private static final Duration PROGRESS_INTERVAL = Duration.ofSeconds(3);

	/** Starts a watch, which ends when the latch is counted down. */
	void watch(OngoingExit exit, Budget budget, CountDownLatch dismissed) {
		Threads.startDaemon("atexit-watchdog", () -> {
			if (keepTime(exit, budget, dismissed) && this.ending.mayHalt(exit)) {
				this.ending.haltAtDeadline(exit);
			}
		});
	}

	/** Returns false if it was dismissed in time. */
	private boolean keepTime(OngoingExit exit, Budget budget, CountDownLatch dismissed) {
		long nextProgress = Nanos.plus(budget.start(), PROGRESS_INTERVAL);
		long provisionalReport = budget.deadline();
		while (!Threads.await(dismissed, Math.min(Nanos.in(Waits.POLL_INTERVAL), budget.halt()))) {
			long now = Nanos.now();
			if (now >= budget.halt()) {
				return true;
			}
			try {
				for (PeriodicCheck check : this.checks) {
					check.tick(budget, now);
				}
				if (now >= nextProgress) {
					nextProgress = Nanos.plus(now, PROGRESS_INTERVAL);
					this.reporter.progress(exit,
							this.progress.next(exit, budget, this.ending.mayHalt(exit) ? budget.halt() : Nanos.NEVER));
				}
				if (now >= provisionalReport) {
					provisionalReport = Nanos.NEVER;
					this.reporter.reportProvisionally(exit);
				}
			}
			catch (RuntimeException | Error ex) {
				// A failure here, such as a full heap, must not prevent the halt.
			}
		}
		return false;
	}

	/** What a part of the exit has to do while the steps are waiting. It never blocks. */
	interface PeriodicCheck {

		void tick(Budget budget, long now);

	}

}
