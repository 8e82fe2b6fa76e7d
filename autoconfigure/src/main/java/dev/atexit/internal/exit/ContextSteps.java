package dev.atexit.internal.exit;

import java.time.Duration;
import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.BooleanSupplier;

import dev.atexit.ExitCodes;
import dev.atexit.internal.hooks.HookRegistry;
import dev.atexit.internal.hooks.HookSettings;
import dev.atexit.internal.support.Nanos;
import dev.atexit.internal.support.ThreadStack;
import dev.atexit.internal.support.Threads;
import dev.atexit.internal.work.WorkInFlight;

/** The steps that call the application's listeners and generators. */
record ContextSteps(ContextAccess context, HookRegistry registry, ProcessControl process, WorkInFlight work,
		StatusTable table, Timeline timeline, ExitListener listener) {

	/** How long a runner that heeds the gate may take to return. */
	private static final Duration RUNNER_UNWINDING = Duration.ofSeconds(2);

	boolean servesTraffic() {
		return this.context.servesTraffic();
	}

	/**
	 * A web context's close publishes the refusal too. If nothing comes before the close,
	 * that one is enough; a second would run a slow listener twice.
	 */
	void refuseTraffic(Budget budget, boolean stepsPrecedeClose) {
		if (this.work.gate().holds().isEmpty()) {
			this.context.awaitEndOfStart();
		}
		if (stepsPrecedeClose || !this.context.refusesTrafficOnClose()) {
			call(Step.REFUSE_TRAFFIC, budget, this.context::refuseTraffic);
		}
	}

	void readGenerators(Budget budget) {
		if (this.table.isAborted()) {
			return;
		}
		AtomicInteger code = new AtomicInteger(ExitCodes.FAILURE);
		call(Step.GENERATORS, budget, () -> code.set(this.context.generateCode()));
		this.listener.checkCode(code.get());
		this.table.generated(code.get());
		Status status = this.table.status();
		if (status.known().orElse(ExitCodes.SUCCESS) != ExitCodes.SUCCESS && !this.table.isAborted()) {
			call(Step.GENERATORS, budget, () -> this.context.publishCode(status.code()));
		}
	}

	/**
	 * Lets a runner that is on its way out return, and names one that stays. Later it may
	 * have died of the closed beans.
	 */
	void letRunnerReturn(Budget budget, BooleanSupplier outOfTime) {
		Thread runner = this.context.runner();
		if (runner == null || !isRunning(runner)) {
			return;
		}
		long moment = budget.boundedWait(Budget.MOMENT);
		long unwinding = budget.boundedWait(RUNNER_UNWINDING);
		this.timeline.begin(Step.WORK);
		this.timeline.track(List.of("a runner"), Duration.ZERO);
		Threads.await(() -> !isRunning(runner) || outOfTime.getAsBoolean()
				|| (Nanos.now() >= moment && !this.work.gate().wasUsedDuringExitBy(runner)), unwinding);
		if (isRunning(runner)) {
			String place = ThreadStack.of(runner).place();
			this.table.notFinished("a runner at " + place);
			this.listener.runnerIsNotAwaited(place);
		}
		else {
			this.timeline.track(List.of(), Duration.ZERO);
		}
	}

	private boolean isRunning(Thread runner) {
		return this.context.runner() != null && !this.work.isExcused(runner) && !this.table.isAborted();
	}

	/** The code gets the time of a hook, but a short hook timeout must not fail it. */
	private void call(Step step, Budget budget, Runnable code) {
		this.timeline.begin(step);
		long now = Nanos.now();
		long timeout = Math.max(Nanos.expiry(now, this.registry.settings.defaultTimeout()),
				Nanos.plus(now, HookSettings.DEFAULTS.defaultTimeout()));
		long until = Math.min(timeout,
				Math.max(budget.endOfTurn(now, this.registry.size()), now + budget.reserve() / 20));
		Thread thread = Threads.startDaemon("atexit-call", () -> {
			try {
				code.run();
			}
			catch (Throwable ex) {
				this.listener.failed("The step '" + step.label() + "' failed", ex);
			}
		});
		Threads.await(until, () -> !thread.isAlive() || this.process.isInSystemExit(thread),
				(nanos) -> thread.join(10));
		if (thread.isAlive()) {
			ThreadStack stack = ThreadStack.of(thread);
			this.timeline.mark(Timeline.Outcome.OVERRAN);
			this.table.heldUpBy(stack.place());
			this.listener.stuck("The step '" + step.label() + "' is left behind", stack.place(), List.of(stack));
			thread.interrupt();
		}
	}

}
