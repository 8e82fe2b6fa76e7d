package dev.atexit.internal.exit;

import java.util.function.BooleanSupplier;

import dev.atexit.ExitPhase;
import dev.atexit.internal.hooks.HookRegistry;
import dev.atexit.internal.hooks.HookRun;
import dev.atexit.internal.hooks.HookSettings;
import dev.atexit.internal.hooks.RunReason;
import dev.atexit.internal.outcome.ExitFacts;
import dev.atexit.internal.outcome.Step;
import dev.atexit.internal.outcome.Trigger;
import dev.atexit.internal.support.Nanos;

/**
 * The steps that run hooks. It also tells the other steps when they have to stop waiting,
 * so that the pending hooks have time to run.
 */
record HookSteps(HookRegistry registry, ExitFacts facts) {

	HookRun begin(Trigger trigger, Budget budget) {
		return this.registry.beginExit(
				new RunReason(trigger.cause(), trigger.reason(), () -> this.facts.table().status().code()), budget);
	}

	void undoBegin() {
		this.registry.undoBeginExit();
	}

	void warnOfUnmatchedNames() {
		this.facts.listener().unmatchedNames(this.registry.unmatchedNames());
	}

	void run(OngoingExit exit, ExitPhase phase) throws InterruptedException {
		this.facts.begin(Step.of(phase));
		if (phase == ExitPhase.AFTER_DRAIN) {
			this.registry.awaitClosingScopes();
		}
		exit.hooks().run(phase);
		if (phase != ExitPhase.BEFORE_DRAIN) {
			this.registry.awaitClosingScopes();
		}
	}

	boolean arePending() {
		return this.registry.size() > 0;
	}

	boolean arePendingIn(ExitPhase phase) {
		return this.registry.hasHooksIn(phase);
	}

	/**
	 * Tells whether work is cut off when the reserve begins. If the user has set no
	 * deadline, that happens only if a hook is pending.
	 */
	boolean needReserve(Budget budget) {
		return budget.isDeadlineSet() || arePending();
	}

	/** Returns the test of whether a wait that begins now has to make room for hooks. */
	BooleanSupplier outOfTime(Budget budget) {
		long start = Nanos.now();
		return () -> budget.mustMakeRoom(start, Nanos.now()) && needReserve(budget);
	}

	/**
	 * Returns the time limit for a call of the application's event listeners or exit code
	 * generators. The call gets as long as a hook would, but a hook timeout below the
	 * default does not shorten it. Even if the reserve is used up, it gets a quarter of a
	 * slice, 250 ms by default, since a generator that is cut off gives the exit code 1.
	 */
	long endOfCall(Budget budget) {
		long now = Nanos.now();
		long timeout = Math.max(Nanos.expiry(now, this.registry.settings.defaultTimeout()),
				Nanos.plus(now, HookSettings.DEFAULTS.defaultTimeout()));
		return Math.min(timeout, Math.max(budget.endOfTurn(now, this.registry.size()), now + budget.slice() / 4));
	}

	void freeze() {
		this.registry.stop();
	}

}
