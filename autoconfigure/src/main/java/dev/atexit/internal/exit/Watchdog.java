package dev.atexit.internal.exit;

import java.time.Duration;
import java.util.concurrent.CountDownLatch;

import dev.atexit.internal.outcome.ExitListener;
import dev.atexit.internal.support.Nanos;
import dev.atexit.internal.support.Threads;

/**
 * Watches the time during an exit, on two threads. One only sleeps until the halt, so
 * that nothing can keep it from that. The other logs what a long exit is waiting for.
 */
record Watchdog(ProgressMessage progress, ExitReporter reporter, ProcessEnding ending, ExitListener log) {

	/** How often a long exit logs what it is waiting for. */
	private static final Duration PROGRESS_INTERVAL = Duration.ofSeconds(3);

	/** Starts a watch, which ends when the latch is counted down. */
	void watch(OngoingExit exit, ExitTimes times, CountDownLatch dismissed) {
		Threads.startDaemon("atexit-watchdog", () -> {
			if (!Threads.await(dismissed, times.halt()) && this.ending.mayHalt(exit)) {
				this.ending.haltAtDeadline(exit);
			}
		});
		Threads.startDaemon("atexit-progress", () -> report(exit, times, dismissed));
	}

	private void report(OngoingExit exit, ExitTimes times, CountDownLatch dismissed) {
		long nextLine = Nanos.plus(times.start(), PROGRESS_INTERVAL);
		long overdue = times.deadline();
		while (!Threads.await(dismissed, Math.min(nextLine, overdue)) && Nanos.now() < times.halt()) {
			try {
				if (Nanos.now() >= overdue) {
					overdue = Nanos.NEVER;
					this.reporter.reportProvisionally(exit);
				}
				else {
					nextLine = Nanos.in(PROGRESS_INTERVAL);
					this.reporter.progress(exit,
							this.progress.next(exit, times, this.ending.mayHalt(exit) ? times.halt() : Nanos.NEVER));
				}
			}
			catch (RuntimeException | Error ex) {
				this.log.failed("The exit cannot say what it is waiting for", ex);
			}
		}
	}

}
