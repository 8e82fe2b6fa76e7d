package dev.atexit.process;

import java.util.concurrent.TimeUnit;

import org.springframework.scheduling.annotation.EnableScheduling;
import org.springframework.scheduling.annotation.Scheduled;

import static dev.atexit.process.App.say;

/** Has a schedule. */
@EnableScheduling
public class Schedules {

	@Scheduled(fixedRate = 50)
	public void often() {
		Thread.yield();
	}

	@Scheduled(initialDelay = 1, fixedDelay = 1, timeUnit = TimeUnit.DAYS)
	public void tomorrow() {
		say("tomorrow");
	}

}
