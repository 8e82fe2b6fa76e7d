package dev.atexit.internal.exit;

import java.util.List;
import java.util.Optional;
import java.util.function.BooleanSupplier;

import dev.atexit.ExitCause;
import dev.atexit.internal.exit.SpringClose.Stage;
import dev.atexit.internal.outcome.ExitFacts;
import dev.atexit.internal.outcome.Step;
import dev.atexit.internal.outcome.Timeline;
import dev.atexit.internal.support.Nanos;
import dev.atexit.internal.support.Waits;
import dev.atexit.internal.work.Leftovers;
import dev.atexit.internal.work.WaitSettings;
import dev.atexit.internal.work.WorkItem;
import org.jspecify.annotations.Nullable;

/** The steps that wait for Spring's close, and the interrupts that cut it short. */
final class CloseSteps implements Watchdog.Duty {

	private final SpringClose close;

	private final HookSteps hooks;

	private final JvmHooks jvmHooks;

	private final ExitFacts facts;

	private SpringClose.@Nullable Work interrupted;

	private long lastInterrupt;

	CloseSteps(SpringClose close, HookSteps hooks, JvmHooks jvmHooks, ExitFacts facts) {
		this.close = close;
		this.hooks = hooks;
		this.jvmHooks = jvmHooks;
		this.facts = facts;
	}

	void waitFor(Stage stage, Step step, Budget budget) {
		this.facts.timeline().begin(step);
		this.close.proceedTo(stage);
		BooleanSupplier outOfTime = this.hooks.outOfTime(budget);
		while (!this.close.await(stage, Nanos.in(Waits.TICK))) {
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

	/** Waits for a close that the hooks have overtaken. */
	void finish(Budget budget) {
		this.facts.timeline().begin(Step.FINISH);
		if (!this.close.await(Stage.DESTROYED, budget.halt())) {
			this.facts.deadlinePassed();
		}
	}

	/** A drain takes many interrupts to unwind, so they go on through the reserve. */
	@Override
	public void tick(Budget budget, long now) {
		this.close.skipBlockedWaits();
		SpringClose.Work work = (now >= budget.reserveStart(now)) ? this.close.work() : null;
		if (work != null && now >= work.since() + budget.slice() && (budget.isDeadlineSet() || wasInterrupted(work))) {
			interrupt(work, budget);
		}
	}

	private synchronized boolean wasInterrupted(SpringClose.Work work) {
		return work.equals(this.interrupted);
	}

	/**
	 * Beans that are being destroyed may be saving data, so they get longer between two.
	 */
	private synchronized void interrupt(SpringClose.Work work, Budget budget) {
		long now = Nanos.now();
		if (!wasInterrupted(work)) {
			this.interrupted = work;
			List<WorkItem> awaited = this.close.awaited();
			if (!this.close.isInABean()) {
				this.facts.table().work().left(new Leftovers(awaited, List.of(), List.of()), WaitSettings.DEADLINE);
			}
			this.facts.stuck("The deadline is near, so the hooks run regardless and Spring is interrupted", awaited);
			this.jvmHooks.startNowOn(ExitCause.SIGNAL);
		}
		else if (work.towards() == Stage.DESTROYED && now < this.lastInterrupt + budget.slice()) {
			return;
		}
		this.lastInterrupt = now;
		this.close.interrupt(work);
	}

	void freeze() {
		this.close.freeze();
	}

}
