package dev.atexit.internal.output.actuator;

import java.time.Duration;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;

import dev.atexit.internal.context.CloseLifecycle;
import dev.atexit.internal.context.SpringInternals;
import dev.atexit.internal.exit.ExitCoordinator;
import dev.atexit.internal.outcome.ExitReport;
import dev.atexit.internal.support.Fallbacks;
import io.micrometer.core.instrument.MeterRegistry;
import io.micrometer.core.instrument.Timer;
import io.micrometer.core.instrument.binder.MeterBinder;
import org.jspecify.annotations.Nullable;

import org.springframework.context.ApplicationListener;
import org.springframework.context.ConfigurableApplicationContext;
import org.springframework.context.event.ApplicationEventMulticaster;
import org.springframework.context.event.ContextClosedEvent;
import org.springframework.context.support.AbstractApplicationContext;

/**
 * Moves the closing of the meter registries, which is their last push, from the beginning
 * of the context's close to just after the default hooks. Before that, it times the exit.
 */
public final class LastMetricsFlush extends CloseLifecycle implements MeterBinder {

	/** The default hooks run in phase 1024, and the next lower phase stops after them. */
	private static final int PHASE = 1023;

	private static final String CLOSER = SpringInternals.METER_REGISTRY_CLOSER;

	private final ExitCoordinator exit;

	private final List<MeterRegistry> registries = new CopyOnWriteArrayList<>();

	private volatile @Nullable ApplicationListener<ContextClosedEvent> closer;

	public LastMetricsFlush(ConfigurableApplicationContext context, ExitCoordinator exit) {
		super(context);
		this.exit = exit;
	}

	@Override
	public void bindTo(MeterRegistry registry) {
		this.registries.add(registry);
	}

	@Override
	@SuppressWarnings("unchecked")
	public void start() {
		super.start();
		if (this.context.containsLocalBean(CLOSER)
				&& this.context.getBean(CLOSER) instanceof ApplicationListener<?> listener) {
			ApplicationEventMulticaster events = this.context.getBean(
					AbstractApplicationContext.APPLICATION_EVENT_MULTICASTER_BEAN_NAME,
					ApplicationEventMulticaster.class);
			events.removeApplicationListener(listener);
			events.removeApplicationListenerBean(CLOSER);
			this.closer = (ApplicationListener<ContextClosedEvent>) listener;
		}
		else if (!this.registries.isEmpty()) {
			Fallbacks.report("the bean '" + CLOSER + "'", "atexit.metrics.flush-last may have no effect");
		}
	}

	@Override
	public void stop() {
		super.stop();
		if (!this.context.isClosed()) {
			return; // The context is only stopped or paused.
		}
		try {
			timeTheExit();
		}
		finally {
			ApplicationListener<ContextClosedEvent> listener = this.closer;
			if (listener != null) {
				listener.onApplicationEvent(new ContextClosedEvent(this.context));
			}
		}
	}

	private void timeTheExit() {
		ExitReport soFar = this.exit.reportSoFar();
		if (soFar != null) {
			this.registries.forEach((registry) -> Timer.builder("atexit.exit")
				.description("How long the exit took until the meter registries closed")
				.tag("cause", soFar.causeName())
				.tag("clean", String.valueOf(soFar.isClean()))
				.register(registry)
				.record(Duration.ofNanos(soFar.nanos())));
		}
	}

	@Override
	public int getPhase() {
		return PHASE;
	}

}
