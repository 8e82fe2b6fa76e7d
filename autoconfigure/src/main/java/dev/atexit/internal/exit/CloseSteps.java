package dev.atexit.internal.exit;

import java.util.List;
import java.util.function.BooleanSupplier;

import dev.atexit.ExitPhase;
import dev.atexit.internal.exit.SpringClose.Stage;
import dev.atexit.internal.outcome.ExitListener;
import dev.atexit.internal.outcome.StatusTable;
import dev.atexit.internal.outcome.Step;
import dev.atexit.internal.outcome.Timeline;
import dev.atexit.internal.support.Nanos;
import dev.atexit.internal.support.Polling;
import dev.atexit.internal.support.Waits;
import dev.atexit.internal.work.LossRecorder;
import dev.atexit.internal.work.WorkItem;

/** The steps that let Spring's close go on, and wait for it. */
record CloseSteps(SpringClose close, Canceller canceller, ContextAccess context, HookSteps hooks, WorkerSteps workers,
		JvmHooks jvmHooks, LossRecorder losses, StatusTable table, Timeline timeline, ExitListener log) {

	void limitSpringsWaits(ExitTimes times) {
		this.canceller.limitWaits(() -> times.endOfSpringsWaits(this.hooks.arePending()), times.endOfStreams());
	}

	/** Lets the close reach a stage. If it is held up for too long, the exit goes on. */
	void proceedTo(Stage stage, Step step, ExitTimes times) {
		this.timeline.begin(step);
		this.context.watchForFailures();
		this.close.proceedTo(stage);
		if (!await(stage, times, () -> stage == Stage.DRAINED || this.hooks.arePending())) {
			this.timeline.mark(Timeline.Mark.OVERRAN);
		}
		else if (!this.close.hasReached(stage)) {
			this.timeline.mark(Timeline.Mark.SKIPPED);
			if (this.close.hasReached(Stage.BEGUN)) {
				this.losses.brokeOff(new WorkItem(this.close, "Spring's close, in which System.exit was called", null),
						"");
			}
		}
	}

	/** Waits for the last bean, in case the exit went on to the hooks without it. */
	void awaitLastBean(ExitTimes times) {
		this.timeline.begin(Step.FINISH);
		await(Stage.DESTROYED, times, () -> false);
		this.canceller.reportOpenStops();
		this.context.endWatchForFailures();
	}

	/** Waits until {@code close()} returns. Returns false if the halt comes first. */
	boolean awaitReturn(ExitTimes times) {
		this.timeline.begin(Step.FINISH);
		this.close.proceedTo(Stage.CLOSED);
		boolean returned = await(Stage.CLOSED, times, () -> false);
		this.canceller.unblock();
		return returned;
	}

	/** Lets the close run to its end, on the caller's thread if no other has begun it. */
	void closeWithoutPauses(ExitTimes times) {
		this.timeline.begin(Step.DESTROY);
		this.close.closeWithoutPauses();
		this.close.await(Stage.DESTROYED, times.halt());
	}

	/**
	 * Waits for a stage, and interrupts a close that is held up.
	 * @param goOn whether to stop waiting once that has been done
	 */
	private boolean await(Stage stage, ExitTimes times, BooleanSupplier goOn) {
		long began = Nanos.now();
		while (!this.close.await(stage, Math.min(Polling.nextLook(Nanos.now()), times.halt()))) {
			long now = Nanos.now();
			if (now >= times.halt()) {
				this.table.deadlinePassed();
				return false;
			}
			this.canceller.unblock();
			SpringClose.Work work = this.close.work();
			long since = Math.max(began, (work != null) ? work.since() : began);
			if (now >= Math.max(times.limit().time(), Nanos.plus(since, Waits.LAST_JOB_WAIT))) {
				startJvmHooksUnlessNeeded();
			}
			if (now >= times.endOfStep(since, now, this.hooks.arePending())) {
				if (work != null) {
					interrupt(work, times);
				}
				if (goOn.getAsBoolean()) {
					return false;
				}
			}
		}
		return true;
	}

	private void interrupt(SpringClose.Work work, ExitTimes times) {
		if (!this.canceller.hasInterrupted(work)) {
			List<WorkItem> awaited = this.close.awaited();
			this.table.heldUpBy(awaited);
			this.log.stuck(times.isDeadlineSet() ? "The deadline is near, so Spring's close is interrupted"
					: "Spring's close is interrupted to let the hooks run", this.timeline.step(), awaited);
		}
		this.canceller.interruptClose(work, times.slice());
	}

	/** Spring may be waiting for work that only a JVM hook ends. */
	private void startJvmHooksUnlessNeeded() {
		if (!this.context.isWebServerRunning() && !this.hooks.arePendingIn(ExitPhase.AFTER_DRAIN)
				&& !this.workers.areRunningIn(ExitPhase.AFTER_DRAIN)) {
			this.jvmHooks.startEarly(this.close::awaited);
		}
	}

	void freeze() {
		this.close.freeze();
	}

}
