package dev.atexit.internal.exit;

import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;

import dev.atexit.ExitCause;
import dev.atexit.ExitPhase;
import dev.atexit.internal.outcome.StatusTable;
import dev.atexit.internal.outcome.Step;
import dev.atexit.internal.outcome.Trigger;
import dev.atexit.internal.support.Nanos;
import dev.atexit.internal.support.Polling;
import dev.atexit.internal.support.ThreadStack;
import dev.atexit.internal.work.Limit;
import dev.atexit.internal.work.ThreadActivity;
import dev.atexit.internal.work.TrackedSource;
import dev.atexit.internal.work.WaitSettings;
import dev.atexit.internal.work.WorkInFlight;
import dev.atexit.internal.work.WorkSnapshot;
import dev.atexit.internal.workers.RegisteredWorker;
import dev.atexit.internal.workers.WorkerRegistry;

/** The steps that tell the workers to stop, and wait for them. */
record WorkerSteps(WorkerRegistry registry, WorkInFlight inFlight, WorkSteps work, HookSteps hooks,
		WaitSettings settings, StatusTable table) {

	boolean areRunningIn(ExitPhase phase) {
		return !this.registry.running(phase).isEmpty();
	}

	void exitBegins() {
		this.registry.exitBegins();
	}

	/** Requests may have been accepted for them while the start was still under way. */
	void startOverdue(Trigger trigger) {
		if (trigger.cause() == ExitCause.SIGNAL || trigger.cause() == ExitCause.ENDPOINT) {
			this.registry.startOverdue();
		}
	}

	void reportQueues() {
		this.registry.reportQueues(this.inFlight.losses());
	}

	/**
	 * The workers share one wait. If one of them uses it up, those that had to wait for
	 * it share a second, and any that are left after that are only told.
	 */
	void stop(ExitPhase phase, ExitTimes times) {
		Step step = (phase == ExitPhase.BEFORE_DRAIN) ? Step.EARLY_WORKERS : Step.WORKERS;
		Limit end = Limit.NONE;
		for (int round = 0; areRunningIn(phase) && !this.table.isAborted(); round++) {
			long now = Nanos.now();
			end = (round < 2) ? this.settings.timeoutOf(now).or(times.endOfWait(now, this.hooks.arePending())) : end;
			awaitUntil(end, phase, step);
		}
		this.work.waiting(step, List.of(), Nanos.NEVER);
	}

	/** Gives up on the workers that have been told, and have not returned by then. */
	private void awaitUntil(Limit end, ExitPhase phase, Step step) {
		Look last = Polling.look(() -> tell(phase, step, end.time()),
				(look) -> (look.told().isEmpty() && !areRunningIn(phase)) || this.table.isAborted(), end.time(),
				(next) -> this.registry.tell(phase).stream().limit(1).forEach((worker) -> worker.awaitEnd(next)));
		last.told().forEach((worker, source) -> {
			worker.abandon();
			this.work.gaveUp(step, this.inFlight.losses()
				.giveUp(source, last.snapshot().openWorkOf(source), last.snapshot(), end.setting()));
		});
	}

	private Look tell(ExitPhase phase, Step step, long until) {
		List<RegisteredWorker> due = this.registry.tell(phase);
		WorkSnapshot snapshot = this.inFlight.snapshot();
		Map<RegisteredWorker, TrackedSource> told = new LinkedHashMap<>();
		for (RegisteredWorker worker : due) {
			TrackedSource source = this.inFlight.sourcesOf(worker.toString()).get(0);
			// One that has called System.exit or closes the context cannot return before
			// the exit.
			if (snapshot.openWorkOf(source)
				.stream()
				.allMatch((run) -> run.isLoop() || closesTheContext(Objects.requireNonNull(run.thread()), snapshot))) {
				worker.abandon();
			}
			else {
				told.put(worker, source);
			}
		}
		this.work.waiting(step,
				told.values().stream().flatMap((source) -> snapshot.openWorkOf(source).stream()).toList(), until);
		return new Look(told, snapshot);
	}

	/**
	 * A worker that is parked in a listener container is only waiting for that to stop.
	 */
	private static boolean closesTheContext(Thread thread, WorkSnapshot snapshot) {
		return snapshot.activityOf(thread).state() == ThreadActivity.State.PARKED && snapshot.stackOf(thread)
			.frames()
			.stream()
			.dropWhile(ThreadStack::isJdks)
			.limit(1)
			.anyMatch((frame) -> frame.getClassName().startsWith("org.springframework.context."));
	}

	private record Look(Map<RegisteredWorker, TrackedSource> told, WorkSnapshot snapshot) {
	}

}
