package dev.atexit.internal.exit;

import java.time.Duration;
import java.util.List;
import java.util.Objects;

import dev.atexit.ExitPhase;
import dev.atexit.ExitRequestedException;
import dev.atexit.internal.hooks.HoldRefusedException;
import dev.atexit.internal.outcome.ExitListener;
import dev.atexit.internal.outcome.StatusTable;
import dev.atexit.internal.outcome.Step;
import dev.atexit.internal.outcome.Timeline;
import dev.atexit.internal.outcome.Trigger;
import dev.atexit.internal.support.Machine;
import dev.atexit.internal.support.Nanos;
import dev.atexit.internal.support.Polling;
import dev.atexit.internal.support.Text;
import dev.atexit.internal.support.Threads;
import dev.atexit.internal.support.Waits;
import dev.atexit.internal.work.CutOffTasks;
import dev.atexit.internal.work.Limit;
import dev.atexit.internal.work.WaitSettings;
import dev.atexit.internal.work.WorkControl;
import dev.atexit.internal.work.WorkInFlight;
import dev.atexit.internal.work.WorkItem;
import dev.atexit.internal.work.WorkSnapshot;
import dev.atexit.internal.work.WorkWait;

/** The steps that prepare the wait for work, take it, and report what it has left. */
final class WorkSteps {

	private final WaitSettings settings;

	private final WorkInFlight work;

	private final HookSteps hooks;

	private final ProcessControl process;

	private final StatusTable table;

	private final Timeline timeline;

	private final ExitListener log;

	private Duration backgroundLeft;

	private volatile List<WorkItem> loops = List.of();

	private volatile List<WorkItem> awaited = List.of();

	private volatile long end = Nanos.NEVER;

	private volatile boolean stoppedFromOutside;

	WorkSteps(WaitSettings settings, WorkInFlight work, HookSteps hooks, ProcessControl process, StatusTable table,
			Timeline timeline, ExitListener log) {
		this.settings = settings;
		this.work = work;
		this.hooks = hooks;
		this.process = process;
		this.table = table;
		this.timeline = timeline;
		this.log = log;
		this.backgroundLeft = settings.backgroundWait();
		work.backgroundThreads().include(process.isOwned());
	}

	void announce(Trigger trigger) {
		this.work.gate().exitBegins();
		if (!trigger.isOwnEnd()) {
			this.stoppedFromOutside = true;
		}
	}

	void countRefusals() {
		this.work.countRefusals();
	}

	void stopBatchJobs(ExitTimes times) {
		this.work.control((jobs) -> jobs.stopJobs(() -> this.stoppedFromOutside, times.stopOfJobs()));
	}

	/** Resumes paused pools, and interrupts Quartz's jobs if that is set to do so. */
	void letWorkEnd() {
		if (this.settings.awaitTasks()) {
			this.work.control(WorkControl::letWorkEnd);
		}
	}

	void endSchedules() {
		if (this.settings.awaitTasks()) {
			this.work.control(WorkControl::endSchedules);
		}
	}

	/** Waits for tasks, holds and background work, and then ends what was cut off. */
	void await(OngoingExit exit, boolean workersFollow) {
		ExitTimes times = exit.times();
		boolean hooksFollow = this.hooks.arePendingIn(ExitPhase.AFTER_DRAIN);
		WorkWait wait = new WorkWait(this.work, this.settings,
				new WorkWait.Terms(times.endOfWait(Nanos.now(), this.hooks.arePending()),
						Nanos.plus(times.start(), Waits.SHORT_WAIT), workersFollow, hooksFollow, () -> refusal(exit)),
				this.backgroundLeft);
		// One look can miss work that is being handed from one thread to another.
		for (int empty = 0; empty < 2 && !this.table.isAborted();) {
			long began = Nanos.now();
			// If another application in this JVM keeps running, a busy thread may be its
			// own.
			this.work.backgroundThreads()
				.include(this.process.isOwned() && (!this.process.isShared() || this.table.ending() != null));
			this.work.losses().leaveOut(Objects.requireNonNullElse(this.process.startedJvmHooks(), List.of()));
			WorkWait.Look look = wait.look();
			this.loops = look.loops;
			gaveUp(Step.WORK, look.givenUp);
			waiting(look.awaited.stream().anyMatch(WorkItem::isAwaitedInFull) ? Step.WORK : Step.BACKGROUND,
					look.awaited, look.until());
			empty = look.isOver() ? empty + 1 : 0;
			if (empty < 2) {
				Threads.sleep(look.isOver() ? Nanos.in(Polling.THREAD_WAKE_UP)
						: Math.min(Polling.nextLook(began), look.until()));
			}
		}
		// The workers' last tasks may need the background wait.
		this.backgroundLeft = workersFollow ? this.settings.backgroundWait() : wait.backgroundLeft();
		if (this.settings.awaitTasks() && !times.limitIsAssumed() && !this.table.isAborted()) {
			new CutOffTasks(this.work).end(hooksFollow, times.endOfGrace(Waits.CLEANUP_WAIT, this.hooks.arePending()));
		}
	}

	/**
	 * Records what the destruction of the beans is going to leave, or to break off.
	 * @param triggers how many of the schedulers' tasks only look like one-time tasks
	 */
	void beforeDestruction(long triggers) {
		long notDue = this.work.beans()
			.stream()
			.mapToLong((bean) -> bean.ask(WorkControl.class, WorkControl::notDue, 0L))
			.sum() - triggers;
		this.work.losses().leftBehind(this, notDue, Text.count(notDue, "one-time scheduled task") + ", not yet due");
		reportVirtualThreads();
	}

	/**
	 * Gives the threads that the close has set to work the rest of the background wait.
	 */
	void awaitThreadsOfTheClose(ExitTimes times) {
		if (!this.settings.awaitTasks() || !this.process.isOwned()) {
			return;
		}
		long now = Nanos.now();
		long moment = Nanos.plus(now, Waits.SHORT_WAIT);
		this.work.losses().leaveOut(Objects.requireNonNullElse(this.process.startedJvmHooks(), List.of()));
		Limit end = Limit.after(now, this.backgroundLeft, WaitSettings.BACKGROUND_WAIT)
			.or(this.settings.timeoutOf(now))
			.or(times.limit().notBefore(moment))
			.or(times.endOfWait(now, this.hooks.arePending()));
		// Its thread may still be on the way to a task.
		Polling.until(Machine.current()::isCommonPoolIdle, Math.min(moment, end.time()));
		List<WorkItem> left = Polling.untilNone(() -> {
			List<WorkItem> threads = this.table.isAborted() ? List.of()
					: this.work.losses().unlisted(this.work.snapshot().openWorkOf(this.work.background));
			waiting(Step.BACKGROUND, threads, end.time());
			return threads;
		}, end.time());
		this.work.losses().goesOnWithout(left, end.setting());
		gaveUp(Step.BACKGROUND, left);
		waiting(Step.BACKGROUND, List.of(), Nanos.NEVER);
		reportVirtualThreads();
	}

	private void reportVirtualThreads() {
		this.work.backgroundThreads().reportVirtualThreads(this.work.snapshot(), this.work.losses());
	}

	private ExitRequestedException refusal(OngoingExit exit) {
		this.process.silenceExitException(Thread.currentThread());
		return new HoldRefusedException(this.table.requestedCode(), exit.trigger().reason());
	}

	/** The step shows in the timeline only if there is something to wait for. */
	void waiting(Step step, List<WorkItem> items, long until) {
		this.awaited = items;
		this.end = items.isEmpty() ? Nanos.NEVER : until;

		if (!items.isEmpty() && this.timeline.step() != step) {
			this.timeline.track(List.of(), Duration.ZERO);
			this.timeline.begin(step);
		}
		this.timeline.track(names(items), Duration.ZERO);
	}

	/** Shows in the timeline and in the log what the exit has stopped waiting for. */
	void gaveUp(Step step, List<WorkItem> items) {
		List<WorkItem> cutOff = items.stream().filter(WorkItem::isAwaitedInFull).toList();
		if (!items.isEmpty()) {
			this.timeline.begin((cutOff.isEmpty() && this.timeline.step() != step) ? Step.BACKGROUND : step);
			this.timeline.cutShort(names(items));
		}
		if (!cutOff.isEmpty()) {
			this.table.heldUpBy(cutOff);
			this.log.stuck("The exit stops waiting", step, cutOff);
		}
	}

	private static List<String> names(List<WorkItem> items) {
		return items.stream().map(WorkItem::name).distinct().toList();
	}

	/** Returns the work that a wait is waiting for now. */
	List<WorkItem> awaited() {
		return this.awaited;
	}

	/** Returns the time at which the exit stops waiting for that work. */
	long end() {
		return this.end;
	}

	/** Returns the work that its executor is going to wait for when it is destroyed. */
	List<WorkItem> leftToItsExecutor() {
		WorkSnapshot snapshot = this.work.snapshot();
		return this.work.beans()
			.stream()
			.filter((bean) -> bean.policy().waitsByItself())
			.flatMap((bean) -> snapshot.judge(snapshot.itemsOf(bean)).stream())
			.filter((item) -> !item.isLoop())
			.toList();
	}

	/** Notes which of the work that was given up on has ended during the close. */
	void noteEndings() {
		this.work.noteEndings();
		WorkSnapshot snapshot = this.work.snapshot();
		this.work.beans().forEach((bean) -> this.work.losses().cutOffWhatWasLeftTo(bean, snapshot, false));
	}

	/** Reports what is left now: open holds, tasks that never ran, and loops. */
	void reportLeftovers(OngoingExit exit) {
		if (!this.table.isAborted()) {
			WorkSnapshot snapshot = this.work.snapshot();
			List<WorkItem> holds = snapshot.itemsOf(this.work.holds)
				.stream()
				.filter((hold) -> !snapshot.ledger.has(hold.id()))
				.toList();
			gaveUp(Step.WORK, this.work.losses().giveUp(this.work.holds, holds, snapshot, ""));
			boolean processEnds = this.table.ending() != null || exit.trigger().precedesSystemExit();
			this.work.lostTasks().count(this.settings, processEnds);
			this.work.losses()
				.leftRunning(this.loops.stream()

					.filter((loop) -> snapshot.activityOf(loop.thread()).inApplication())
					.toList());
		}
	}

	void freeze() {
		this.work.gate().exitBegins();
	}

}
