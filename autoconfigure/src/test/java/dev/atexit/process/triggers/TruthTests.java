package dev.atexit.process.triggers;

import java.util.List;
import java.util.Timer;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.Executors;
import java.util.concurrent.TimeUnit;

import dev.atexit.ExitHook;
import dev.atexit.ExitPhase;
import dev.atexit.HookOptions;
import dev.atexit.process.App;
import dev.atexit.process.ChildJvm;
import dev.atexit.process.ChildJvmSupport;
import dev.atexit.process.OrdinaryApplication;
import dev.atexit.process.Part;
import dev.atexit.process.Routes;
import dev.atexit.process.Script;
import dev.atexit.process.Tomorrow;
import org.aspectj.lang.annotation.Aspect;
import org.aspectj.lang.annotation.Before;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.ValueSource;

import org.springframework.boot.ExitCodeEvent;
import org.springframework.boot.SpringApplication;
import org.springframework.boot.availability.ApplicationAvailability;
import org.springframework.context.ApplicationContext;
import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.bind.annotation.RestController;

import static dev.atexit.process.App.say;
import static org.assertj.core.api.Assertions.assertThat;

/** The status and the reports say what happened. */
@Tag("slow")
class TruthTests extends ChildJvmSupport {

	@ParameterizedTest
	@ValueSource(strings = { "atexit.deadline", "spring.lifecycle.timeout-per-shutdown-phase" })
	void aTaskThatIsCutGives70AndEveryOutputNamesItAndTheSetting(String setting) throws Exception {
		set(setting + (setting.equals("atexit.deadline") ? "=6s" : "=3s"), "atexit.signal.exit-code=0",
				"atexit.report.termination-log=message", "atexit.report.journal=journal");
		ChildJvm child = run((app) -> app.runner(() -> OrdinaryApplication.execute(app, () -> {
			say("began");
			App.awaitFile("never");
		})).serve());
		child.awaitReady().awaitSaid("began").signal("TERM");
		child.endsWith(70, "began");
		assertThat(List.of(child.output(), child.read("message"), child.read("journal")))
			.allSatisfy((output) -> assertThat(output).contains("'applicationTaskExecutor'", "raise " + setting)
				.doesNotContain("clean exit", "\"clean\":true"));
	}

	@Test
	@Tag("long")
	void theLifecycleTimeoutCountsForEachPhase() throws Exception {
		use(Part.SERVLET);
		set("spring.lifecycle.timeout-per-shutdown-phase=1s");
		ChildJvm child = run((app) -> app.source(Routes.class)
			.runner(() -> OrdinaryApplication.execute(app, () -> App.awaitFile("never")))
			.serve());
		child.get("/slow");
		assertThat(child.awaitSaid("request began").signal("TERM").endsWith(70, "request began").output().lines())
			.filteredOn((line) -> line.startsWith("  Cut off:"))
			.hasSize(2);
	}

	@ParameterizedTest
	@EnumSource(ExitPhase.class)
	void springApplicationExitSeesAFailedHook(ExitPhase phase) throws Exception {
		ChildJvm child = run((app) -> System.exit(SpringApplication
			.exit(app.hook("fails", HookOptions.defaults().phase(phase), (exit) -> App.fail()).start())));
		child.endsWith(70);
	}

	@ParameterizedTest
	@ValueSource(booleans = { false, true })
	@Tag("long")
	void springApplicationExitHasTheDeadline(boolean inJvmHook) throws Exception {
		set("atexit.deadline=3s");
		ChildJvm child = run((app) -> {
			if (inJvmHook) {
				OrdinaryApplication.jvmHook(App::block);
			}
			System.exit(SpringApplication.exit((inJvmHook ? app : app.onDestroy(App::block)).start()));
		});
		child.endsWith(124);
	}

	@Test
	@Tag("long")
	void aControllersSpringApplicationExitGivesItsCode() throws Exception {
		use(Part.SERVLET);
		set("spring.lifecycle.timeout-per-shutdown-phase=1s");
		ChildJvm child = run((app) -> {
			app.source(Quitter.class).start();
			app.ready();
		});
		child.get("/quit");
		child.endsWith(7);
	}

	@ParameterizedTest
	@CsvSource({ "return,42", "idiom,42", "failed hook,70", "request,7", "clean,0" })
	@Tag("long")
	void aStatusOtherThanZeroIsPublishedOnce(String way, int status) throws Exception {
		ChildJvm child = run((app) -> {
			app.generator((status == 42) ? 42 : 0)
				.on(ExitCodeEvent.class, () -> say("event"))
				.hook("hook", way.equals("failed hook") ? (exit) -> App.fail() : ExitHook.NONE)
				.start();
			switch (way) {
				case "request" -> app.exit().requestExit(7, "asked");
				case "return" -> Thread.yield();
				default -> System.exit(SpringApplication.exit(app.context()));
			}
		});
		child.endsWith(status, (status != 0) ? new String[] { "event" } : new String[0]);
	}

	@Test
	void readinessStaysRefusingWhenARunnerReturnsDuringTheExit() throws Exception {
		ChildJvm child = run((app) -> {
			CountDownLatch stop = new CountDownLatch(1);
			Thread main = Thread.currentThread();
			app.hook("look", HookOptions.defaults().phase(ExitPhase.BEFORE_DRAIN), (exit) -> {
				stop.countDown();
				main.join();
				say(app.context().getBean(ApplicationAvailability.class).getReadinessState());
			}).runner(() -> {
				app.ready();
				stop.await();
			}).start();
		});
		child.awaitReady().signal("TERM");
		child.endsWith(143, "REFUSING_TRAFFIC");
	}

	@Test
	@Tag("long")
	void anAspectOnTheShutdownOperationRunsAndTheExitIsTheEndpoints() throws Exception {
		useWeb(Part.SERVLET);
		use(Part.ASPECTJ);
		Script audited = (app) -> app.source(Audit.class).hook("hook", (exit) -> say(exit.cause())).serve();
		ChildJvm bare = run(audited);
		bare.post(SHUTDOWN);
		bare.endsWith(0, "audited", "ENDPOINT");
		ChildJvm withCode = run(audited);
		withCode.postJson(SHUTDOWN, "{\"code\": 75}");
		withCode.endsWith(75, "audited", "ENDPOINT");
	}

	@Test
	void aPlainCloseWithALeakedThreadSaysThatTheProcessGoesOn() throws Exception {
		ChildJvm child = run((app) -> app.onInit("leak", () -> App.thread("leaked", false, App::block)).start().close())
			.awaitOutput("the process goes on until these non-daemon threads end: 'leaked'");
		assertThat(child.output()).doesNotContain("ends with status");
		assertThat(child.isAlive()).isTrue();
	}

	@Test
	void anIdlePoolOrTimerGetsNoTimeAfterTheCloseAndNoWarning() throws Exception {
		ChildJvm child = run((app) -> {
			Executors.newSingleThreadExecutor().submit(() -> 0).get();
			new Timer("timer").schedule(new Tomorrow(), TimeUnit.DAYS.toMillis(1));
			app.start();
			app.exit().requestExit(0, "done");
		});
		child.endsWith(0);
		assertThat(child.output()).contains("a clean exit")
			.doesNotContain("WARN")
			.doesNotContainPattern("non-daemon threads +done +[5-9]\\.\\d s");
	}

	@Test
	@Tag("long")
	void aRuntimeWithoutSignalsGetsOneWarning() throws Exception {
		jvmOptions("--limit-modules=java.se");
		assertThat(run((app) -> app.hook("hook").serve()).awaitReady().signal("TERM").endsWith(143, "hook").output())
			.containsOnlyOnce("lacks the module jdk.unsupported");
	}

	@RestController
	record Quitter(ApplicationContext context) {

		@GetMapping("/quit")
		void quit() throws InterruptedException {
			int code = SpringApplication.exit(this.context, () -> 7);
			// Time for a JVM that nothing keeps alive to win the race.
			Thread.sleep(300);
			System.exit(code);
		}

	}

	@Aspect
	static class Audit {

		@Before("@annotation(org.springframework.boot.actuate.endpoint.annotation.WriteOperation)")
		void audit() {
			say("audited");
		}

	}

}
