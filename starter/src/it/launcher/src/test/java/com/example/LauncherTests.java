package com.example;

import java.nio.file.Path;
import java.time.Duration;

import dev.atexit.test.ExitOutcome;
import dev.atexit.test.ExitTester;
import dev.atexit.test.LaunchedApplication;
import dev.atexit.test.Launcher;
import org.junit.jupiter.api.Test;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertTrue;

class LauncherTests {

	private static final Duration LIMIT = Duration.ofMinutes(1);

	private final Launcher jar = ExitTester.launcher(Path.of(System.getProperty("jar")))
		.jvmOptions("-XX:TieredStopAtLevel=1");

	@Test
	void theMainClassHasTheTestsSettingsAndEndsByItself() {
		try (LaunchedApplication app = ExitTester.launcher(JobApplication.class)
			.jvmOptions("-XX:TieredStopAtLevel=1", "-Dshelf=top")
			.environment("AISLE", "7")
			.launch()) {
			ExitOutcome outcome = app.awaitExit(LIMIT);
			assertTrue(outcome.clean(), app::output);
			assertEquals(0, outcome.status());
			app.awaitOutput("It runs for test with top and 7");
		}
	}

	@Test
	void theJarHasItsOwnSettingsAndIsReadyAtAText() {
		try (LaunchedApplication app = this.jar.args("--job=waits", "--spring.profiles.active=signalled")
			.readyWhen("Waiting")
			.launch()) {
			ExitOutcome outcome = app.terminate(LIMIT);
			assertEquals(143, outcome.status(), app::output);
			assertEquals("SIGTERM", outcome.reason());
			app.awaitOutput("It runs for production");
		}
	}

	@Test
	void aRunnerThatThrowsGivesItsExitCode() {
		try (LaunchedApplication app = this.jar.args("--job=throws").launch()) {
			ExitOutcome outcome = app.awaitExit(LIMIT);
			assertEquals(1, outcome.status(), app::output);
			assertFalse(outcome.clean());
		}
	}

}
