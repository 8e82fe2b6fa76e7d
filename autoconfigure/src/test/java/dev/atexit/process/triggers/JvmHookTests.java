package dev.atexit.process.triggers;

import java.net.http.HttpResponse;
import java.sql.Connection;
import java.util.OptionalInt;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CountDownLatch;

import javax.sql.DataSource;

import dev.atexit.ExitPhase;
import dev.atexit.HookOptions;
import dev.atexit.process.App;
import dev.atexit.process.ChildJvm;
import dev.atexit.process.ChildJvmSupport;
import dev.atexit.process.OrdinaryApplication;
import dev.atexit.process.Part;
import dev.atexit.process.Routes;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

import org.springframework.boot.ExitCodeEvent;

import static dev.atexit.process.App.say;
import static org.assertj.core.api.Assertions.assertThat;

/** Other code's JVM shutdown hooks, on a signal. */
@Tag("slow")
class JvmHookTests extends ChildJvmSupport {

	@ParameterizedTest
	@CsvSource({ "before-destroy,'JVM hook,destroyed,AFTER_CLOSE'", "last,'destroyed,AFTER_CLOSE,JVM hook'" })
	void theyComeAfterTheDefaultHooks(String order, String rest) throws Exception {
		set("atexit.jvm-hooks=" + order);
		ChildJvm child = run((app) -> {
			OrdinaryApplication.jvmHook(() -> {
				Thread.sleep(200);
				say("JVM hook");
			});
			app.hookInEachPhase().onDestroy(() -> say("destroyed")).serve();
		});
		child.awaitReady().signal("TERM");
		child.endsWith(143, ("BEFORE_DRAIN,AFTER_DRAIN," + rest).split(","));
	}

	@Test
	void setToComeFirstOneLeavesServiceDiscoveryWhileASlowRequestDrains() throws Exception {
		use(Part.SERVLET);
		set("atexit.jvm-hooks=first");
		ChildJvm child = run((app) -> {
			OrdinaryApplication.jvmHook(() -> say("deregistered"));
			app.source(Routes.class).hook("fails", (exit) -> App.fail()).onDestroy(() -> say("destroyed")).serve();
		});
		CompletableFuture<HttpResponse<String>> reply = child.get("/slow");
		child.awaitSaid("request began")
			.signal("TERM")
			.awaitSaid("deregistered")
			.createFile("answer")
			.endsWith(70, "request began", "deregistered", "request ended", "destroyed");
		assertThat(reply.join().body()).isEqualTo("answered");
	}

	@Test
	void anAbortDuringTheExitStartsNoneAndAsksNoGenerator() throws Exception {
		ChildJvm child = run((app) -> {
			OrdinaryApplication.jvmHook(() -> say("JVM hook"));
			CountDownLatch aborting = new CountDownLatch(1);
			app.generator(42).on(ExitCodeEvent.class, () -> say("event")).abortHandler("slow", (abort) -> {
				aborting.countDown();
				return new CompletableFuture<OptionalInt>().get();
			}).hook("aborts", (exit) -> {
				App.thread("aborter", true, () -> app.exit().abort("why"));
				aborting.await();
			}).serve();
		});
		child.awaitReady().signal("TERM");
		child.endsWith(3);
	}

	@Test
	void h2sHookBreaksNeitherARequestInFlightNorADefaultHook() throws Exception {
		use(Part.JDBC, Part.SERVLET);
		set("spring.datasource.url=jdbc:h2:./db");
		ChildJvm child = run((app) -> app.source(Routes.class).onInit("user", () -> {
			Connection connection = app.context().getBean(DataSource.class).getConnection();
			app.registry()
				.register("query", (exit) -> say("open: " + connection.createStatement().execute("select 1")));
		}).serve());
		child.get("/work?seconds=7");
		child.awaitSaid("began").signal("TERM").endsWith(143, "began", "finished", "open: true");
	}

	@Test
	@Tag("long")
	void aTaskThatHoldsTheDrainUntilOneEndsItGetsThemAtTheLimit() throws Exception {
		ChildJvm child = run((
				app) -> app.runner(() -> OrdinaryApplication.execute(app, OrdinaryApplication.untilJvmHook())).serve());
		child.awaitReady().awaitSaid("began").signal("TERM");
		child.endsWith(143, "began", "finished");
		assertThat(child.output()).contains("make the hook a BEFORE_DRAIN exit hook", "a clean exit")
			.doesNotContain("so far");
	}

	@ParameterizedTest
	@ValueSource(strings = { "FLY_MACHINE_ID=1",
			"spring.task.execution.shutdown.await-termination=true spring.task.execution.shutdown.await-termination-period=4s" })
	@Tag("long")
	void theLogSaysWhenTheyStartBesideAwaitedWork(String settings) throws Exception {
		set(settings.split(" "));
		ChildJvm child = run((app) -> {
			App.Action task = OrdinaryApplication.untilJvmHook();
			app.serveAndThen(() -> OrdinaryApplication.execute(app, task));
		}).awaitReady().awaitSaid("began").signal("TERM").awaitSaid("finished");
		child.status();
		assertThat(child.output()).containsPattern(
				"waiting for a task of 'applicationTaskExecutor'.*other shutdown hooks start now.*atexit.jvm-hooks=last");
	}

	@Test
	void aDestroyMethodThatWaitsForOneIsNotHeldUp() throws Exception {
		set("atexit.background-wait=200ms");
		ChildJvm child = run(
				(app) -> app.onDestroy(App.thread("worker", false, OrdinaryApplication.untilJvmHook())::join).serve());
		child.awaitReady().signal("TERM");
		child.endsWith(143, "began", "finished");
		assertThat(child.output()).doesNotContain("held up").contains("which ended during the close");
	}

	@Test
	void aStatusThatChangesAfterTheirStartCountsOnceTheyHaveEnded() throws Exception {
		ChildJvm child = run((app) -> {
			OrdinaryApplication.jvmHook(() -> {
				App.thread("left by the hook", true, App::block);
				App.awaitFile("go on");
				say("JVM hook");
			});
			app.hook("fails", HookOptions.defaults().phase(ExitPhase.AFTER_CLOSE), (exit) -> App.fail()).serve();
		});
		child.awaitReady().signal("TERM").awaitOutput("ends with status 70").createFile("go on");
		child.endsWith(70, "JVM hook");
	}

}
