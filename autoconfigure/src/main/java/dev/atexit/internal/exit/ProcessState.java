package dev.atexit.internal.exit;

import java.util.List;

import dev.atexit.internal.abort.Aborter;
import dev.atexit.internal.support.Waits;
import dev.atexit.internal.work.WorkInFlight;
import dev.atexit.internal.work.WorkSnapshot;

/** The process as the end of an exit sees it: who may end it, and what keeps it alive. */
record ProcessState(ProcessControl control, ExitStateMachine exit, Aborter aborter, WorkInFlight work) {

	/** Tells whether the caller of {@code SpringApplication.exit} is going to end it. */
	boolean awaitsSystemExit(OngoingExit ongoing) {
		return ongoing.trigger().precedesSystemExit() && this.control.isOwned();
	}

	/** Returns the non-daemon threads, except those that are waiting for the exit. */
	List<Thread> leftoverThreads() {
		return this.control.leftoverThreads().stream().filter((thread) -> !this.exit.isWaiting(thread)).toList();
	}

	/**
	 * Returns the leftover threads that are neither idle nor about to end by themselves.
	 */
	List<Thread> busyThreads(boolean withNamedLoops) {
		WorkSnapshot snapshot = this.work.snapshot();
		return leftoverThreads().stream()
			.filter((thread) -> !snapshot.activityOf(thread).isIdle()
					&& (withNamedLoops || !snapshot.activityOf(thread).namedLoop())
					&& !this.control.endsByItself(snapshot.stackOf(thread)))
			.toList();
	}

	/**
	 * Returns the leftover threads that are running the application's code, except for
	 * the loops that {@code atexit.loops} names.
	 */
	List<Thread> threadsInApplication() {
		WorkSnapshot snapshot = this.work.snapshot();
		return leftoverThreads().stream()
			.filter((thread) -> snapshot.activityOf(thread).inApplication() && !snapshot.activityOf(thread).namedLoop())
			.toList();
	}

	/**
	 * Waits for {@code main} to end. If it is still busy at the limit, it gets a little
	 * longer, since it may be about to print its result.
	 */
	void awaitStartingThread(long until, ExitTimes times) {
		this.control.awaitStartingThread((main) -> this.work.waitsForTheExit(main) || isIdle(main), until,
				times.boundedWait(Waits.SHORT_WAIT));
	}

	private boolean isIdle(Thread thread) {
		return this.work.snapshot().activityOf(thread).isIdle();
	}

}
