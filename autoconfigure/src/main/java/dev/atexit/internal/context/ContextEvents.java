package dev.atexit.internal.context;

import java.util.function.Consumer;

import dev.atexit.internal.exit.SpringClose.Stage;

import org.springframework.boot.ExitCodeEvent;
import org.springframework.boot.availability.AvailabilityChangeEvent;
import org.springframework.boot.availability.ReadinessState;
import org.springframework.boot.context.event.ApplicationFailedEvent;
import org.springframework.boot.context.event.ApplicationStartedEvent;
import org.springframework.context.ApplicationEvent;
import org.springframework.context.ConfigurableApplicationContext;
import org.springframework.context.event.ContextClosedEvent;
import org.springframework.context.event.ContextRefreshedEvent;
import org.springframework.core.Ordered;

/** Follows the events of a context's start and close, ahead of all other listeners. */
public record ContextEvents(ConfigurableApplicationContext context, StartUp startUp, RefreshGuard refresh,
		CloseTrigger trigger, StartFailure startFailure, ContextCalls calls, LastExitCodeGenerator status,
		Runnable onReady) implements Consumer<ApplicationEvent> {

	@Override
	public void accept(ApplicationEvent event) {
		if (event instanceof ApplicationFailedEvent failed && failed.getApplicationContext() == this.context) {
			this.startFailure.happened(failed.getException());
		}
		else if (event instanceof ApplicationStartedEvent started && started.getApplicationContext() == this.context) {
			refreshEnded();
		}
		else if (event.getSource() != this.context) {
			return; // A child's events reach its parent's listeners too.
		}
		else if (event instanceof ExitCodeEvent) {
			this.calls.bootPublishedCode();
		}
		else if (event instanceof ContextClosedEvent) {
			this.trigger.reached(Stage.BEGUN);
		}
		else if (event instanceof ContextRefreshedEvent && !this.startUp.bySpringApplication) {
			refreshEnded();
			becameReady();
		}
		else if (acceptsTraffic(event) && this.startUp.state() == StartUp.State.CALLING_RUNNERS) {
			becameReady();
		}
	}

	private void refreshEnded() {
		this.refresh.refreshEnded();
		this.context.addApplicationListener(new EventRelay(Ordered.LOWEST_PRECEDENCE, this::afterAllListeners));
	}

	private void afterAllListeners(ApplicationEvent event) {
		if (event.getSource() != this.context) {
			return;
		}
		// Boot turns readiness on after the runners, also when an exit has ended them.
		if (acceptsTraffic(event) && this.status.owner().firstTrigger() != null) {
			AvailabilityChangeEvent.publish(this.context, ReadinessState.REFUSING_TRAFFIC);
		}
		if (event instanceof ExitCodeEvent code) {
			this.status.published(code.getExitCode());
		}
	}

	private static boolean acceptsTraffic(ApplicationEvent event) {
		return event instanceof AvailabilityChangeEvent<?> change
				&& change.getState() == ReadinessState.ACCEPTING_TRAFFIC;
	}

	private void becameReady() {
		this.startUp.reach(StartUp.State.READY);
		this.onReady.run();
	}

}
