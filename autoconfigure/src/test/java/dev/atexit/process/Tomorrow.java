package dev.atexit.process;

import java.util.TimerTask;

import static dev.atexit.process.App.say;

/** A task for a timer, which is never due in a test. */
public class Tomorrow extends TimerTask {

	@Override
	public void run() {
		say("tomorrow");
	}

}
