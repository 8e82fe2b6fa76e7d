package dev.atexit.internal.spring;

import dev.atexit.internal.exit.Application;

import org.springframework.context.SmartLifecycle;

/** Marks the point of a close at which the drain is over and the clients still run. */
public final class DrainLifecycle implements SmartLifecycle {

	private static final int PHASE = 1024;

	private final ExitRuntime runtime;

	private volatile boolean started;

	public DrainLifecycle(ExitRuntime runtime) {
		this.runtime = runtime;
	}

	@Override
	public void start() {
		this.runtime.bridge.cancelRefreshIfEnding();
		this.started = true;
	}

	@Override
	public void stop() {
		this.started = false;
		if (this.runtime.bridge.isClosing()) {
			this.runtime.bridge.finished(Application.Stage.DRAINED);
		}
	}

	/**
	 * Also true in the close of a stopped context, which must come by here all the same.
	 */
	@Override
	public boolean isRunning() {
		return this.started || this.runtime.context.isClosed();
	}

	@Override
	public int getPhase() {
		return PHASE;
	}

}
