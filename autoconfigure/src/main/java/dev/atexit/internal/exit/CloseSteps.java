package dev.atexit.internal.exit;

import java.util.List;
import java.util.function.BooleanSupplier;

import dev.atexit.ExitCause;
import dev.atexit.internal.exit.SpringClose.Stage;
import dev.atexit.internal.hooks.HookRegistry;
import dev.atexit.internal.support.Nanos;
import dev.atexit.internal.support.Threads;
import dev.atexit.internal.work.Leftovers;
import dev.atexit.internal.work.WaitSettings;
import dev.atexit.internal.work.WorkItem;
import org.jspecify.annotations.Nullable;

/** The steps that wait for Spring's close, and the interrupts that cut it short. */
final class CloseSteps {

	private final SpringClose close;

	private final HookRegistry registry;

	private final JvmHooks jvmHooks;

	private final ExitReporter reporter;

	private final StatusTable table;

	private final Timeline timeline;

	private SpringClose.@Nullable Work interrupted;

	private long lastInterrupt;

	CloseSteps(SpringClose close, HookRegistry registry, JvmHooks jvmHooks, ExitReporter reporter, StatusTable table,
			Timeline timeline) {
		this.close = close;
		this.registry = registry;
		this.jvmHooks = jvmHooks;
		this.reporter = reporter;
		this.table = table;
		this.timeline = timeline;
	}

	void waitFor(Stage stage, Step step, Budget budget) {
		this.timeline.begin(step);
		this.close.proceedTo(stage);
		BooleanSupplier outOfTime = outOfTime(budget);
		while (!this.close.await(stage, Nanos.in(Threads.TICK))) {
			if (outOfTime.getAsBoolean()) {
				this.timeline.mark(Timeline.Outcome.OVERRAN);
				if (this.registry.size() > 0 || stage == Stage.DRAINED) {
					interrupt(budget, true);
				}
				return;
			}
			if (Nanos.now() >= budget.halt()) {
				this.reporter.deadlinePassed();
				return;
			}
		}
		if (!this.close.hasReached(stage)) {
			this.timeline.mark(Timeline.Outcome.SKIPPED);
			if (this.close.hasReached(Stage.BEGUN)) {
				this.table.cut("Spring's close, in which System.exit was called", "");
			}
		}
	}

	/** Returns the test of whether a wait that begins now has to make room for hooks. */
	BooleanSupplier outOfTime(Budget budget) {
		long start = Nanos.now();
		return () -> budget.mustMakeRoom(start, Nanos.now()) && (budget.isDeadlineSet() || this.registry.size() > 0);
	}

	/** Waits for a close that the hooks have overtaken. */
	void finish(Budget budget) {
		this.timeline.begin(Step.FINISH);
		if (!this.close.await(Stage.DESTROYED, budget.halt())) {
			this.reporter.deadlinePassed();
		}
	}

	/**
	 * Called again and again in the reserve. A drain takes many interrupts to unwind.
	 * Beans that are being destroyed may be saving data, so they get longer between two.
	 * @param atOnce whether the steps go on without Spring now, to make room for hooks
	 */
	synchronized void interrupt(Budget budget, boolean atOnce) {
		SpringClose.Work work = this.close.work();
		long now = Nanos.now();
		long pause = budget.reserve() / 5;
		if (work == null || (!atOnce && now < work.since() + pause)) {
			return;
		}
		if (!work.equals(this.interrupted)) {
			if (!atOnce && !budget.isDeadlineSet()) {
				return;
			}
			this.interrupted = work;
			List<WorkItem> awaited = this.close.awaited();
			if (!this.close.isInABean()) {
				this.table.left(new Leftovers(awaited, List.of()), WaitSettings.DEADLINE);
			}
			this.reporter.stuck("The deadline is near, so the hooks run regardless and Spring is interrupted", awaited);
			this.jvmHooks.startNowOn(ExitCause.SIGNAL);
		}
		else if (work.towards() == Stage.DESTROYED && now < this.lastInterrupt + pause) {
			return;
		}
		this.lastInterrupt = now;
		this.close.interrupt(work);
	}

	void freeze() {
		this.close.freeze();
	}

}
