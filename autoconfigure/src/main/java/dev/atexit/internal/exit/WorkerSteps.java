package dev.atexit.internal.exit;

import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.function.BooleanSupplier;

import dev.atexit.ExitPhase;
import dev.atexit.internal.outcome.ExitFacts;
import dev.atexit.internal.outcome.Step;
import dev.atexit.internal.support.Nanos;
import dev.atexit.internal.support.Polling;
import dev.atexit.internal.support.ThreadStack;
import dev.atexit.internal.support.Waits;
import dev.atexit.internal.work.ThreadActivity;
import dev.atexit.internal.work.TrackedSource;
import dev.atexit.internal.work.WaitSettings;
import dev.atexit.internal.work.WorkInFlight;
import dev.atexit.internal.work.WorkSnapshot;
import dev.atexit.internal.workers.Crew;
import dev.atexit.internal.workers.Member;

/** The steps that tell the workers to stop, and wait for them. */
record WorkerSteps(Crew crew, WorkInFlight inFlight, WorkSteps work, HookSteps hooks, WaitSettings settings,
		ExitFacts facts) {

	boolean areRunningIn(ExitPhase phase) {
		return !this.crew.running(phase).isEmpty();
	}

	void exitBegins() {
		this.crew.exitBegins();
	}

	/**
	 * Workers have as long as other known work. If other work has used that time up, they
	 * still get a moment, and so does each one that had to wait for another worker.
	 */
	void stop(ExitPhase phase, Budget budget) {
		Step step = (phase == ExitPhase.BEFORE_DRAIN) ? Step.EARLY_WORKERS : Step.WORKERS;
		long limit = Math.min(Nanos.in(this.settings.phaseTimeout()), budget.deadline());
		String setting = (limit == budget.deadline()) ? WaitSettings.DEADLINE : WaitSettings.PHASE_TIMEOUT;
		while (areRunningIn(phase) && !this.facts.table().isAborted()) {
			BooleanSupplier outOfTime = this.hooks.outOfTime(budget);
			long until = Math.min(
					Math.max(limit,
							Nanos.in(Collections.min(List.of(Waits.LAST_JOB_WAIT, this.settings.phaseTimeout())))),
					budget.endOfHooks());
			List<Member> first = this.crew.tell(phase);
			Look last = Polling.look(() -> tell(phase, step, until, outOfTime),
					(look) -> look.told().isEmpty() || look.outOfTime() || look.hasMoreThan(first), until,
					(next) -> this.crew.tell(phase).stream().limit(1).forEach((worker) -> worker.awaitEnd(next)));
			if (last.hasMoreThan(first)) {
				continue;
			}
			last.told().forEach((worker, source) -> {
				worker.abandon();
				this.work.gaveUp(step,
						this.facts.books()
							.giveUp(source, source.open(last.snapshot()), last.snapshot(),
									last.outOfTime() ? WaitSettings.DEADLINE : setting));
			});
		}
		this.work.waiting(step, List.of(), Nanos.NEVER);
	}

	private Look tell(ExitPhase phase, Step step, long until, BooleanSupplier outOfTime) {
		List<Member> due = this.crew.tell(phase);
		WorkSnapshot snapshot = this.inFlight.snapshot();
		Map<Member, TrackedSource> told = new LinkedHashMap<>();
		for (Member worker : due) {
			TrackedSource source = this.inFlight.sourceOf(worker.toString()).orElseThrow();
			// One that has called System.exit or closes the context cannot return before
			// the exit.
			if (source.open(snapshot)
				.stream()
				.allMatch((run) -> closesTheContext(Objects.requireNonNull(run.thread()), snapshot))) {
				worker.abandon();
			}
			else {
				told.put(worker, source);
			}
		}
		this.work.waiting(step, told.values().stream().flatMap((source) -> source.open(snapshot).stream()).toList(),
				until);
		return new Look(told, snapshot, outOfTime.getAsBoolean() || this.facts.table().isAborted());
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

	private record Look(Map<Member, TrackedSource> told, WorkSnapshot snapshot, boolean outOfTime) {

		boolean hasMoreThan(List<Member> workers) {
			return !workers.containsAll(this.told.keySet());
		}

	}

}
