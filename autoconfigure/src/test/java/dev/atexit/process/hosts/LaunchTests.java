package dev.atexit.process.hosts;

import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.URI;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Objects;
import java.util.jar.JarOutputStream;
import java.util.jar.Manifest;

import dev.atexit.ExitCause;
import dev.atexit.process.ChildJvm;
import dev.atexit.process.ChildJvmSupport;
import dev.atexit.process.Part;
import dev.atexit.test.ExitOutcome;
import dev.atexit.test.ExitTester;
import dev.atexit.test.LaunchedApplication;
import dev.atexit.test.Launcher;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

import static dev.atexit.process.App.say;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatExceptionOfType;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;
import static org.assertj.core.api.Assertions.assertThatIllegalStateException;
import static org.awaitility.Awaitility.await;

/** {@link ExitTester#launch}, as a user's test calls it. */
@Tag("slow")
class LaunchTests extends ChildJvmSupport {

	private static final Duration GRACE = Duration.ofSeconds(60);

	@Test
	void aHealthyApplicationEndsCleanly() throws Exception {
		LaunchedApplication app = ExitTester.launch(shop(), "saves", "@a \"b\"");
		try (app) {
			assertThatIllegalStateException().isThrownBy(app::port).withMessageContaining("no web server");
			assertThatIllegalArgumentException().isThrownBy(() -> app.terminate(Duration.ofSeconds(-1)));
			ExitOutcome outcome = app.terminate(GRACE);
			assertThat(outcome.clean()).as(outcome.toString()).isTrue();
			assertThat(outcome.status()).isEqualTo(143);
			assertThat(outcome.cause()).isEqualTo(ExitCause.SIGNAL);
			assertThat(outcome.hooksRun()).containsExactly("save");
			assertThat(outcome.duration()).isPositive().isLessThan(GRACE);
			assertThat(app.terminate(GRACE)).isSameAs(outcome);
			app.awaitOutput("Saved für später");
			assertThatExceptionOfType(AssertionError.class).isThrownBy(() -> app.awaitOutput("never"))
				.withMessageContainingAll("ended with exit code 143", "did not print 'never'", "Saved");
		}
		assertThat(app.output()).contains("[saves, @a \"b\"]");
	}

	@Test
	void lostWorkAndAFailedHookAreNamed() throws Exception {
		try (LaunchedApplication app = ExitTester.launch(shop(), "loses work",
				"--spring.lifecycle.timeout-per-shutdown-phase=100ms")) {
			ExitOutcome outcome = app.terminate(GRACE);
			assertThat(outcome.clean()).isFalse();
			assertThat(outcome.status()).isEqualTo(70);
			assertThat(outcome.cutOff()).singleElement().asString().contains("the import");
			assertThat(outcome.hooksFailed()).containsExactly("save");
			assertThat(outcome.failures().get(0)).hasMessageContaining("Unsaved: not saved")
				.hasStackTraceContaining("LaunchedShop.lambda")
				.hasRootCauseMessage("java.lang.IllegalStateException: disk full");
		}
	}

	@Test
	@Tag("long")
	void afterTheGracePeriodItIsKilledAndTheOutcomeSaysWhatWasAwaited() throws Exception {
		isKilled("holds", 3, "the import");
	}

	@Test
	@Tag("long")
	void aJvmHookThatHangsAfterACleanVerdictIsNotClean() throws Exception {
		assertThat(isKilled("has a stuck JVM hook", 6, "own-jvm-hook")).contains("a clean exit");
	}

	private String isKilled(String part, int seconds, String awaited) throws Exception {
		try (LaunchedApplication app = ExitTester.launch(shop(), part)) {
			ExitOutcome outcome = app.terminate(Duration.ofSeconds(seconds));
			assertThat(outcome.status()).isEqualTo(137);
			assertThat(outcome.clean()).isFalse();
			assertThat(outcome.duration()).isGreaterThanOrEqualTo(Duration.ofSeconds(seconds));
			assertThat(outcome.notFinished()).singleElement().asString().contains(awaited);
			assertThat(outcome.toString()).contains("killed after the grace period", "was waiting for");
			assertThat(isRunning(app.output())).isFalse();
			return app.output();
		}
	}

	@ParameterizedTest
	@Tag("long")
	@CsvSource({ "aborts,3", "halts,0" })
	void otherEndsAreToldApart(String part, int status) throws Exception {
		try (LaunchedApplication app = ExitTester.launch(shop(), part)) {

			assertThat(app.terminate(GRACE)).returns(status, ExitOutcome::status)
				.returns(false, ExitOutcome::clean)
				.returns(true, ExitOutcome::aborted);
		}
	}

	@Test
	@Tag("long")
	void configuredPortsGiveWayToFreeOnesAndCloseKillsIt() throws Exception {
		try (ServerSocket taken = new ServerSocket(0, 1, InetAddress.getLoopbackAddress())) {
			Path file = Files.writeString(this.directory.resolve("ports.properties"),
					"server.port=" + taken.getLocalPort() + "\nmanagement.server.port=" + taken.getLocalPort());
			LaunchedApplication app = ExitTester.launch(LaunchedShop.withOnly(Part.SERVLET, Part.ACTUATOR), "runs",
					"--spring.config.location=" + file);
			try (app) {
				assertThat(URI.create("http://127.0.0.1:" + app.port()).toURL().openConnection().getHeaderField(0))
					.contains("404");
			}
			assertThat(isRunning(app.output())).isFalse();
			assertThatIllegalStateException().isThrownBy(() -> app.terminate(GRACE)).withMessageContaining("closed");
		}
	}

	@Test
	@Tag("long")
	void aFailedStartIsAnErrorWithTheOutput() throws Exception {
		assertThat(refusal(GRACE, "fails")).contains("ended with exit code 1, and did not become ready", "it broke");
	}

	@Test
	void aStartThatTakesTooLongIsKilled() throws Exception {
		assertThat(refusal(Duration.ofSeconds(3), "hangs")).contains("did not become ready within 3.0 s");
	}

	@ParameterizedTest
	@Tag("long")
	@CsvSource({ "atexit.enabled,without the atexit starter", "atexit.owns-process,not let the starter handle" })
	void anApplicationWhoseExitIsNotTheStartersIsRefused(String setting, String message) throws Exception {
		assertThat(refusal(GRACE, "runs", "--" + setting + "=false")).contains(message, "Started LaunchedShop");
	}

	@Test
	void aClassPathWithoutTheStarterIsRefused() throws Exception {
		Class<?> shop = LaunchedShop.with((entry) -> !entry.endsWith("classes"));
		assertThatExceptionOfType(AssertionError.class).isThrownBy(() -> ExitTester.launch(shop, "runs"))
			.withMessageContaining("lacks atexit-spring-boot-starter");
	}

	@Test
	void theApplicationDoesNotOutliveATestJvmThatIsKilled() throws Exception {
		ChildJvm test = run((app) -> ExitTester.launch(LaunchedShop.class, "hangs"));
		ProcessHandle jvm = ProcessHandle.of(test.pid()).orElseThrow();
		test.awaitThat("it has launched", () -> jvm.children().anyMatch(LaunchTests::isShop));
		ProcessHandle shop = jvm.children().findFirst().orElseThrow();
		try {
			test.signal("KILL").endsWith(137);
			await().atMost(GRACE).until(() -> !isShop(shop));
		}
		finally {
			shop.destroyForcibly();
		}
	}

	/** A process that has ended has no command line, even if nobody has reaped it. */
	private static boolean isShop(ProcessHandle process) {
		return process.info().commandLine().orElse("").contains("LaunchedShop");
	}

	private static String refusal(Duration limit, String... arguments) throws Exception {
		Class<?> shop = shop();
		String message = assertThatExceptionOfType(AssertionError.class)
			.isThrownBy(() -> ExitTester.launch(limit, shop, arguments))
			.actual()
			.getMessage();
		assertThat(isRunning(message)).isFalse();
		return message;
	}

	private static boolean isRunning(String output) {
		return ProcessHandle.of(Long.parseLong(output.replaceFirst("(?s).*?Process (\\d+) has.*", "$1"))).isPresent();
	}

	private static Class<?> shop() throws Exception {
		return LaunchedShop.withOnly();
	}

	@Test
	void aLauncherAddsOptionsAndVariablesAndIsReadyAtAText() throws Exception {
		Launcher base = ExitTester.launcher(shop())
			.args("never returns")
			.jvmOptions("-Dshelf=low", "-Dshelf=top")
			.readyWhen("Working");
		base.environment("AISLE", "lost");
		try (LaunchedApplication app = base.environment("OTHER", "1").environment("AISLE", "7").launch()) {
			app.awaitOutput("Working with top and 7");
			assertThatExceptionOfType(AssertionError.class).isThrownBy(() -> app.awaitExit(Duration.ZERO))
				.withMessageContainingAll("did not end within 0 ms", "Working");
			assertThat(app.terminate(GRACE)).returns(143, ExitOutcome::status)
				.returns(ExitCause.SIGNAL, ExitOutcome::cause);
		}
	}

	@ParameterizedTest
	@Tag("long")
	@CsvSource({ "ends,,0,COMPLETED", "throws,,1,FAILED", "fails,,1,FAILED",
			"ends,--spring.main.banner-mode=loud,1,FAILED" })
	void aLauncherWaitsForAJobHoweverItEnds(String part, String setting, int status, ExitCause cause) throws Exception {
		try (LaunchedApplication app = ExitTester.launcher(shop())
			.args(part)
			.args(Objects.toString(setting, "plain"))
			.launch()) {
			assertThat(app.awaitExit(GRACE)).as(app::output)
				.returns(status, ExitOutcome::status)
				.returns(cause, ExitOutcome::cause)
				.returns(status == 0, ExitOutcome::clean)
				.returns(false, ExitOutcome::aborted);
		}
	}

	@ParameterizedTest
	@ValueSource(strings = { "ends", "calls System.exit" })
	void terminateFailsForAnApplicationThatHadEndedBefore(String part) throws Exception {
		try (LaunchedApplication app = ExitTester.launcher(shop()).args(part).launch()) {
			app.awaitOutput("Exit begins");
			assertThatExceptionOfType(AssertionError.class).isThrownBy(() -> app.terminate(GRACE))
				.withMessageContainingAll("began before the signal", part.equals("ends") ? "status 0" : "status 3");
		}
	}

	@ParameterizedTest
	@ValueSource(booleans = { false, true })
	void noGrandchildSurvives(boolean terminated) throws Exception {
		LaunchedApplication app = ExitTester.launch(shop(), "starts a process");
		ProcessHandle grandchild;
		try (app) {
			app.awaitOutput(" sleeps");
			grandchild = ProcessHandle.of(Long.parseLong(app.output().replaceFirst("(?s).*?(\\d+) sleeps.*", "$1")))
				.orElseThrow();
			if (terminated) {
				assertThat(app.terminate(GRACE).status()).isEqualTo(143);
			}
		}
		try {
			await().atMost(GRACE).until(() -> grandchild.info().command().isEmpty());
		}
		finally {
			grandchild.destroyForcibly();
		}
	}

	@Test
	@Tag("long")
	void aHugeOutputNeedsLittleMemory() throws Exception {
		Path temporary = Files.createDirectory(this.directory.resolve("temporary"));
		jvmOptions("-Xmx128m", "-Djava.io.tmpdir=" + temporary);
		ChildJvm test = run((unused) -> {
			LaunchedApplication app = ExitTester.launch(LaunchedShop.class, "prints a lot");
			app.awaitOutput("The last line");
			app.close();
			say(app.output().contains("The last line"));
		});
		test.endsWith(0, "true");
		assertThat(temporary).isEmptyDirectory();
	}

	@Test
	void aLauncherRefusesWhatCannotWork() throws Exception {
		Launcher launcher = ExitTester.launcher(this.directory.resolve("shop.jar"));
		assertThatIllegalArgumentException().isThrownBy(() -> launcher.args("-Xmx256m"))
			.withMessageContaining("jvmOptions");
		assertThatIllegalArgumentException().isThrownBy(() -> launcher.readyWhen(""));
		assertThatExceptionOfType(AssertionError.class).isThrownBy(launcher::launch)
			.withMessageContaining("There is no jar at");
		new JarOutputStream(Files.newOutputStream(this.directory.resolve("shop.jar")), new Manifest()).close();
		assertThatExceptionOfType(AssertionError.class).isThrownBy(launcher::launch)
			.withMessageContaining("lacks the test's version");
	}

}
