package dev.atexit.internal.exit;

import java.util.Optional;
import java.util.function.BooleanSupplier;

import dev.atexit.ExitCause;
import dev.atexit.internal.exit.SpringClose.Stage;
import dev.atexit.internal.outcome.ExitFacts;
import dev.atexit.internal.outcome.Step;
import dev.atexit.internal.outcome.Timeline;
import dev.atexit.internal.support.Nanos;
import dev.atexit.internal.support.Waits;

/** The steps that wait for Spring's close, and the times at which it is cut short. */
record CloseSteps(SpringClose close, Canceller canceller, HookSteps hooks, JvmHooks jvmHooks,
		ExitFacts facts) implements Watchdog.PeriodicCheck {

	void waitFor(Stage stage, Step step, Budget budget) {
		this.facts.timeline().begin(step);
		this.close.proceedTo(stage);
		BooleanSupplier outOfTime = this.hooks.outOfTime(budget);
		while (!this.close.await(stage, Nanos.in(Waits.POLL_INTERVAL))) {
			if (outOfTime.getAsBoolean()) {
				this.facts.timeline().mark(Timeline.Outcome.OVERRAN);
				if (this.hooks.arePending() || stage == Stage.DRAINED) {
					Optional.ofNullable(this.close.work()).ifPresent((work) -> interrupt(work, budget));
				}
				return;
			}
			if (Nanos.now() >= budget.halt()) {
				this.facts.deadlinePassed();
				return;
			}
		}
		if (!this.close.hasReached(stage)) {
			this.facts.timeline().mark(Timeline.Outcome.SKIPPED);
			if (this.close.hasReached(Stage.BEGUN)) {
				this.facts.table().work().cut("Spring's close, in which System.exit was called", "");
			}
		}
	}

	/** Lets the close run to its end, on the caller's thread if no other has begun it. */
	void closeWithoutPauses(Budget budget) {
		this.facts.timeline().begin(Step.DESTROY);
		this.close.closeWithoutPauses();
		this.close.await(Stage.DESTROYED, budget.halt());
	}

	/**
	 * Waits for the destruction of the beans to end, in case the exit went on to the
	 * hooks without waiting for it.
	 */
	void finish(Budget budget) {
		this.facts.timeline().begin(Step.FINISH);
		if (!this.close.await(Stage.DESTROYED, budget.halt())) {
			this.facts.deadlinePassed();
		}
	}

	/**
	 * Interrupts Spring's close again and again during the reserve, since one interrupt
	 * ends only one of the many waits in a drain.
	 */
	@Override
	public void tick(Budget budget, long now) {
		this.canceller.skipBlockedWaits();
		SpringClose.Work work = (now >= budget.reserveStart(now)) ? this.close.work() : null;
		if (work != null && now >= work.since() + budget.slice()
				&& (budget.isDeadlineSet() || this.canceller.hasInterrupted(work))) {
			interrupt(work, budget);
		}
	}

	/**
	 * Interrupts Spring's close. The JVM hooks are started first, since Spring may be
	 * waiting for work that one of them ends.
	 */
	private void interrupt(SpringClose.Work work, Budget budget) {
		this.canceller.interruptClose(work, budget.slice(), () -> this.jvmHooks.startNowOn(ExitCause.SIGNAL));
	}

	void freeze() {
		this.close.freeze();
	}

}
