package dev.atexit.internal.beans;

import dev.atexit.ExitPhase;
import dev.atexit.internal.context.TimedLifecycleProcessor;

import org.springframework.context.SmartLifecycle;

/**
 * Stops the workers of one phase with the context. Those of the early phase stop first,
 * and the others after the web server and the executors. All start again with the early
 * phase, which starts last.
 */
public final class WorkerLifecycle implements SmartLifecycle {

	/**
	 * An exit pauses the close in the phase above, and has stopped the workers by then.
	 */
	private static final int AFTER_THE_DRAIN = TimedLifecycleProcessor.END_OF_DRAIN - 1;

	public static final String EARLY_BEAN_NAME = "atExitEarlyWorkers";

	private final WorkerBeans workers;

	private final ExitPhase phase;

	private volatile boolean running;

	public WorkerLifecycle(WorkerBeans workers, ExitPhase phase) {
		this.workers = workers;
		this.phase = phase;
	}

	@Override
	public void start() {
		this.running = true;
		if (this.phase == ExitPhase.BEFORE_DRAIN) {
			this.workers.start();
		}
	}

	@Override
	public void stop() {
		this.running = false;
		this.workers.stop(this.phase);
	}

	@Override
	public boolean isRunning() {
		return this.running || this.workers.areRunningIn(this.phase);
	}

	@Override
	public int getPhase() {
		return (this.phase == ExitPhase.BEFORE_DRAIN) ? DEFAULT_PHASE : AFTER_THE_DRAIN;
	}

}
