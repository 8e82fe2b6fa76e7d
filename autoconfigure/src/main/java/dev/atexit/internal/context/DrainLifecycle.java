package dev.atexit.internal.context;

import dev.atexit.internal.exit.SpringClose.Stage;

import org.springframework.context.ConfigurableApplicationContext;

/** Marks the point of a close at which the drain is over and the clients still run. */
public final class DrainLifecycle implements TimedLifecycleProcessor.Pause {

	private static final int PHASE = TimedLifecycleProcessor.END_OF_DRAIN;

	private final ConfigurableApplicationContext context;

	private final StartUp startUp;

	private final RefreshGuard refresh;

	private final CloseTrigger trigger;

	private volatile boolean started;

	public DrainLifecycle(ConfigurableApplicationContext context, StartUp startUp, RefreshGuard refresh,
			CloseTrigger trigger) {
		this.context = context;
		this.startUp = startUp;
		this.refresh = refresh;
		this.trigger = trigger;
	}

	@Override
	public void start() {
		this.refresh.cancelIfExiting();
		this.started = true;
	}

	@Override
	public void stop() {
		this.started = false;
		// A failed refresh comes by here too, as do stop() and pause().
		if (this.context.isClosed() || (this.startUp.isRefreshing() && !SpringInternals.isCalledByStop())) {
			this.trigger.reached(Stage.DRAINED);
		}
	}

	/** Also true as a stopped context closes, so that its close pauses here too. */
	@Override
	public boolean isRunning() {
		return this.started || this.context.isClosed();
	}

	@Override
	public int getPhase() {
		return PHASE;
	}

}
