package dev.atexit.internal.context;

import java.util.Optional;

import dev.atexit.ExitCause;
import dev.atexit.internal.exit.ExitCoordinator;
import dev.atexit.internal.exit.SpringClose.Stage;
import dev.atexit.internal.hooks.HookRegistry;
import dev.atexit.internal.outcome.Trigger;
import dev.atexit.internal.support.JdkInternals;
import dev.atexit.internal.support.JvmThreads;
import dev.atexit.internal.support.Nanos;
import dev.atexit.internal.work.WorkInFlight;

import org.springframework.context.ApplicationContext;
import org.springframework.context.ConfigurableApplicationContext;
import org.springframework.context.event.ContextClosedEvent;
import org.springframework.core.Ordered;

/**
 * Turns a close or a failed refresh into a trigger of the exit, and pauses the closing
 * thread after each stage.
 *
 * @param seesShutdown whether a close during the JVM's shutdown stands for {@code
 * System.exit}; at the end of a test run it stays a plain close, with no delay
 * @param closeEndsProcess whether {@code atexit.exit-on} has {@code context-closed}
 * @param endsAfterRunners whether it has {@code runners-done}
 */
public record CloseTrigger(ConfigurableApplicationContext context, StartUp startUp, ContextClose close,
		ExitCoordinator coordinator, HookRegistry registry, WorkInFlight work, boolean seesShutdown,
		boolean closeEndsProcess, boolean endsAfterRunners) {

	/** Called by the closing thread, which goes on when the exit lets it. */
	void reached(Stage stage) {
		try {
			if (!this.close.hasGivenWay()) {
				triggerAndPause(stage);
			}
		}
		catch (RuntimeException | LinkageError ex) {
			this.coordinator.breakDown(ex, null);
		}
	}

	private void triggerAndPause(Stage stage) {
		if (!this.context.isClosed() && this.startUp.isRefreshing() && this.coordinator.firstTrigger() == null) {
			this.work.refreshFails();
		}
		if (this.coordinator.firstTrigger() == null) {
			this.coordinator.trigger(this.startUp.failure().or(this::systemExit).orElseGet(this::plainClose));
		}
		this.registry.countCallingHookAsDone();
		this.close.pauseAfter(stage);
		if (stage == Stage.DESTROYED && !this.close.wasAskedToClose()) {
			this.coordinator.closeEnded();
		}
	}

	/**
	 * Keeps an ancestor without the starter from destroying its beans while this
	 * context's hooks still need them. Boot does not wait for a child's close that
	 * another thread has begun, so this does.
	 */
	public EventRelay listenerFor(ApplicationContext ancestor) {
		return new EventRelay(Ordered.HIGHEST_PRECEDENCE, (event) -> {
			if (event instanceof ContextClosedEvent && event.getSource() == ancestor) {
				ancestorCloses();
			}
		});
	}

	private void ancestorCloses() {
		// This context's own close may be what closes the ancestor.
		if (this.close.isCloser(Thread.currentThread())) {
			return;
		}
		if (!this.coordinator.state().endsProcess()) {
			systemExit().ifPresent(this.coordinator::trigger);
		}
		if (this.coordinator.state().endsProcess()) {
			this.registry.countCallingHookAsDone();
			this.coordinator.state().awaitSteps(Nanos.NEVER);
		}
	}

	private Optional<Trigger> systemExit() {
		return (this.seesShutdown && JvmThreads.isShuttingDown())
				? Optional.of(Trigger.systemExit(JdkInternals.shutdownCaller())) : Optional.empty();
	}

	private Trigger plainClose() {
		if (!this.context.isClosed()) {
			return Trigger.START_FAILING;
		}
		if (this.closeEndsProcess && !SpringInternals.isCalledByRestart()) {
			return new Trigger(ExitCause.CONTEXT_CLOSED,
					"the application context was closed (atexit.exit-on=context-closed)", 0, true);
		}
		if (SpringInternals.isCalledBySpringApplicationExit()) {
			return Trigger.SPRING_APPLICATION_EXIT;
		}
		// This close may be quicker than the thread that notices the end of the runners.
		return (this.endsAfterRunners && this.startUp.state() == StartUp.State.READY
				&& !SpringInternals.isCalledByRestart()) ? Trigger.runnersDone() : Trigger.contextClosed();
	}

}
