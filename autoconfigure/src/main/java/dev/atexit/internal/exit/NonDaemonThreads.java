package dev.atexit.internal.exit;

import java.time.Duration;
import java.util.List;

import dev.atexit.ExitCause;
import dev.atexit.internal.outcome.Step;
import dev.atexit.internal.outcome.Timeline;
import dev.atexit.internal.outcome.Trigger;
import dev.atexit.internal.support.Nanos;
import dev.atexit.internal.support.Polling;
import dev.atexit.internal.support.Waits;
import dev.atexit.internal.work.WaitSettings;
import dev.atexit.internal.work.WorkInFlight;
import dev.atexit.internal.work.WorkSnapshot;

/** The threads that keep the process alive after the close, and the wait for them. */
record NonDaemonThreads(ProcessControl process, ExitStateMachine state, WorkInFlight work, WaitSettings settings,
		Timeline timeline) {

	/** They have this long even if other work has used up the limit. */
	private static final Duration LEAST_WAIT = Duration.ofSeconds(5);

	/** Lists them, except those that are waiting for the exit. */
	List<Thread> list() {
		return this.process.leftoverThreads().stream().filter((thread) -> !this.state.isWaiting(thread)).toList();
	}

	/** Boot alone lets them finish, unless a signal ends the process. */
	long endOfWait(Trigger trigger, ExitTimes times) {
		long now = Nanos.now();
		long wanted = times.limit().or(this.settings.timeoutOf(now)).notBefore(Nanos.plus(now, LEAST_WAIT)).time();
		return (trigger.cause() == ExitCause.SIGNAL) ? now : Math.min(wanted, times.halt() - times.reserve() / 2);
	}

	/** A {@code main} that is still busy then gets a moment more, to print its result. */
	void awaitMain(long until, ExitTimes times) {
		long shownFrom = Nanos.in(Waits.SHORT_WAIT);
		this.process.awaitStartingThread((main) -> {
			if (Nanos.now() > shownFrom) {
				this.timeline.begin(Step.THREADS);
			}
			return this.work.waitsForTheExit(main) || this.work.snapshot().activityOf(main).isIdle();
		}, until, times.boundedWait(Waits.SHORT_WAIT));
	}

	/**
	 * Waits for the busy ones, and returns those that are still in the application's
	 * code.
	 */
	List<Thread> await(long until, ExitTimes times) {
		if (list().isEmpty() || Polling.untilNone(() -> busy(true), Nanos.now()).isEmpty()) {
			return List.of();
		}
		this.timeline.begin(Step.THREADS);
		// A named loop that a destroy method has told to stop may be at its last item.
		long endForLoops = Nanos.in(Waits.SHORT_WAIT);
		Polling.untilNone(() -> busy(Nanos.now() < endForLoops), until);
		return Polling.untilNone(this::inApplication, times.boundedWait(Waits.SHORT_WAIT));
	}

	private List<Thread> busy(boolean withNamedLoops) {
		WorkSnapshot snapshot = this.work.snapshot();
		return list().stream()
			.filter((thread) -> !snapshot.activityOf(thread).isIdle()
					&& (withNamedLoops || !snapshot.activityOf(thread).namedLoop())
					&& !this.process.endsByItself(snapshot.stackOf(thread)))
			.toList();
	}

	private List<Thread> inApplication() {
		WorkSnapshot snapshot = this.work.snapshot();
		return list().stream()
			.filter((thread) -> snapshot.activityOf(thread).inApplication() && !snapshot.activityOf(thread).namedLoop())
			.toList();
	}

}
