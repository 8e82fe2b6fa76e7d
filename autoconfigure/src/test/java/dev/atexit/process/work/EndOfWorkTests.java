package dev.atexit.process.work;

import java.nio.file.Files;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import java.util.concurrent.locks.LockSupport;
import java.util.stream.IntStream;
import java.util.stream.Stream;

import dev.atexit.ExitGate;
import dev.atexit.ExitHold;
import dev.atexit.process.App;
import dev.atexit.process.ChildJvm;
import dev.atexit.process.ChildJvmSupport;
import dev.atexit.process.OrdinaryApplication;
import dev.atexit.process.Part;
import dev.atexit.process.Routes;
import dev.atexit.process.TestExecutors;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

import org.springframework.boot.autoconfigure.AutoConfigurationPackage;
import org.springframework.core.task.VirtualThreadTaskExecutor;
import org.springframework.core.task.support.TaskExecutorAdapter;
import org.springframework.scheduling.support.DelegatingErrorHandlingRunnable;

import static dev.atexit.process.App.say;
import static org.assertj.core.api.Assertions.assertThat;

/** The verdict judges how work ended, and lists each piece of it once. */
@Tag("slow")
@Tag("long")
class EndOfWorkTests extends ChildJvmSupport {

	@Test
	void aHookWhoseFutureIsRefusedAHoldHasFailed() throws Exception {
		ChildJvm child = run((app) -> {
			ExitGate gate = app.start().getBean(ExitGate.class);
			app.registry().register("save", (exit) -> CompletableFuture.runAsync(() -> {
				try (ExitHold hold = gate.hold("save")) {
					say("saved");
				}
			}).join());
		});
		child.endsWith(70);
		assertThat(child.output()).contains("Exit hook 'save' failed");
	}

	@ParameterizedTest
	@ValueSource(booleans = { true, false })
	void workThatOutlastsTheBackgroundWaitStaysListedAndTheLogSaysIfItEnded(boolean ends) throws Exception {
		set("atexit.background-wait=100ms");
		ChildJvm child = run((app) -> {
			Thread mailer = new Thread(((App.Action) () -> App.awaitFile("go on"))::runUnchecked);
			app.onDestroy(() -> {
				if (ends) {
					Files.createFile(App.file("go on"));
					mailer.join();
				}
			}).serveAndThen(() -> {
				mailer.start();
				App.awaitCall(mailer, "awaitFile");
			});
		});
		child.awaitReady().signal("TERM");
		child.endsWith(143);
		assertThat(child.output()).contains("Not finished: a background thread").doesNotContain("a clean exit");
		assertThat(child.output().contains(", which ended during the close")).as(child::output).isEqualTo(ends);
	}

	@Test
	void aNonDaemonThreadIsListedOnce() throws Exception {
		set("atexit.background-wait=100ms");
		ChildJvm child = run((app) -> app.serveAndThen(() -> App.thread("mailer", false, App::block)));
		child.awaitReady().signal("TERM");
		child.endsWith(143);
		assertThat(
				child.output().lines().filter((line) -> line.contains("  Not finished:") && line.contains("'mailer'")))
			.hasSize(1);
	}

	@Test
	void aNamedLoopOnADaemonIsListedInACleanExit() throws Exception {
		set("atexit.loops=" + App.class.getName() + ".block");
		ChildJvm child = run(
				(app) -> app.runner(() -> App.thread("poller", true, App::block)).serveAndThen(Thread::yield));
		child.awaitReady().signal("TERM");
		child.endsWith(143);
		assertThat(child.output()).contains("a clean exit")
			.containsPattern("Left running, as a loop: a background thread at .*App.block.* on thread 'poller'");
	}

	@Test
	void aPackageThatIsAddedToThoseThatBootScansCountsAsTheApplications() throws Exception {
		set("atexit.background-wait=100ms");
		ChildJvm child = run((app) -> app.source(MorePackages.class).serveAndThen(() -> {
			Thread thread = new Thread(
					new DelegatingErrorHandlingRunnable(LockSupport::park, Throwable::printStackTrace));
			thread.setDaemon(true);
			thread.start();
		}));
		child.awaitReady().signal("TERM");
		child.endsWith(143);
		assertThat(child.output()).contains("atexit.loops=" + DelegatingErrorHandlingRunnable.class.getName() + ".run");
	}

	@Test
	@Tag("java25")
	void onVirtualThreadsAJdkPoolIsAwaitedAndThePreviewNamesWhatIsNotWatched() throws Exception {
		virtualThreads(true);
		useWeb(Part.SERVLET);
		use(Part.REACTOR);
		jvmOptions("-Dreactor.schedulers.defaultBoundedElasticOnVirtualThreads=true");
		ChildJvm child = run((app) -> app.bean("plain", Executor.class, VirtualThreadTaskExecutor::new)
			.bean("adapter", Executor.class, () -> new TaskExecutorAdapter(TestExecutors.threadPerTask()))
			.bean("pool", Executor.class, BacklogTests.Pool.VIRTUAL::create)
			.serveAndThen(() -> app.context().getBean("pool", Executor.class).execute(((App.Action) () -> {
				app.outlastTheDrain();
				say("task");
			})::runUnchecked)));
		assertThat(child.get("/actuator/atexit").join().body())
			.contains(Stream.of("plain", "adapter", "Reactor's boundedElastic")
				.map((name) -> "{\"name\":\"" + name + "\",\"kind\":\"not watched\"")
				.toList());
		child.signal("TERM").endsWith(143, "task");
	}

	@Test
	void thePreviewShowsEachSourceAndChangesNothing() throws Exception {
		useWeb(Part.SERVLET);
		set("spring.task.execution.pool.core-size=2", "spring.task.execution.mode=force");
		ChildJvm child = run((app) -> app.source(Routes.class)
			.bean("mails", Executor.class, BacklogTests.Pool.WRAPPER::create)
			.bean("odd", Executor.class, () -> Runnable::run)
			.serveAndThen(() -> {
				IntStream.range(0, 40).forEach((i) -> OrdinaryApplication.execute(app, () -> App.awaitFile("answer")));
				IntStream.range(0, 3)
					.forEach((i) -> app.context()
						.getBean("mails", Executor.class)
						.execute(((App.Action) () -> App.awaitFile("answer"))::runUnchecked));
			}));
		child.get("/slow");
		String reply = child.awaitSaid("request began").get("/actuator/atexit").join().body();
		assertThat(reply).contains(
				"{\"name\":\"applicationTaskExecutor\",\"kind\":\"task\",\"running\":2,\"queued\":38,\"wait\":\"PT30S\",\"mayBeLoops\":[]}",
				"{\"name\":\"mails\",\"kind\":\"task\",\"running\":2,\"queued\":1,\"wait\":\"PT20S\",\"mayBeLoops\":[]}",
				"{\"name\":\"background threads\",\"kind\":\"background thread\",\"running\":0,\"queued\":0,\"wait\":\"PT5S\"",
				"{\"name\":\"webServerGracefulShutdown\",\"kind\":\"known work\",\"running\":1,",
				"{\"name\":\"odd\",\"kind\":\"not watched\"", "\"limit\":\"PT20S\",\"deadline\":\"PT25S\"",
				"\"deadlineIsSet\":false", "\"haltAfter\":\"PT1M25S\"");
		assertThat(child.createFile("answer").signal("TERM").endsWith(143, "request began", "request ended").output())
			.contains("a clean exit");
	}

	@AutoConfigurationPackage(basePackages = "org.springframework.scheduling.support")
	static class MorePackages {

	}

}
