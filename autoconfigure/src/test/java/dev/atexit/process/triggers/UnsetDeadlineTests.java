package dev.atexit.process.triggers;

import dev.atexit.process.App;
import dev.atexit.process.ChildJvm;
import dev.atexit.process.ChildJvmSupport;
import dev.atexit.process.OrdinaryApplication;
import org.jspecify.annotations.Nullable;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

import static dev.atexit.process.App.say;
import static org.assertj.core.api.Assertions.assertThat;

@Tag("slow")
class UnsetDeadlineTests extends ChildJvmSupport {

	@BeforeEach
	void turnTheOutputsOn() {
		set("atexit.report.termination-log=message", "atexit.report.journal=" + this.directory.resolve("journal"));
	}

	@Test
	@Tag("long")
	void withSpringStuckTheHookRunsBeforeTheProvisionalReportAndTheHaltComesLater() throws Exception {
		ChildJvm child = run((app) -> app.hook("hook").lifecycle(2000, App::block).serve()).awaitReady().signal("TERM");
		child.awaitThat("it reports", () -> child.read("message").contains("no status yet"));
		assertThat(child.said()).containsExactly("hook");
		assertThat(child.endsWith(124, "hook").output()).containsPattern("took 25\\.\\d s so far")
			.containsPattern("took 85\\.\\d s and ends");
		assertThat(child.read("message")).contains("status 124", "cut off: the stop of the bean 'lifecycle'");
	}

	@ParameterizedTest
	@Tag("long")
	@ValueSource(booleans = { false, true })
	void withNoHookPendingNothingIsCutAndTheProvisionalReportNamesTheWait(boolean killed) throws Exception {
		ChildJvm child = run((app) -> app.lifecycle(2000, () -> {
			App.awaitFile("go on");
			app.registry().register("late", (exit) -> say("late hook"));
		}).serve()).awaitReady().signal("TERM");
		child.awaitThat("it reports",
				() -> child.read("message").contains("held up by the stop of the bean 'lifecycle'")
						&& child.read("../journal").contains("provisional"));
		if (killed) {
			child.kill();
		}
		else {
			assertThat(child.createFile("go on").endsWith(143, "late hook").read("message")).contains("a clean exit")
				.doesNotContain("held up");
		}
		assertThat(run(App::start).endsWith(0).output())
			.contains(killed ? "while its exit waited for the stop of the bean 'lifecycle'" : "ended with status 143");
	}

	@Test
	@Tag("long")
	void aJvmHookThatOutlastsTheProvisionalReportLeavesTheTrueStatusOnRecord() throws Exception {
		ChildJvm child = run((app) -> {
			OrdinaryApplication.jvmHook(() -> App.awaitFile("go on"));
			app.serve();
		}).awaitReady().signal("TERM");
		child.awaitThat("it names the hook", () -> child.read("message").contains("'own-jvm-hook'"));
		assertThat(child.createFile("go on").endsWith(143).read("message")).contains("status 143")
			.doesNotContain("clean");
	}

	@ParameterizedTest
	@CsvSource({ "K_CONFIGURATION,,10 s .* waits 6 s", "VCAP_SERVICES,,10 s .* waits 6 s",
			"SUPERVISOR_PROCESS_NAME,,10 s .* waits 6 s", "FLY_MACHINE_ID,,5 s .* waits 3 s", "FLY_MACHINE_ID,4s,",
			"DYNO,," })
	@Tag("long")
	void onAPlatformThatKillsSoonerTheStartSaysWhatItAssumes(String variable, @Nullable String deadline,
			@Nullable String assumed) throws Exception {
		setVariable(variable, "{}");
		set((deadline != null) ? "atexit.deadline=" + deadline : "other=");
		assertThat(run(App::start).endsWith(0).output().lines().filter((line) -> line.contains("is assumed to kill")))
			.hasSize((assumed != null) ? 1 : 0)
			.allMatch((line) -> line.matches(".*" + assumed + ".*set atexit.deadline.*"));
	}

}
