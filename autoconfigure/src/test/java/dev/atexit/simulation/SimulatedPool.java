package dev.atexit.simulation;

import java.util.concurrent.BlockingQueue;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.ThreadPoolExecutor;
import java.util.concurrent.TimeUnit;

import dev.atexit.simulation.SimulatedThread.Doing;

/**
 * The JDK's own pool, with two threads, on a queue that waits through the machine. Its
 * tasks may move on between any two questions that it is asked.
 */
final class SimulatedPool extends ThreadPoolExecutor {

	static final int THREADS = 2;

	/** The milliseconds that a thread may take to start on a busy machine. */
	static final int SLOW_START = 400;

	private final SimulatedMachine machine;

	private final boolean queuesFirst;

	/**
	 * Creates a pool.
	 * @param queuesFirst whether it queues a task and then starts a thread, as a
	 * scheduler does
	 */
	SimulatedPool(SimulatedMachine machine, boolean queuesFirst) {
		super(THREADS, THREADS, 0, TimeUnit.SECONDS, new Tasks(machine),
				(worker) -> machine.create("pool", true, () -> {
					machine.awaitUninterruptibly(() -> false,
							(queuesFirst && machine.pick(3) == 0) ? machine.pick(SLOW_START) : 0);
					worker.run();
				}));
		this.machine = machine;
		this.queuesFirst = queuesFirst;
	}

	@Override
	public void execute(Runnable task) {
		if (this.queuesFirst && !isShutdown()) {
			super.getQueue().add(task);
			prestartCoreThread();
		}
		else {
			super.execute(task);
		}
	}

	/** The machine's scheduler asks this, so it must not stall. */
	boolean isIdle() {
		return getTaskCount() == super.getCompletedTaskCount() && ((Tasks) super.getQueue()).onTheirWay == 0;
	}

	@Override
	protected void afterExecute(Runnable task, Throwable failure) {
		SimulatedThread.does(Doing.LIBRARY_CODE);
	}

	@Override
	public BlockingQueue<Runnable> getQueue() {
		this.machine.mayStall();
		return super.getQueue();
	}

	@Override
	public int getActiveCount() {
		this.machine.mayStall();
		return super.getActiveCount();
	}

	@Override
	public long getCompletedTaskCount() {
		this.machine.mayStall();
		return super.getCompletedTaskCount();
	}

	private static final class Tasks extends LinkedBlockingQueue<Runnable> {

		private final transient SimulatedMachine machine;

		private int onTheirWay;

		Tasks(SimulatedMachine machine) {
			this.machine = machine;
		}

		/** For a moment, the task is neither in the queue nor counted as running. */
		@Override
		public Runnable take() throws InterruptedException {
			SimulatedThread.does(Doing.IDLE);
			try {
				this.machine.await(() -> !isEmpty(), Long.MAX_VALUE);
			}
			finally {
				SimulatedThread.does(Doing.LIBRARY_CODE);
			}
			Runnable task = poll();
			this.onTheirWay++;
			this.machine.awaitUninterruptibly(() -> false, this.machine.pick(4));
			this.onTheirWay--;
			return task;
		}

	}

}
