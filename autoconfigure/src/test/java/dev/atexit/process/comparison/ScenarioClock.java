package dev.atexit.process.comparison;

import dev.atexit.process.App;

/** The time in a {@link ScenarioApplication}, in milliseconds since the trigger. */
final class ScenarioClock {

	private volatile long triggered = Long.MAX_VALUE;

	/** Also tells the test the time of day, from which it measures the process's end. */
	void start() {
		this.triggered = System.nanoTime();
		App.say("trigger " + System.currentTimeMillis());
	}

	void say(String verb, String unit) {
		App.say(verb + " " + unit + " " + elapsed());
	}

	/** Sleeps, since a thread that waits in another way might pass for a loop. */
	void workUntil(int millis) throws InterruptedException {
		for (long now = elapsed(); now < millis; now = elapsed()) {
			Thread.sleep((now < 0) ? 100 : millis - now);
		}
	}

	private long elapsed() {
		return (this.triggered != Long.MAX_VALUE) ? (System.nanoTime() - this.triggered) / 1_000_000 : -1;
	}

}
