package dev.atexit.process.work;

import java.time.Duration;

import dev.atexit.ExitHold;
import dev.atexit.ExitRequestedException;
import dev.atexit.process.App;
import dev.atexit.process.ChildJvm;
import dev.atexit.process.ChildJvmSupport;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

import org.springframework.boot.SpringApplication;

import static dev.atexit.process.App.say;
import static org.assertj.core.api.Assertions.assertThat;

/** What an exit makes of a runner that has not returned yet. */
@Tag("long")
class RunnerTests extends ChildJvmSupport {

	@ParameterizedTest
	@ValueSource(booleans = { false, true })
	void aRunnerThatIsSlowToLeaveItsLoopIsNotCalledUnfinished(boolean untilRefused) throws Exception {
		ChildJvm child = run((app) -> app.onDestroy(() -> say("destroyed")).runner(() -> {
			try {
				while (untilRefused || !app.gate().isExiting()) {
					try (ExitHold hold = app.gate().hold("item")) {
						say("item");
						app.outlastTheDrain();
					}
				}
			}
			finally {
				Thread.sleep(500);
				say("left");
			}
		}).start());
		child.awaitSaid("item").signal("TERM");
		child.endsWith(143, "item", "left", "destroyed");
		assertThat(child.output()).contains("a clean exit").containsPattern("a runner +done");
	}

	@Test
	void aRunnerThatSwallowsItsRefusalIsNamed() throws Exception {
		ChildJvm child = run((app) -> app.runner(() -> {
			app.ready();
			while (true) {
				try (ExitHold hold = app.gate().hold("item")) {
					Thread.sleep(5);
				}
				catch (ExitRequestedException ex) {
					App.block();
				}
			}
		}).start());
		child.awaitReady().signal("TERM");
		child.endsWith(143);
		assertThat(child.output()).containsPattern("Not finished: a runner at .*App.block").doesNotContain("clean");
	}

	@Test
	void aRunnerWithoutAHoldIsNamedAndNotAwaited() throws Exception {
		ChildJvm child = run((app) -> app.hook("hook").runner(() -> {
			app.ready();
			App.block();
		}).start());
		child.awaitReady().signal("TERM");
		child.endsWith(143, "hook");
		assertThat(child.output()).containsPattern("Not finished: a runner at .*App.block")
			.contains("ExitGate")
			.doesNotContain("clean");
	}

	@Test
	void aRunnerThatTheGateWakesHasTimeToLeave() throws Exception {
		ChildJvm child = run((app) -> app.onDestroy(() -> say("destroyed")).runner(() -> {
			app.ready();
			app.gate().sleep(Duration.ofHours(1));
			app.outlastTheDrain();
			say("left");
		}).start());
		child.awaitReady().signal("TERM");
		child.endsWith(143, "left", "destroyed");
		assertThat(child.output()).contains("a clean exit");
	}

	@Test
	void aRunnerThatFailsOnItsWayOutIsNoCleanExit() throws Exception {
		ChildJvm child = run((app) -> app.runner(() -> {
			try (ExitHold hold = app.gate().hold("item")) {
				app.ready();
				app.outlastTheDrain();
				App.fail();
			}
		}).start());
		child.awaitReady().signal("TERM");
		child.endsWith(143);
		assertThat(child.output())
			.contains("Not finished: a runner, which threw java.lang.IllegalStateException: it broke")
			.doesNotContain("clean");
	}

	@ParameterizedTest
	@ValueSource(booleans = { false, true })
	void aRunnerThatClosesTheContextDuringTheExitHasFinished(boolean andExits) throws Exception {
		ChildJvm child = run((app) -> app.hook("hook").runner(() -> {
			try (ExitHold hold = app.gate().hold("item")) {
				app.ready();
				app.outlastTheDrain();
			}
			if (andExits) {
				System.exit(SpringApplication.exit(app.context()));
			}
			app.context().close();
		}).start());
		child.awaitReady().signal("TERM");
		child.endsWith(143, "hook");
		assertThat(child.output()).contains("a clean exit");
	}

}
