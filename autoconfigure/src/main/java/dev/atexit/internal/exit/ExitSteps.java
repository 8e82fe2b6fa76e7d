package dev.atexit.internal.exit;

import dev.atexit.ExitPhase;
import dev.atexit.internal.exit.SpringClose.Stage;
import dev.atexit.internal.hooks.HookRegistry;
import dev.atexit.internal.work.Cue;
import dev.atexit.internal.work.WorkInFlight;

/**
 * The steps of an orderly exit, in order. The thread that takes them only waits, each
 * time with a limit: hooks, Spring and the application's beans all run on other threads.
 */
record ExitSteps(HookRegistry registry, WorkInFlight inFlight, StatusTable table, DrainDelay delay,
		ContextSteps context, CloseSteps close, WorkSteps work, ChildExits children, JvmHooks jvmHooks,
		Timeline timeline, ExitListener listener) {

	void run(OngoingExit exit) {
		try {
			this.inFlight.endStart();
			this.listener.began(exit.trigger());
			this.listener.unmatchedNames(this.registry.unmatchedNames());
			takeSteps(exit);
		}
		catch (Throwable ex) {
			this.table.cut("the rest of the exit, which broke off with " + ex, "");
			this.listener.failed("The exit broke off in the step '" + this.timeline.current().label() + "'", ex);
		}
	}

	private void takeSteps(OngoingExit exit) throws InterruptedException {
		Budget budget = exit.budget();
		boolean delays = this.delay.appliesTo(exit.trigger()) && this.context.servesTraffic();
		this.context.refuseTraffic(budget,
				delays || !this.children.isEmpty() || this.registry.hasHooksIn(ExitPhase.BEFORE_DRAIN));
		runHooks(exit, ExitPhase.BEFORE_DRAIN);
		if (delays) {
			this.timeline.begin(Step.DRAIN_DELAY);
			this.delay.await(budget);
		}
		this.children.exit(exit);
		this.close.waitFor(Stage.DRAINED, Step.DRAIN, budget);
		this.work.await(exit, this.close.outOfTime(budget));
		boolean hooksFollow = this.registry.hasHooksIn(ExitPhase.AFTER_DRAIN);
		runHooks(exit, ExitPhase.AFTER_DRAIN);
		if (hooksFollow) {
			this.work.await(exit, this.close.outOfTime(budget)); // The hooks' tasks.
		}
		this.context.letRunnerReturn(budget, this.close.outOfTime(budget));
		this.context.readGenerators(budget);
		this.jvmHooks.runBeforeDestroy(this.close.outOfTime(budget));
		this.close.waitFor(Stage.DESTROYED, Step.DESTROY, budget);
		runHooks(exit, ExitPhase.AFTER_CLOSE);
		this.close.finish(budget);
		this.work.reportOpenHolds();
	}

	private void runHooks(OngoingExit exit, ExitPhase phase) throws InterruptedException {
		this.timeline.begin(Step.of(phase));
		if (phase == ExitPhase.AFTER_DRAIN) {
			this.registry.awaitClosingScopes();
		}
		exit.hooks().run(phase);
		if (phase != ExitPhase.BEFORE_DRAIN) {
			this.registry.awaitClosingScopes();
		}
	}

	/** Tells the gate, and those of the children, before the trigger's call returns. */
	void announce(Trigger trigger) {
		this.inFlight.exitBegins();
		if (!trigger.isOwnEnd()) {
			this.inFlight.cue(Cue.STOP);
		}
		if (trigger.endsProcess()) {
			this.children.announce(trigger);
		}
	}

	void freeze() {
		this.inFlight.exitBegins();
		this.close.freeze();
		this.registry.stop();
		this.children.freeze();
	}

}
