package dev.atexit.internal.context;

import org.springframework.context.ConfigurableApplicationContext;
import org.springframework.context.SmartLifecycle;

/**
 * A lifecycle that every close stops, even the close of a context that was stopped
 * before. Spring stops only what is running, so it counts as running during a close.
 */
public abstract class CloseLifecycle implements SmartLifecycle {

	protected final ConfigurableApplicationContext context;

	private volatile boolean started;

	protected CloseLifecycle(ConfigurableApplicationContext context) {
		this.context = context;
	}

	@Override
	public void start() {
		this.started = true;
	}

	@Override
	public void stop() {
		this.started = false;
	}

	@Override
	public final boolean isRunning() {
		return this.started || this.context.isClosed();
	}

}
