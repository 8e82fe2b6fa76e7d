package dev.atexit.internal.exit;

import java.util.List;
import java.util.Objects;

import dev.atexit.ExitCodes;
import dev.atexit.internal.abort.Aborter;
import dev.atexit.internal.outcome.ExitListener;
import dev.atexit.internal.outcome.Status;
import dev.atexit.internal.outcome.StatusTable;
import dev.atexit.internal.outcome.Step;
import dev.atexit.internal.outcome.Timeline;
import dev.atexit.internal.outcome.Trigger;
import dev.atexit.internal.support.Nanos;
import dev.atexit.internal.support.Text;
import dev.atexit.internal.support.ThreadStack;
import dev.atexit.internal.support.Threads;
import dev.atexit.internal.support.Waits;
import dev.atexit.internal.work.LossRecorder;

/**
 * What follows the steps of an exit that ends the process, and the halt of a late one.
 */
record ProcessEnding(ProcessControl process, ExitStateMachine state, Aborter aborter, NonDaemonThreads threads,
		CloseSteps close, WorkSteps work, ExitReporter reporter, LossRecorder losses, StatusTable table,
		Timeline timeline, ExitListener log) {

	/** Returns false if the end is left to another application in the process. */
	boolean endProcess(OngoingExit exit) {
		ExitTimes times = exit.times();
		Trigger trigger = Objects.requireNonNull(this.table.ending());
		long endOfThreads = this.threads.endOfWait(trigger, times);
		// The context is still active here, which main's SpringApplication.exit needs.
		this.threads.awaitMain(endOfThreads, times);
		if (!this.close.awaitReturn(times) || this.table.isPastDeadline()) {
			Threads.sleep(Nanos.NEVER); // The watchdog is going to halt.
		}
		this.state.contextClosed();
		List<Thread> leftovers = this.threads.await(endOfThreads, times);
		this.losses.endWithTheProcess(leftovers);
		List<ThreadStack> stacks = leftovers.stream().limit(Text.MAX_LISTED).map(ThreadStack::of).toList();
		this.work.reportLeftovers(exit);
		// The JVM hook that brings this trigger may not have got to it yet.
		this.process.systemExit().ifPresent(this.table::add);
		this.reporter.report(exit);
		Threads.runUntil(times.boundedWait(Waits.OUTPUT_TIMEOUT), "atexit-flush", () -> {
			this.log.leftRunning(stacks);
			this.log.flush();
			System.out.flush();
			System.err.flush();
		});
		// An exit code may have been requested since the report, so the report is
		// repeated if anything has changed.
		Status status = this.reporter.report(exit).status();
		this.timeline.begin(Step.JVM_SHUTDOWN);
		this.aborter.blockIfHalting();
		this.state.exitReported();
		return this.process.exit(trigger, status);
	}

	void awaitEnd() {
		this.state.awaitTermination();
		this.aborter.blockIfHalting();
	}

	boolean mayHalt(OngoingExit exit) {
		return (this.state.endsProcess() || exit.awaitsSystemExit()) && !this.aborter.isHalting();
	}

	void haltAtDeadline(OngoingExit exit) {
		try {
			this.table.deadlinePassed();
			this.timeline.mark(Timeline.Mark.OVERRAN);
			this.process.awaitOtherApplications();
			Threads.runUntil(Nanos.in(Waits.LAST_WORD_WAIT), "atexit-deadline", () -> {
				exit.hooks().finish();
				this.reporter.reportOverrun(exit);
			});
		}
		finally {
			if (mayHalt(exit)) {
				this.process.halt(ExitCodes.DEADLINE_PASSED);
			}
		}
	}

}
