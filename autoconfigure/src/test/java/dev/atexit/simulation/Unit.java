package dev.atexit.simulation;

import java.util.concurrent.TimeUnit;

import dev.atexit.internal.support.Nanos;

/**
 * One piece of work, hook or destroy method, and what really became of it. Times are
 * nanoseconds of the machine.
 */
final class Unit {

	final Object planned;

	int runs;

	long began = Nanos.NEVER;

	/** When it returned, whether or not it had finished. */
	long ended = Nanos.NEVER;

	boolean finished;

	Unit(Object planned) {
		this.planned = planned;
	}

	void run(SimulatedMachine.Action action) throws InterruptedException {
		this.runs++;
		this.began = Nanos.now();
		try {
			action.run();
			this.finished = true;
			this.ended = Nanos.now();
		}
		catch (InterruptedException ex) {
			this.ended = Nanos.now();
			throw ex;
		}
	}

	@Override
	public String toString() {
		return this.planned + " " + millis(this.began) + ".." + millis(this.ended)
				+ (this.finished ? "" : " unfinished");
	}

	private static String millis(long time) {
		return (time != Nanos.NEVER) ? String.valueOf(TimeUnit.NANOSECONDS.toMillis(time)) : "never";
	}

}
