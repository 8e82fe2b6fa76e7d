package dev.atexit.internal.exit;

import dev.atexit.ExitPhase;
import dev.atexit.internal.exit.SpringClose.Stage;
import dev.atexit.internal.hooks.HookRun;
import dev.atexit.internal.outcome.ExitListener;
import dev.atexit.internal.outcome.Step;
import dev.atexit.internal.outcome.Timeline;
import dev.atexit.internal.outcome.Trigger;
import dev.atexit.internal.support.Text;
import dev.atexit.internal.support.Waits;
import dev.atexit.internal.work.LossRecorder;
import dev.atexit.internal.work.WorkItem;

/**
 * The steps of an orderly exit, in order. The thread that takes them only waits, each
 * time with a limit: hooks, Spring and the application's beans all run on other threads.
 */
record ExitSteps(HookSteps hooks, ContextSteps context, ChildExits children, CloseSteps close, WorkSteps work,
		WorkerSteps workers, JvmHooks jvmHooks, LossRecorder losses, Timeline timeline, ExitListener log) {

	void run(OngoingExit exit) {
		try {

			this.log.began(exit.trigger());
			this.hooks.warnOfUnmatchedNames();
			takeSteps(exit);
		}
		catch (LinkageError ex) {
			throw ex; // The steps that would close the context cannot be loaded either.
		}
		catch (Throwable ex) {
			this.losses.brokeOff(new WorkItem("the rest of the exit, which broke off with " + Text.of(ex), null), "");
			this.log.failed("The exit broke off in the step '" + this.timeline.step().label() + "'", ex);
			this.close.closeWithoutPauses(exit.times());
		}
	}

	/**
	 * Falls back on Boot's own way, which takes one thread: it only closes the context.
	 */
	void runWithFewThreads(OngoingExit exit) {
		this.losses
			.goesOnWithout("any work in flight, since too few threads could be started to wait for it or to run hooks");
		this.hooks.freeze();
		this.close.closeWithoutPauses(exit.times());
	}

	private void takeSteps(OngoingExit exit) throws InterruptedException {
		ExitTimes times = exit.times();
		boolean delays = this.context.delaysTheDrain(exit.trigger());
		this.workers.startOverdue(exit.trigger());
		this.work.countRefusals();
		this.work.stopBatchJobs(times);
		this.jvmHooks.startIfFirst();
		this.context.awaitEndOfStart();

		// A web context turns readiness off by itself when it closes. Doing that here too
		// would run a slow listener twice, so it is done only where needed.
		if (delays || !this.children.isEmpty() || this.hooks.arePendingIn(ExitPhase.BEFORE_DRAIN)
				|| this.workers.areRunningIn(ExitPhase.BEFORE_DRAIN) || !this.context.closeRefusesTraffic()) {
			this.context.refuseTraffic(times);
		}
		this.hooks.run(exit, ExitPhase.BEFORE_DRAIN);
		this.workers.stop(ExitPhase.BEFORE_DRAIN, times);
		if (delays) {
			this.context.delayTheDrain(times);
		}
		this.children.exit(exit);
		this.context.awaitEndpointsReply(times);

		this.close.limitSpringsWaits(times);
		this.close.proceedTo(Stage.DRAINED, Step.DRAIN, times);

		// Spring's close pauses here, while the clients and the pools still work.
		boolean workersFollow = this.workers.areRunningIn(ExitPhase.AFTER_DRAIN);
		this.work.letWorkEnd();
		if (isWaitFollowed()) {
			this.work.endSchedules();
		}
		this.work.await(exit, workersFollow);
		if (workersFollow) {
			this.workers.stop(ExitPhase.AFTER_DRAIN, times);
			this.work.await(exit, false); // The workers' tasks.
		}
		boolean hooksFollow = this.hooks.arePendingIn(ExitPhase.AFTER_DRAIN);
		if (hooksFollow) {
			this.work.endSchedules(); // Those that began during the waits.
		}
		this.hooks.run(exit, ExitPhase.AFTER_DRAIN);
		if (hooksFollow) {
			this.work.await(exit, false); // The hooks' tasks.
		}
		this.context.letRunnerReturn(times);
		this.work.beforeDestruction(this.context.pendingTriggers());
		this.context.readGenerators(times);
		this.jvmHooks.runBeforeDestroy(times.endOfGrace(Waits.LAST_JOB_WAIT, this.hooks.arePending()),
				this.work::leftToItsExecutor);

		this.close.proceedTo(Stage.DESTROYED, Step.DESTROY, times);
		this.work.awaitThreadsOfTheClose(times);
		this.hooks.run(exit, ExitPhase.AFTER_CLOSE);
		this.close.awaitLastBean(times);
		this.work.noteEndings();
		this.workers.reportQueues();
		this.work.reportLeftovers(exit);
	}

	HookRun beginHooks(Trigger trigger, ExitTimes times) {
		return this.hooks.begin(trigger, times);
	}

	void undoBeginHooks() {
		this.hooks.undoBegin();
	}

	boolean isAHookPending() {
		return this.hooks.arePending();
	}

	ExitPreview preview(ExitSettings settings) {
		return new ExitPreview(settings, ExitTimes.of(0, settings, Trigger.signal("SIGTERM", 15), isWaitFollowed()),
				isAHookPending(), this.hooks.arePendingIn(ExitPhase.AFTER_DRAIN));
	}

	/** Tells whether a default hook or worker is going to follow the wait for work. */
	boolean isWaitFollowed() {
		return this.hooks.arePendingIn(ExitPhase.AFTER_DRAIN) || this.workers.areRunningIn(ExitPhase.AFTER_DRAIN);
	}

	/**
	 * Tells this application's work, and the work of its child applications, that the
	 * exit has begun. This happens before the call that triggered the exit returns.
	 */
	void announce(Trigger trigger) {
		this.work.announce(trigger);
		this.workers.exitBegins();
		if (trigger.endsProcess()) {
			this.children.announce(trigger);
		}
	}

	void freeze() {
		this.work.freeze();
		this.close.freeze();
		this.hooks.freeze();
		this.children.freeze();
	}

}
