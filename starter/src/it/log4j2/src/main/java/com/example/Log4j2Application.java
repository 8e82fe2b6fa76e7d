package com.example;

import dev.atexit.ApplicationExit;
import dev.atexit.AtExit;
import dev.atexit.ExitPhase;
import org.apache.logging.log4j.LogManager;

import org.springframework.boot.SpringApplication;
import org.springframework.boot.autoconfigure.SpringBootApplication;
import org.springframework.boot.logging.LoggingSystem;

/** Ends as soon as it has started, and logs its logging system from its last hook. */
@SpringBootApplication
public class Log4j2Application {

	private final LoggingSystem logging;

	Log4j2Application(LoggingSystem logging) {
		this.logging = logging;
	}

	public static void main(String[] args) {
		SpringApplication.run(Log4j2Application.class, args).getBean(ApplicationExit.class).requestExit(3, "done");
	}

	@AtExit(phase = ExitPhase.AFTER_CLOSE)
	void last() {
		LogManager.getLogger(Log4j2Application.class).info("It logs with {}", this.logging.getClass().getSimpleName());
	}

}
