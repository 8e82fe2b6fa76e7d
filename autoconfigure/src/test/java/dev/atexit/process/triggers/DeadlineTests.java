package dev.atexit.process.triggers;

import java.nio.file.Files;
import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import java.util.stream.IntStream;

import dev.atexit.ExitPhase;
import dev.atexit.HookOptions;
import dev.atexit.internal.support.Threads;
import dev.atexit.process.App;
import dev.atexit.process.ChildJvm;
import dev.atexit.process.ChildJvmSupport;
import dev.atexit.process.Part;
import dev.atexit.process.Routes;
import dev.atexit.process.Script;
import org.apache.commons.logging.LogFactory;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

import org.springframework.boot.ExitCodeGenerator;
import org.springframework.context.event.ContextClosedEvent;
import org.springframework.core.task.AsyncTaskExecutor;
import org.springframework.scheduling.annotation.EnableScheduling;
import org.springframework.scheduling.annotation.Scheduled;
import org.springframework.scheduling.concurrent.ThreadPoolTaskScheduler;

import static dev.atexit.process.App.say;
import static org.assertj.core.api.Assertions.assertThat;

@Tag("slow")
class DeadlineTests extends ChildJvmSupport {

	private static final Duration DEADLINE = Duration.ofSeconds(6);

	@BeforeEach
	void shortenTheDeadline() {
		set("atexit.deadline=" + DEADLINE);
	}

	/**
	 * Sends SIGTERM, and checks that the deadline holds, with room for a busy machine.
	 */
	private static ChildJvm terminate(ChildJvm child) throws Exception {
		child.awaitReady();
		long start = System.nanoTime();
		child.signal("TERM").status();
		assertThat(Duration.ofNanos(System.nanoTime() - start)).isLessThan(DEADLINE.plusSeconds(2));
		return child;
	}

	@ParameterizedTest
	@CsvSource({ "1,500ms,false", "5,10s,false", "5,0s,true" })
	@Tag("long")
	void hooksThatIgnoreInterruptsAreLeftBehind(int count, String timeout, boolean concurrent) throws Exception {
		set("atexit.hook-timeout=" + timeout);
		ChildJvm child = terminate(run((app) -> {
			app.hookInEachPhase();
			IntStream.range(0, count)
				.forEach((i) -> app.hook("stuck-" + i, HookOptions.defaults().concurrent(concurrent),
						(exit) -> App.block()));
			app.serve();
		})).endsWith(70, EACH_PHASE);
		IntStream.range(0, count)
			.forEach((i) -> assertThat(child.output())
				.containsPattern("'stuck-" + i + "' timed out.*\\s+.*stack(\\R\\tat .*)*App.block"));
	}

	@Test
	@Tag("long")
	void hooksThatUseUpTheTimeBeforeTheDrainStillLeaveTimeForTheRest() throws Exception {
		terminate(run((app) -> app.hookInEachPhase()
			.onDestroy(() -> say("destroyed"))
			.hook("stuck", HookOptions.defaults().phase(ExitPhase.BEFORE_DRAIN), (exit) -> App.block())
			.serve())).endsWith(70, "BEFORE_DRAIN", "AFTER_DRAIN", "destroyed", "AFTER_CLOSE");
	}

	@Test
	void aHookThatCallsSystemExitIsNoticedWithoutItsTimeout() throws Exception {
		set("atexit.hook-timeout=0s", "atexit.deadline=0s");
		ChildJvm child = terminate(run((app) -> app.hookInEachPhase().hook("exits", (exit) -> System.exit(5)).serve()))
			.endsWith(5, EACH_PHASE);
		assertThat(child.output()).contains("'exits' called System.exit", "ends with the status given to System.exit");
	}

	@ParameterizedTest
	@ValueSource(strings = { "drain", "client", "destroy", "listener", "JVM hook" })
	@Tag("long")
	void whateverBlocksIsNamedAndEveryHookRuns(String place) throws Exception {
		ChildJvm child = terminate(run((app) -> {
			switch (place) {
				case "drain" -> app.lifecycle(2000, DeadlineTests::culprit);
				case "client" -> app.lifecycle(0, DeadlineTests::culprit);
				case "destroy" -> app.onDestroy(DeadlineTests::culprit);
				case "listener" -> app.on(ContextClosedEvent.class, DeadlineTests::culprit);
				default -> {
					Thread hook = Threads.create("other-hook", DeadlineTests::culprit);
					hook.setDaemon(true);
					Runtime.getRuntime().addShutdownHook(hook);
				}
			}
			app.hookInEachPhase().serve();
		})).endsWith(124, EACH_PHASE);
		assertThat(child.output()).containsPattern("The deadline has passed.*(\\R.*)*DeadlineTests.culprit")
			.containsPattern("The exit is waiting .*App.block.*; in \\S+ m?s ")
			.contains("status 124");
	}

	private static void culprit() {
		App.block();
	}

	@Test
	void aDestroyMethodThatCallsSystemExitGivesItsStatusIfJvmHooksComeLast() throws Exception {
		Script script = (app) -> app.hookInEachPhase().onDestroy(() -> System.exit(6)).serve();
		assertThat(terminate(run(script)).endsWith(70, EACH_PHASE).output()).contains("Cut off: Spring's close");
		set("atexit.jvm-hooks=last");
		terminate(run(script)).endsWith(6, EACH_PHASE);
	}

	@Test
	void aGeneratorThatBlocksCountsAsOne() throws Exception {
		terminate(run((app) -> app.hookInEachPhase()
			.bean("generator", ExitCodeGenerator.class, () -> () -> new CompletableFuture<Integer>().join())
			.serve())).endsWith(1, EACH_PHASE);
	}

	@Test
	void systemExitInAScheduledTaskGivesItsStatus() throws Exception {
		ChildJvm child = run((app) -> app.hookInEachPhase().source(Job.class).serve());
		child.awaitReady().createFile("exit");
		child.endsWith(4, EACH_PHASE);
	}

	@Test
	void systemExitInARequestGivesItsStatus() throws Exception {
		use(Part.SERVLET);
		ChildJvm child = run((app) -> app.hookInEachPhase().source(Routes.class).serve());
		child.get("/system-exit");
		child.endsWith(4, EACH_PHASE);
	}

	@Test
	void aRequestThatNeverEndsDoesNotCostTheHooks() throws Exception {
		use(Part.SERVLET);
		ChildJvm child = run(
				(app) -> app.hookInEachPhase().onDestroy(() -> say("destroyed")).source(Routes.class).serve());
		child.get("/never");
		terminate(child.awaitSaid("request began")).endsWith(70, "request began", "BEFORE_DRAIN", "AFTER_DRAIN",
				"destroyed", "AFTER_CLOSE");
	}

	@Test
	void aHookCanWaitForATaskOnTheApplicationsExecutor() throws Exception {
		terminate(run((app) -> app.onInit("user", () -> {
			AsyncTaskExecutor executor = app.context().getBean(AsyncTaskExecutor.class);
			app.registry().register("waits", (exit) -> say(executor.submit(() -> "task ran").get()));
		}).serve())).endsWith(143, "task ran");
	}

	@Test
	void aHookThatUsesAStoppedSchedulerFailsClearly() throws Exception {
		ChildJvm child = terminate(run((app) -> app
			.bean("scheduler", ThreadPoolTaskScheduler.class, ThreadPoolTaskScheduler::new)
			.hook("waits",
					(exit) -> app.context().getBean(ThreadPoolTaskScheduler.class).submit(() -> say("task ran")).get())
			.serve())).endsWith(70);
		assertThat(child.output()).contains("'waits' failed", "TaskRejectedException");
	}

	@Test
	void aFullPipeThatNobodyReadsCostsNoHookAndNotTheDeadline() throws Exception {
		leaveOutputUnread();
		ChildJvm child = terminate(run((app) -> {
			app.hookInEachPhase().onDestroy(() -> LogFactory.getLog("test").info("destroyed")).start();
			Thread flood = App.thread("flood", true, () -> LogFactory.getLog("test").info("x".repeat(1 << 20)));
			App.awaitCall(flood, "writeBytes");
			app.ready();
			App.block();
		}));
		child.endsWith(124, EACH_PHASE);
	}

	@ParameterizedTest
	@Tag("long")
	@CsvSource({ "logback,false", "logback,true", "log4j2,false", "log4j2,true" })
	void theLastHooksLineReachesTheDiskThroughAnAsynchronousAppender(String system, boolean haltsAtTheDeadline)
			throws Exception {
		use(system.equals("log4j2") ? new Part[] { Part.LOG4J2 } : new Part[0]);
		set("logging.config=classpath:async-" + system + ".xml");
		ChildJvm child = terminate(run((app) -> app.onDestroy(haltsAtTheDeadline ? App::block : () -> {
		})
			.hook("last", HookOptions.defaults().phase(ExitPhase.AFTER_CLOSE),
					(exit) -> LogFactory.getLog("test").info("the last word"))
			.serve()));
		child.endsWith(haltsAtTheDeadline ? 124 : 143);
		assertThat(child.read(system + ".log")).contains("the last word", "ends with status " + child.status());
	}

	@Test
	void aPlainCloseThatIsStuckIsEndedOnlyByASignal() throws Exception {
		set("atexit.deadline=1s");
		ChildJvm child = run((app) -> app.hook("hook").onDestroy(App::block).start().close())
			.awaitOutput("leaves the process running (the deadline passed)");
		assertThat(child.isAlive()).isTrue();
		child.signal("TERM").endsWith(124, "hook");
	}

	@EnableScheduling
	static class Job {

		@Scheduled(fixedDelay = 10)
		void tick() {
			if (Files.exists(App.file("exit"))) {
				System.exit(4);
			}
		}

	}

}
