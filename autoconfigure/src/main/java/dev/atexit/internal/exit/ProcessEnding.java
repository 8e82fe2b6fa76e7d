package dev.atexit.internal.exit;

import java.util.List;
import java.util.Objects;

import dev.atexit.ExitCause;
import dev.atexit.ExitCodes;
import dev.atexit.internal.outcome.ExitFacts;
import dev.atexit.internal.outcome.Status;
import dev.atexit.internal.outcome.Step;
import dev.atexit.internal.outcome.Trigger;
import dev.atexit.internal.support.Nanos;
import dev.atexit.internal.support.Polling;
import dev.atexit.internal.support.Text;
import dev.atexit.internal.support.ThreadStack;
import dev.atexit.internal.support.Threads;
import dev.atexit.internal.support.Waits;
import dev.atexit.internal.work.WaitSettings;

/**
 * What follows the steps of an exit that ends the process, and the halt of a late one.
 */
record ProcessEnding(ProcessState process, CloseSteps close, WorkSteps work, WaitSettings settings,
		ExitReporter reporter, ExitFacts facts) {

	/** Returns false if the end is left to another application in the process. */
	boolean endProcess(OngoingExit exit) {
		ExitTimes times = exit.times();
		Trigger trigger = Objects.requireNonNull(this.facts.table().ending());
		long endOfGrace = endOfGrace(trigger, times);
		// The context is still active here, which main's SpringApplication.exit needs.
		this.process.awaitStartingThread(endOfGrace, times);
		if (!this.close.awaitReturn(times) || this.facts.table().isPastDeadline()) {
			Threads.sleep(Nanos.NEVER); // The watchdog is going to halt.
		}
		this.process.exit().contextClosed();
		List<ThreadStack> leftovers = awaitThreads(endOfGrace, times);
		this.work.reportLeftovers(exit);
		// The JVM hook that brings this trigger may not have got to it yet.
		this.process.control().systemExit().ifPresent(this.facts.table()::add);
		this.reporter.report(exit);
		Threads.runUntil(times.boundedWait(Waits.OUTPUT_TIMEOUT), "atexit-flush", () -> {
			this.facts.listener().leftRunning(leftovers);
			this.facts.listener().flush();
			System.out.flush();
			System.err.flush();
		});
		// An exit code may have been requested since the report, so the report is
		// repeated if anything has changed.
		Status status = this.reporter.report(exit).status();
		this.facts.begin(Step.JVM_SHUTDOWN);
		this.process.aborter().blockIfHalting();
		this.process.exit().exitReported();
		return this.process.control().exit(trigger, status);
	}

	/** Boot alone lets non-daemon threads finish, unless a signal ends the process. */
	private long endOfGrace(Trigger trigger, ExitTimes times) {
		long now = Nanos.now();
		long wanted = times.limit()
			.or(this.settings.timeoutOf(now))
			.notBefore(Nanos.plus(now, Waits.PROCESS_END_WAIT))
			.time();
		return (trigger.cause() == ExitCause.SIGNAL) ? now : Math.min(wanted, times.halt() - times.reserve() / 2);
	}

	private List<ThreadStack> awaitThreads(long endOfGrace, ExitTimes times) {
		if (this.process.leftoverThreads().isEmpty()
				|| Polling.untilNone(() -> this.process.busyThreads(true), Nanos.now()).isEmpty()) {
			return List.of();
		}
		this.facts.begin(Step.THREADS);
		// A named loop that a destroy method has told to stop may be finishing its last
		// item.
		long endForLoops = Nanos.in(Waits.LAST_WORD_WAIT);
		Polling.untilNone(() -> this.process.busyThreads(Nanos.now() < endForLoops), endOfGrace);
		List<Thread> leftovers = Polling.untilNone(this.process::threadsInApplication,
				times.boundedWait(Waits.THREAD_END_WAIT));
		this.facts.books().endWithTheProcess(leftovers);
		return leftovers.stream().limit(Text.MAX_LISTED).map(ThreadStack::of).toList();
	}

	void awaitEnd() {
		this.process.exit().awaitTermination();
		this.process.aborter().blockIfHalting();
	}

	boolean mayHalt(OngoingExit exit) {
		return (this.process.exit().endsProcess() || this.process.awaitsSystemExit(exit))
				&& !this.process.aborter().isHalting();
	}

	void haltAtDeadline(OngoingExit exit) {
		try {
			this.facts.deadlinePassed();
			this.process.control().awaitOtherApplications();
			Threads.runUntil(Nanos.in(Waits.LAST_WORD_WAIT), "atexit-deadline",
					() -> this.reporter.reportOverrun(exit));
		}
		finally {
			if (mayHalt(exit)) {
				this.process.control().halt(ExitCodes.DEADLINE_PASSED);
			}
		}
	}

}
