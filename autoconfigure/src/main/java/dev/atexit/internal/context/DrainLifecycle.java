package dev.atexit.internal.context;

import dev.atexit.internal.exit.SpringClose.Stage;

import org.springframework.context.ConfigurableApplicationContext;

/** Marks the point of a close at which the drain is over and the clients still run. */
public final class DrainLifecycle extends CloseLifecycle implements TimedLifecycleProcessor.Pause {

	private static final int PHASE = TimedLifecycleProcessor.END_OF_DRAIN;

	private final StartUp startUp;

	private final RefreshGuard refresh;

	private final CloseTrigger trigger;

	public DrainLifecycle(ConfigurableApplicationContext context, StartUp startUp, RefreshGuard refresh,
			CloseTrigger trigger) {
		super(context);
		this.startUp = startUp;
		this.refresh = refresh;
		this.trigger = trigger;
	}

	@Override
	public void start() {
		this.refresh.cancelIfExiting();
		super.start();
	}

	@Override
	public void stop() {
		super.stop();
		// A failed refresh comes by here too, as do stop() and pause().
		if (this.context.isClosed() || (this.startUp.isRefreshing() && !SpringInternals.isCalledByStop())) {
			this.trigger.reached(Stage.DRAINED);
		}
	}

	@Override
	public int getPhase() {
		return PHASE;
	}

}
