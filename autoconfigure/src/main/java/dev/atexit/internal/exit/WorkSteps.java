package dev.atexit.internal.exit;

import java.time.Duration;
import java.util.List;
import java.util.function.BooleanSupplier;

import dev.atexit.ExitPhase;
import dev.atexit.ExitRequestedException;
import dev.atexit.internal.outcome.ExitFacts;
import dev.atexit.internal.outcome.Step;
import dev.atexit.internal.outcome.Timeline;
import dev.atexit.internal.outcome.Trigger;
import dev.atexit.internal.support.Nanos;
import dev.atexit.internal.work.Cue;
import dev.atexit.internal.work.Kind;
import dev.atexit.internal.work.Leftovers;
import dev.atexit.internal.work.WaitListener;
import dev.atexit.internal.work.WaitSettings;
import dev.atexit.internal.work.WaitTerms;
import dev.atexit.internal.work.WorkInFlight;
import dev.atexit.internal.work.WorkItem;
import dev.atexit.internal.work.WorkWait;

/** The step that waits for work, the cues for that work, and the report of the wait. */
final class WorkSteps implements WaitListener, Watchdog.Duty {

	private final WorkInFlight work;

	private final WorkWait wait;

	private final HookSteps hooks;

	private final ProcessControl process;

	private final ExitFacts facts;

	private volatile List<WorkItem> awaited = List.of();

	private volatile long end = Nanos.NEVER;

	WorkSteps(WaitSettings settings, WorkInFlight work, HookSteps hooks, ProcessControl process, ExitFacts facts) {
		this.work = work;
		this.wait = new WorkWait(work, settings, this);
		this.hooks = hooks;
		this.process = process;
		this.facts = facts;
	}

	void announce(Trigger trigger) {
		this.work.exitBegins();
		if (!trigger.isOwnEnd()) {
			this.work.cue(Cue.STOP);
		}
	}

	void endStart() {
		this.work.endStart();
	}

	/** With no deadline set, work is hurried a reserve ahead of the reserve. */
	@Override
	public void tick(Budget budget, long now) {
		if (budget.deadline() != Nanos.NEVER
				&& (budget.isDeadlineSet() || now >= budget.deadline() - 2 * budget.reserve())) {
			this.work.cue(Cue.HURRY);
		}
		this.work.tick();
	}

	void await(OngoingExit exit, BooleanSupplier outOfTime) {
		Budget budget = exit.budget();
		this.wait.await(new WaitTerms(budget.deadline() - budget.reserve(), budget.deadline(), budget.endOfHooks(),
				outOfTime, this.hooks.arePendingIn(ExitPhase.AFTER_DRAIN), () -> {
					this.process.silenceExitException(Thread.currentThread());
					return new ExitRequestedException(this.facts.table().requestedCode(), exit.trigger().reason());
				}));
	}

	/** Returns the work that the wait is waiting for now. */
	List<WorkItem> awaited() {
		return this.awaited;
	}

	/** Returns when it gives that up. */
	long end() {
		return this.end;
	}

	boolean isStopping() {
		return this.work.isStopping();
	}

	void reportOpenHolds() {
		if (!isAborted()) {
			this.wait.reportOpenHolds();
		}
	}

	void freeze() {
		this.work.exitBegins();
	}

	/** The step shows in the timeline only if there is something to wait for. */
	@Override
	public void waiting(Kind kind, List<WorkItem> items, long until) {
		this.awaited = items;
		this.end = until;
		Timeline timeline = this.facts.timeline();
		Step step = (kind == Kind.OWED) ? Step.WORK : Step.BACKGROUND;
		if (!items.isEmpty() && timeline.current() != step) {
			timeline.track(List.of(), Duration.ZERO);
			timeline.begin(step);
		}
		timeline.track(names(items), Duration.ZERO);
	}

	@Override
	public void gaveUp(Leftovers leftovers, String setting) {
		this.facts.table().left(leftovers, setting);
		if (!leftovers.owed().isEmpty()) {
			this.facts.timeline().cutShort(Step.WORK, names(leftovers.owed()));
			this.facts.stuck("The exit stops waiting", leftovers.owed());
		}
		else if (!leftovers.uncertain().isEmpty()) {
			this.facts.timeline().cutShort(Step.BACKGROUND, names(leftovers.uncertain()));
		}
	}

	private static List<String> names(List<WorkItem> items) {
		return items.stream().map(WorkItem::name).toList();
	}

	@Override
	public void passedOver(String work) {
		this.facts.table().notFinished(work);
	}

	@Override
	public boolean isAborted() {
		return this.facts.table().isAborted();
	}

}
