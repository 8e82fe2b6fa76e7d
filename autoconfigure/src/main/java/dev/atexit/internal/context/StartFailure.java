package dev.atexit.internal.context;

import dev.atexit.ExitCodes;
import dev.atexit.ExitRequestedException;
import dev.atexit.internal.exit.ExitCoordinator;
import dev.atexit.internal.exit.SpringClose.Stage;
import dev.atexit.internal.jvm.JvmTriggers;
import dev.atexit.internal.outcome.ExitListener;
import dev.atexit.internal.outcome.Trigger;
import dev.atexit.internal.support.Causes;
import dev.atexit.internal.support.Nanos;
import dev.atexit.internal.support.Text;
import dev.atexit.internal.support.Threads;
import dev.atexit.internal.support.Waits;
import dev.atexit.internal.work.LossRecorder;

import org.springframework.context.ConfigurableApplicationContext;
import org.springframework.core.NestedExceptionUtils;

/**
 * Handles the exception that ends {@code SpringApplication.run}, on the thread that ran
 * it.
 *
 * @param owner the triggers of the application that decides about the process
 * @param ownersStartUp the start of that application
 */
public record StartFailure(ConfigurableApplicationContext context, StartUp startUp, ContextClose close,
		ContextCalls calls, CloseTrigger trigger, ExitCoordinator coordinator, JvmTriggers owner, StartUp ownersStartUp,
		LossRecorder losses, ExitListener listener) {

	void happened(Throwable failure) {
		if (this.startUp.state() == StartUp.State.FAILED) {
			return;
		}
		ExitCoordinator ownersExit = this.owner.coordinator();
		boolean requested = Causes.has(failure, ExitRequestedException.class) && ownersExit.firstTrigger() != null;
		// A start that breaks because the exit closed its beans did not fail by itself.
		// It leaves the exit code alone, but the exit is not clean.
		boolean counts = !requested && !this.close.wasAskedToClose();
		String reason = "the application failed to start: "
				+ Text.of(NestedExceptionUtils.getMostSpecificCause(failure));
		int code = counts ? this.calls.codeOf(failure) : ExitCodes.SUCCESS;
		this.listener.checkCode(code);
		if (counts) {
			Trigger failed = Trigger.failed(reason, code, false);
			this.startUp.failsWith(failed);
			if (this.coordinator.firstTrigger() != null) {
				this.coordinator.trigger(failed);
			}
		}
		else if (!requested) {
			this.losses.goesOnWithout((this.startUp.isRefreshing() ? "the start" : "a runner") + ", which threw "
					+ Text.of(NestedExceptionUtils.getMostSpecificCause(failure)));
		}
		boolean refreshFailed = this.startUp.isRefreshing() && !this.context.isActive();
		this.startUp.reach(StartUp.State.FAILED);
		if (refreshFailed) {
			this.trigger.reached(Stage.DESTROYED);
		}
		if (this.owner.process().isOwned()) {
			SpringInternals.installBootsExceptionHandler(failure);
			this.owner.exitIfUncaught(failure, Trigger.failed(reason, code, true));
		}
		boolean insideParentsRefresh = this.ownersStartUp.isRefreshing()
				&& this.ownersStartUp.thread == Thread.currentThread();
		if (requested && ownersExit.state().endsProcess() && !insideParentsRefresh) {
			// The ExitRequestedException has unwound the caller's stack. If this thread
			// went on, it would only report a failed start, so it waits for the JVM to
			// end.
			ownersExit.awaitEnd();
			Threads.sleep(Nanos.in(Waits.LAST_JOB_WAIT));
		}
	}

}
