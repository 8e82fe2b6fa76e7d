package dev.atexit.process;

import org.springframework.scheduling.annotation.Async;
import org.springframework.scheduling.annotation.EnableAsync;

/** Runs what it is given in an {@code @Async} method. */
@EnableAsync
public class AsyncMailer {

	@Async
	public void send(App.Action action) {
		action.runUnchecked();
	}

}
