package dev.atexit.internal.context;

import java.util.Set;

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
import org.springframework.context.event.SmartApplicationListener;

/** Follows the events of a context's start and close, ahead of all other listeners. */
public final class ContextEvents implements SmartApplicationListener {

	private static final Set<Class<?>> EVENTS = Set.of(ContextRefreshedEvent.class, ApplicationStartedEvent.class,
			AvailabilityChangeEvent.class, ApplicationFailedEvent.class, ContextClosedEvent.class, ExitCodeEvent.class);

	private final ConfigurableApplicationContext context;

	private final StartUp startUp;

	private final RefreshGuard refresh;

	private final CloseTrigger trigger;

	final StartFailure startFailure;

	private final ContextCalls calls;

	private final LastListener last;

	private final Runnable onReady;

	public ContextEvents(ConfigurableApplicationContext context, StartUp startUp, RefreshGuard refresh,
			CloseTrigger trigger, StartFailure startFailure, ContextCalls calls, LastListener last, Runnable onReady) {
		this.context = context;
		this.startUp = startUp;
		this.refresh = refresh;
		this.trigger = trigger;
		this.startFailure = startFailure;
		this.calls = calls;
		this.last = last;
		this.onReady = onReady;
	}

	@Override
	public void onApplicationEvent(ApplicationEvent event) {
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
			this.calls.codePublished.set(true);
		}
		else if (event instanceof ContextClosedEvent) {
			this.trigger.reached(Stage.BEGUN);
		}
		else if (event instanceof ContextRefreshedEvent && !this.startUp.bySpringApplication) {
			refreshEnded();
			becameReady();
		}
		else if (event instanceof AvailabilityChangeEvent<?> change
				&& change.getState() == ReadinessState.ACCEPTING_TRAFFIC
				&& this.startUp.state() == StartUp.State.CALLING_RUNNERS) {
			becameReady();
		}
	}

	private void refreshEnded() {
		this.refresh.refreshEnded();
		this.context.addApplicationListener(this.last);
	}

	private void becameReady() {
		this.startUp.reached(StartUp.State.READY);
		this.onReady.run();
	}

	@Override
	public boolean supportsEventType(Class<? extends ApplicationEvent> type) {
		return EVENTS.contains(type);
	}

	@Override
	public boolean supportsAsyncExecution() {
		return false;
	}

	@Override
	public int getOrder() {
		return HIGHEST_PRECEDENCE;
	}

}
