package dev.atexit.internal.context;

import java.util.Set;
import java.util.function.Consumer;

import org.springframework.boot.ExitCodeEvent;
import org.springframework.boot.availability.AvailabilityChangeEvent;
import org.springframework.boot.context.event.ApplicationFailedEvent;
import org.springframework.boot.context.event.ApplicationStartedEvent;
import org.springframework.context.ApplicationEvent;
import org.springframework.context.event.ContextClosedEvent;
import org.springframework.context.event.ContextRefreshedEvent;
import org.springframework.context.event.SmartApplicationListener;

/** Passes on the events of a start and a close, always on the thread that publishes. */
public final class EventRelay implements SmartApplicationListener {

	private static final Set<Class<?>> EVENTS = Set.of(ContextRefreshedEvent.class, ApplicationStartedEvent.class,
			AvailabilityChangeEvent.class, ApplicationFailedEvent.class, ContextClosedEvent.class, ExitCodeEvent.class);

	final Consumer<ApplicationEvent> receiver;

	private final int order;

	public EventRelay(int order, Consumer<ApplicationEvent> receiver) {
		this.order = order;
		this.receiver = receiver;
	}

	@Override
	public void onApplicationEvent(ApplicationEvent event) {
		this.receiver.accept(event);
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
		return this.order;
	}

}
