package dev.atexit.process.triggers;

import java.io.BufferedReader;
import java.io.InputStreamReader;
import java.nio.charset.StandardCharsets;

import dev.atexit.ApplicationExit;
import dev.atexit.ExitPhase;
import dev.atexit.HookOptions;
import dev.atexit.process.App;
import dev.atexit.process.ChildJvm;
import dev.atexit.process.ChildJvmSupport;
import dev.atexit.process.OrdinaryApplication;
import dev.atexit.process.Part;
import dev.atexit.process.Schedules;
import dev.atexit.process.SimpleExecutor;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

import org.springframework.context.ConfigurableApplicationContext;
import org.springframework.jdbc.core.JdbcTemplate;

import static dev.atexit.process.App.say;
import static org.assertj.core.api.Assertions.assertThat;

/** What {@code atexit.exit-on} makes of the work and the end of {@code main}. */
@Tag("slow")
class MainTests extends ChildJvmSupport {

	@ParameterizedTest
	@ValueSource(strings = { "context-closed", "runners-done" })
	void aMainThatThrowsFailsTheExit(String trigger) throws Exception {
		set("atexit.exit-on=" + trigger);
		ChildJvm child = run((app) -> {
			try (ConfigurableApplicationContext context = app.source(Schedules.class).start()) {
				if (trigger.equals("runners-done")) {
					// A close that comes before the trigger is a plain one.
					app.outlastTheDrain();
				}
				App.fail();
			}
		});
		child.endsWith(1);
		assertThat(child.output()).containsPattern("WARN .*ends with status 1 \\(main threw")
			.doesNotContain("status 0", "a clean exit");
	}

	@Test
	void aMainThatThrowsJustAfterTheRunnersFailsItToo() throws Exception {
		set("atexit.exit-on=runners-done");
		ChildJvm child = run((app) -> {
			app.source(Schedules.class).start();
			app.outlastTheDrain();
			App.fail();
		});
		child.endsWith(1);
		assertThat(child.output()).containsPattern("WARN .*ends with status 1 \\(main threw");
	}

	@Test
	void aMainThatExitsOnRequestHasNotFailed() throws Exception {
		set("atexit.exit-on=runners-done");
		ChildJvm child = run(
				(app) -> app.source(Schedules.class).start().getBean(ApplicationExit.class).exit(0, "done"));
		child.endsWith(0);
		assertThat(child.output()).contains("a clean exit");
	}

	@Test
	void afterACloseTheVerdictNamesNoOtherCodeThanThatOfSystemExit() throws Exception {
		set("atexit.exit-on=context-closed");
		ChildJvm child = run((app) -> {
			app.start().close();
			System.exit(4);
		});
		child.endsWith(4);
		assertThat(child.output()).contains("the status given to System.exit").doesNotContain("status 0");
	}

	@Test
	void aMainThatWorksOnItsInputKeepsItsDatabase() throws Exception {
		set("atexit.exit-on=stdin-closed");
		use(Part.JDBC);
		ChildJvm child = run((app) -> {
			JdbcTemplate jdbc = app.start().getBean(JdbcTemplate.class);
			for (String line : new BufferedReader(new InputStreamReader(System.in, StandardCharsets.UTF_8)).lines()
				.toList()) {
				Thread.sleep(1000);
				say(jdbc.queryForObject("select ?", String.class, line));
			}
		});
		child.input.write("a\nb\nc\n".getBytes(StandardCharsets.UTF_8));
		child.input.close();
		assertThat(child.endsWith(0, "a", "b", "c").output()).contains("standard input was closed", "a clean exit");
	}

	@Test
	void anAsynchronousRunnerEndsBeforeTheFlush() throws Exception {
		set("atexit.exit-on=runners-done", "atexit.background-wait=100ms", "executor=simple",
				"spring.threads.virtual.enabled=true");
		ChildJvm child = run((app) -> app.source(SimpleExecutor.class)
			.onDestroy(() -> say("flush"))
			.runner(() -> OrdinaryApplication.execute(app, () -> {
				app.outlastTheDrain();
				say("rows");
			}))
			.start());
		child.endsWith(0, "rows", "flush");
		assertThat(child.output()).contains("a clean exit");
	}

	@Test
	@Tag("long")
	void aMainThatBlocksForEverDoesNotHoldTheProcess() throws Exception {
		set("atexit.exit-on=runners-done", "atexit.background-wait=100ms");
		ChildJvm child = run((app) -> {
			app.start();
			App.block();
		});
		child.endsWith(0);
		assertThat(child.output()).containsOnlyOnce("  Not finished:")
			.contains("waiting in the step 'non-daemon threads'");
	}

	@Test
	void aPollingMainKeepsItsCodeOnASignal() throws Exception {
		set("atexit.exit-on=context-closed");
		ChildJvm child = run((app) -> {
			Thread main = Thread.currentThread();
			app.hook("last", HookOptions.defaults().phase(ExitPhase.AFTER_CLOSE), (exit) -> main.join()).start();
			app.ready();
			while (!app.context().isClosed()) {
				Thread.sleep(10);
			}
			App.fail();
		});
		child.awaitReady().signal("TERM");
		child.endsWith(143);
	}

}
