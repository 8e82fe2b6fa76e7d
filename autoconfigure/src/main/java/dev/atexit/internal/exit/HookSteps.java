package dev.atexit.internal.exit;

import dev.atexit.ExitPhase;
import dev.atexit.internal.hooks.HookRegistry;
import dev.atexit.internal.hooks.HookRun;
import dev.atexit.internal.hooks.HookSettings;
import dev.atexit.internal.hooks.RunReason;
import dev.atexit.internal.outcome.ExitListener;
import dev.atexit.internal.outcome.StatusTable;
import dev.atexit.internal.outcome.Step;
import dev.atexit.internal.outcome.Timeline;
import dev.atexit.internal.outcome.Trigger;
import dev.atexit.internal.support.Nanos;
import dev.atexit.internal.support.Waits;

/** The steps that run hooks. */
record HookSteps(HookRegistry registry, StatusTable table, Timeline timeline, ExitListener log) {

	HookRun begin(Trigger trigger, ExitTimes times) {
		return this.registry
			.beginExit(new RunReason(trigger.cause(), trigger.reason(), () -> this.table.status().code()), times);
	}

	void undoBegin() {
		this.registry.undoBeginExit();
	}

	void warnOfUnmatchedNames() {
		this.log.unmatchedNames(this.registry.unmatchedNames());
	}

	void run(OngoingExit exit, ExitPhase phase) throws InterruptedException {
		this.timeline.begin(Step.of(phase));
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
	 * Returns the time limit for a call of the application's event listeners or exit code
	 * generators. The call gets as long as a hook would, but a hook timeout below the
	 * default does not shorten it. Even if the reserve is used up, it gets a moment,
	 * since a generator that is cut off gives the exit code 1.
	 */
	long endOfCall(ExitTimes times) {
		long now = Nanos.now();
		long timeout = Math.max(Nanos.expiry(now, this.registry.settings.defaultTimeout()),
				Nanos.plus(now, HookSettings.DEFAULTS.defaultTimeout()));
		return Math.min(timeout,
				Math.max(times.endOfTurn(now, this.registry.size()), times.boundedWait(Waits.SHORT_WAIT)));
	}

	void freeze() {
		this.registry.stop();
	}

}
