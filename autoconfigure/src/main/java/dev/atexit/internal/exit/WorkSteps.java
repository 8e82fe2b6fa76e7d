package dev.atexit.internal.exit;

import java.time.Duration;
import java.util.List;
import java.util.function.BooleanSupplier;

import dev.atexit.ExitPhase;
import dev.atexit.ExitRequestedException;
import dev.atexit.internal.hooks.HookRegistry;
import dev.atexit.internal.support.Nanos;
import dev.atexit.internal.work.Kind;
import dev.atexit.internal.work.Leftovers;
import dev.atexit.internal.work.WaitListener;
import dev.atexit.internal.work.WaitSettings;
import dev.atexit.internal.work.WaitTerms;
import dev.atexit.internal.work.WorkInFlight;
import dev.atexit.internal.work.WorkItem;
import dev.atexit.internal.work.WorkWait;

/** The step that waits for work, and reports what it hears of the wait. */
final class WorkSteps implements WaitListener {

	private final WorkWait wait;

	private final HookRegistry registry;

	private final ProcessControl process;

	private final StatusTable table;

	private final Timeline timeline;

	private final ExitReporter reporter;

	private volatile long end = Nanos.NEVER;

	WorkSteps(WaitSettings settings, WorkInFlight work, HookRegistry registry, ProcessControl process,
			StatusTable table, Timeline timeline, ExitReporter reporter) {
		this.wait = new WorkWait(work, settings, this);
		this.registry = registry;
		this.process = process;
		this.table = table;
		this.timeline = timeline;
		this.reporter = reporter;
	}

	void await(OngoingExit exit, BooleanSupplier outOfTime) {
		Budget budget = exit.budget();
		this.wait.await(new WaitTerms(budget.deadline() - budget.reserve(), budget.deadline(), budget.endOfHooks(),
				outOfTime, this.registry.hasHooksIn(ExitPhase.AFTER_DRAIN), () -> {
					this.process.silenceExitException(Thread.currentThread());
					return new ExitRequestedException(this.table.requestedCode(), exit.trigger().reason());
				}));
	}

	/** Returns when the wait that is under way gives up. */
	long end() {
		return this.end;
	}

	void reportOpenHolds() {
		if (!isAborted()) {
			this.wait.reportOpenHolds();
		}
	}

	/** The step shows in the timeline only if there is something to wait for. */
	@Override
	public void waiting(Kind kind, List<WorkItem> items, long until) {
		this.reporter.awaiting(items);
		this.end = until;
		List<String> names = items.stream().map(WorkItem::name).toList();
		if (!items.isEmpty() && this.timeline.current() != stepOf(kind)) {
			this.timeline.track(List.of(), Duration.ZERO);
			this.timeline.begin(stepOf(kind));
		}
		this.timeline.track(names, Duration.ZERO);
	}

	private static Step stepOf(Kind kind) {
		return (kind == Kind.OWED) ? Step.WORK : Step.BACKGROUND;
	}

	@Override
	public void gaveUp(Leftovers leftovers, String setting) {
		this.table.left(leftovers, setting);
		if (!leftovers.owed().isEmpty()) {
			this.timeline.cutShort(Step.WORK, leftovers.owed().stream().map(WorkItem::name).toList());
			this.reporter.stuck("The exit stops waiting", leftovers.owed());
		}
		else if (!leftovers.uncertain().isEmpty()) {
			this.timeline.cutShort(Step.BACKGROUND, leftovers.uncertain().stream().map(WorkItem::name).toList());
		}
	}

	@Override
	public void passedOver(String work) {
		this.table.notFinished(work);
	}

	@Override
	public boolean isAborted() {
		return this.table.isAborted();
	}

}
