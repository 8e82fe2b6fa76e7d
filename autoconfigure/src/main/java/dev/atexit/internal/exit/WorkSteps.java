package dev.atexit.internal.exit;

import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.function.BooleanSupplier;
import java.util.function.Supplier;

import dev.atexit.ExitRequestedException;
import dev.atexit.internal.hooks.HookRegistry;
import dev.atexit.internal.support.Nanos;
import dev.atexit.internal.support.Threads;

/** The step that waits for tasks and jobs, and then for holds. */
record WorkSteps(ExitSettings settings, WorkInFlight work, HookRegistry registry, ProcessControl process,
		StatusTable table, Timeline timeline, ExitReporter reporter) {

	/** What tasks get even if the drain has used up their time. */
	private static final Duration LEAST_WAIT = Duration.ofSeconds(2);

	/** It shows in the timeline only if there is something to wait for. */
	void await(OngoingExit exit, BooleanSupplier outOfTime) {
		if (this.settings.awaitTasks()) {
			this.work.sources().values().forEach(WorkSource::stopPeriodicWork);
		}
		long start = Nanos.now();
		awaitNone(() -> tasks(start, exit.budget(), outOfTime));
		this.work.gate().refuseWith(() -> {
			this.process.silenceExitException(Thread.currentThread());
			return new ExitRequestedException(this.table.requestedCode(), exit.trigger().reason());
		});
		// What has a hold may hand on a task, so tasks get their time anew.
		long next = Nanos.now();
		awaitNone(() -> {
			List<WorkItem> items = new ArrayList<>(holds(next, exit.budget(), outOfTime));
			items.addAll(tasks(next, exit.budget(), outOfTime));
			return items;
		});
	}

	private void awaitNone(Supplier<List<WorkItem>> awaited) {
		while (!this.table.isAborted()) {
			List<WorkItem> items = awaited.get();
			this.reporter.awaiting(items);
			if (!items.isEmpty()) {
				this.timeline.begin(Step.WORK);
			}
			this.timeline.track(items.stream().map(WorkItem::name).toList(), Duration.ZERO);
			if (items.isEmpty()) {
				return;
			}
			Threads.sleep(Nanos.in(Threads.TICK));
		}
	}

	private List<WorkItem> tasks(long start, Budget budget, BooleanSupplier outOfTime) {
		List<WorkItem> awaited = new ArrayList<>();
		this.work.sources().forEach((bean, source) -> {
			List<WorkItem> items = (source.kind() != WorkSource.Kind.REQUESTS) ? this.work.itemsOf(bean) : List.of();
			if (items.isEmpty() || this.work.leftToDestroy.contains(bean)) {
				return;
			}
			if (source.kind() == WorkSource.Kind.TASKS && !this.settings.awaitTasks()) {
				items.forEach((item) -> this.table.notFinished(item.toString()));
			}
			else if (this.work.isBlocked(bean)) {
				cut(items, "");
			}
			else if (outOfTime.getAsBoolean()) {
				cut(items, ExitSettings.DEADLINE);
			}
			else if (Nanos.now() < endOfWait(source, start, budget)) {
				awaited.addAll(items);
				return;
			}
			else if (this.registry.size() == 0 && !source.ownWait().isZero()) {
				this.work.leftToDestroy.add(bean); // It waits there, as under Boot alone.
				return;
			}
			else {
				cut(items, ExitSettings.PHASE_TIMEOUT);
			}
			this.work.giveUp(bean);
		});
		return awaited;
	}

	/**
	 * A task may be a loop that only a destroy method ends. Boot alone gets there at
	 * once, so this wait must end before Kubernetes kills, unless a hook is to follow the
	 * task and the user has asked for more.
	 */
	private long endOfWait(WorkSource source, long start, Budget budget) {
		long end = Nanos.plus(start, this.settings.phaseTimeout());
		if (source.kind() == WorkSource.Kind.TASKS) {
			end = Math.min(end, Math.max(budget.deadline(), Nanos.plus(start, LEAST_WAIT)));
		}
		return Math.min((this.registry.size() > 0) ? Math.max(end, Nanos.plus(start, source.ownWait())) : end,
				budget.endOfHooks());
	}

	private List<WorkItem> holds(long start, Budget budget, BooleanSupplier outOfTime) {
		for (WorkItem hold : openHolds()) {
			if (this.work.isExcused(Objects.requireNonNull(hold.thread())) && this.work.holdsGivenUp.add(hold)) {
				this.table.notFinished(hold.name() + ", whose thread ended the application");
			}
		}
		List<WorkItem> holds = openHolds();
		boolean timedOut = Nanos.now() >= Math.min(Nanos.plus(start, this.settings.phaseTimeout()),
				budget.endOfHooks());
		if (holds.isEmpty() || (!timedOut && !outOfTime.getAsBoolean())) {
			return holds;
		}
		cut(holds, timedOut ? ExitSettings.PHASE_TIMEOUT : ExitSettings.DEADLINE);
		this.work.holdsGivenUp.addAll(holds);
		return List.of();
	}

	/** Counts the holds that destroy methods and the last hooks have left open. */
	void reportOpenHolds() {
		List<WorkItem> holds = openHolds();
		if (!holds.isEmpty() && !this.table.isAborted()) {
			cut(holds, "");
		}
	}

	private List<WorkItem> openHolds() {
		return this.work.holds().stream().filter((hold) -> !this.work.holdsGivenUp.contains(hold)).toList();
	}

	private void cut(List<WorkItem> items, String setting) {
		items.forEach((item) -> this.table.cut(item.toString(), setting));
		this.timeline.cutShort(items.stream().map(WorkItem::name).toList());
		this.reporter.stuck("The exit stops waiting", items);
	}

}
