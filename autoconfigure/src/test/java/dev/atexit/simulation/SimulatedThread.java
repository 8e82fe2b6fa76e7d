package dev.atexit.simulation;

import java.util.List;

import dev.atexit.internal.work.ThreadActivity;

/** A thread of the simulated application. Its stack only says what it is doing. */
public final class SimulatedThread extends Thread {

	private final int number;

	private volatile Doing doing = Doing.LIBRARY_CODE;

	SimulatedThread(ThreadGroup group, String name, int number, Runnable task) {
		super(group, task, name + "-" + number);
		this.number = number;

		setDaemon(true);
	}

	static void does(Doing doing) {
		((SimulatedThread) currentThread()).doing = doing;
	}

	static boolean isInSystemExit(Thread thread) {
		return thread instanceof SimulatedThread simulated && simulated.doing == Doing.SYSTEM_EXIT;
	}

	static ThreadActivity read(List<StackTraceElement> frames) {
		return (frames.isEmpty() ? Doing.LIBRARY_CODE : Doing.valueOf(frames.get(0).getMethodName())).activity;
	}

	@Override
	public StackTraceElement[] getStackTrace() {
		return isAlive() ? new StackTraceElement[] { new StackTraceElement("Shop", this.doing.name(), null, 0) }
				: new StackTraceElement[0];
	}

	@Override
	public State getState() {
		return !isAlive() ? super.getState() : (this.doing == Doing.IDLE) ? State.WAITING : State.RUNNABLE;
	}

	/** Keeps the order of a set of threads the same in every run. */
	@Override
	public int hashCode() {
		return this.number;
	}

	@Override
	public boolean equals(Object other) {
		return this == other;
	}

	/** What such a thread can be doing. */
	enum Doing {

		LIBRARY_CODE(ThreadActivity.State.BUSY, ""), IDLE(ThreadActivity.State.IDLE, ""),
		JOB(ThreadActivity.State.BUSY, "Shop.job"), LOOP(ThreadActivity.State.BUSY, "Shop.poll"),
		NAMED_LOOP(ThreadActivity.State.BUSY, "Shop.named"), QUEUE_LOOP(ThreadActivity.State.AWAITS_INPUT, "Shop.take"),
		SYSTEM_EXIT(ThreadActivity.State.BUSY, "Shop.exit");

		private final ThreadActivity activity;

		Doing(ThreadActivity.State state, String method) {
			this.activity = new ThreadActivity(state, !method.isEmpty(), method, method.equals("Shop.named"), false,
					!method.isEmpty());
		}

	}

}
