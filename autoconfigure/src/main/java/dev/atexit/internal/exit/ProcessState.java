package dev.atexit.internal.exit;

import java.util.List;

import dev.atexit.internal.abort.Aborter;
import dev.atexit.internal.support.Waits;
import dev.atexit.internal.work.Activity;
import dev.atexit.internal.work.Look;
import dev.atexit.internal.work.WorkInFlight;

/** The process as the end of an exit sees it: who may end it, and what keeps it alive. */
record ProcessState(ProcessControl control, ExitStateMachine exit, Aborter aborter, WorkInFlight work) {

	/** Tells whether the caller of {@code SpringApplication.exit} is going to end it. */
	boolean awaitsSystemExit(OngoingExit ongoing) {
		return ongoing.trigger().precedesSystemExit() && this.control.isOwned();
	}

	/** Returns the non-daemon threads, bar those that are waiting for the exit. */
	List<Thread> leftoverThreads() {
		return this.control.leftoverThreads().stream().filter((thread) -> !this.exit.isWaiting(thread)).toList();
	}

	/** The others are a library's or have no task, and lose nothing. */
	List<Thread> threadsInApplication() {
		Look look = this.work.look();
		return leftoverThreads().stream().filter((thread) -> look.activityOf(thread).isInApplication()).toList();
	}

	boolean areAllIdle() {
		return leftoverThreads().stream().allMatch(this::isIdle);
	}

	/** Waits for {@code main}, and a moment longer if it is about to print its result. */
	void awaitStartingThread(long until, Budget budget) {
		this.control.awaitStartingThread((main) -> this.work.isExcused(main) || isIdle(main), until,
				budget.boundedWait(Waits.MOMENT));
	}

	private boolean isIdle(Thread thread) {
		return this.work.look().activityOf(thread).state() == Activity.State.IDLE;
	}

}
