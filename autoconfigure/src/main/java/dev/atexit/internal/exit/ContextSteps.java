package dev.atexit.internal.exit;

import java.time.Duration;
import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;

import dev.atexit.ExitCodes;
import dev.atexit.internal.outcome.ExitListener;
import dev.atexit.internal.outcome.Status;
import dev.atexit.internal.outcome.StatusTable;
import dev.atexit.internal.outcome.Step;
import dev.atexit.internal.outcome.Timeline;
import dev.atexit.internal.outcome.Trigger;
import dev.atexit.internal.support.Nanos;
import dev.atexit.internal.support.Polling;
import dev.atexit.internal.support.ThreadStack;
import dev.atexit.internal.support.Threads;
import dev.atexit.internal.support.Waits;
import dev.atexit.internal.work.WorkInFlight;
import dev.atexit.internal.work.WorkItem;

/** The steps that turn readiness off, wait for a runner, and ask the generators. */
record ContextSteps(ContextAccess context, DrainDelay delay, HookSteps hooks, WorkInFlight work, StatusTable table,
		Timeline timeline, ExitListener log) {

	/**
	 * Waits briefly for the start to end. If a hold is open, the start is probably still
	 * at work, so this does not wait.
	 */
	void awaitEndOfStart() {
		if (this.work.gate().holds().isEmpty()) {
			this.context.awaitEndOfStart();
		}
	}

	boolean delaysTheDrain(Trigger trigger) {
		return this.delay.appliesTo(trigger) && this.context.servesTraffic();
	}

	void delayTheDrain(ExitTimes times) {
		this.timeline.begin(Step.DRAIN_DELAY);
		this.delay.await(times);
	}

	/** With little CPU, a server's first reply can take seconds. */
	void awaitEndpointsReply(ExitTimes times) {
		this.context.awaitReplies(times.endOfWait(Nanos.now(), this.hooks.arePending()).time());
	}

	long pendingTriggers() {
		return this.context.pendingTriggers();
	}

	boolean closeRefusesTraffic() {
		return this.context.refusesTrafficOnClose();
	}

	void refuseTraffic(ExitTimes times) {
		call(Step.REFUSE_TRAFFIC, times, this.context::refuseTraffic);
	}

	void readGenerators(ExitTimes times) {
		if (this.table.isAborted()) {
			return;
		}
		AtomicInteger code = new AtomicInteger(ExitCodes.FAILURE);
		call(Step.GENERATORS, times, () -> code.set(this.context.generateCode()));
		this.log.checkCode(code.get());
		this.table.generated(code.get());
		Status status = this.table.status();
		if (status.known().orElse(ExitCodes.SUCCESS) != ExitCodes.SUCCESS && !this.table.isAborted()) {
			call(Step.GENERATORS, times, () -> this.context.publishCode(status.code()));
		}
	}

	/**
	 * Waits briefly for a runner to return, and reports one that does not. This is
	 * checked before the beans are destroyed, since afterwards the runner may have ended
	 * only because a destroyed bean made it fail. A runner that has used the {@code
	 * ExitGate} during the exit gets longer.
	 */
	void letRunnerReturn(ExitTimes times) {
		Thread runner = this.context.runner();
		if (runner == null || !isRunning(runner)) {
			return;
		}
		long endOfShortWait = times.boundedWait(Waits.SHORT_WAIT);

		this.timeline.begin(Step.WORK);
		this.timeline.track(List.of("a runner"), Duration.ZERO);
		boolean running = Polling.look(() -> isRunning(runner),
				(seen) -> !seen || (Nanos.now() >= endOfShortWait && !this.work.gate().wasUsedDuringExitBy(runner)),
				times.endOfGrace(Waits.LAST_JOB_WAIT, this.hooks.arePending()));
		if (running) {
			String place = ThreadStack.of(runner).place();
			this.work.losses().goesOnWithout("a runner at " + place);
			this.log.runnerIsNotAwaited(place);
		}
		else {
			this.timeline.track(List.of(), Duration.ZERO);
		}
	}

	private boolean isRunning(Thread runner) {
		return this.context.runner() != null && !this.work.waitsForTheExit(runner) && !this.table.isAborted();
	}

	private void call(Step step, ExitTimes times, Runnable code) {
		this.timeline.begin(step);
		long until = this.hooks.endOfCall(times);
		Thread thread = Threads.startDaemon("atexit-call", () -> {
			try {
				code.run();
			}
			catch (Throwable ex) {
				this.log.failed("The step '" + step.label() + "' failed", ex);
			}
		});
		if (Polling.look(thread::isAlive, (alive) -> !alive || Threads.isInSystemExit(thread), until,
				(next) -> Threads.join(thread, next))) {
			ThreadStack stack = ThreadStack.of(thread);
			this.timeline.mark(Timeline.Mark.OVERRAN);
			this.table.heldUpBy(List.of(new WorkItem("", thread)));
			this.log.stuck("The step '" + step.label() + "' did not end, so the exit goes on without it", stack.place(),
					List.of(stack));
			thread.interrupt();
		}
	}

}
