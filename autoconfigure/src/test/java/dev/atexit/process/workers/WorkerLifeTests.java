package dev.atexit.process.workers;

import java.net.InetAddress;
import java.net.ServerSocket;
import java.nio.file.Files;
import java.time.Duration;
import java.util.concurrent.ArrayBlockingQueue;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.LinkedBlockingQueue;

import dev.atexit.ExitGate;
import dev.atexit.Worker;
import dev.atexit.process.App;
import dev.atexit.process.ChildJvm;
import dev.atexit.process.ChildJvmSupport;
import dev.atexit.process.Part;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

import org.springframework.boot.ExitCodeExceptionMapper;
import org.springframework.boot.builder.SpringApplicationBuilder;
import org.springframework.util.Assert;

import static dev.atexit.process.App.say;
import static org.assertj.core.api.Assertions.assertThat;

/** When a worker starts, and what its end does to the application. */
@Tag("slow")
class WorkerLifeTests extends ChildJvmSupport {

	@Test
	@Tag("long")
	void aStartThatFailsOnAPortInUseStartsNoWorker() throws Exception {
		use(Part.SERVLET);
		try (ServerSocket taken = new ServerSocket(0, 1, InetAddress.getLoopbackAddress())) {
			set("server.port=" + taken.getLocalPort());
			ChildJvm child = run((app) -> app.worker("outbox", (stop) -> say("took a row")).start());
			child.endsWith(1);
		}
	}

	@ParameterizedTest
	@ValueSource(strings = { "other=", "spring.main.lazy-initialization=true", "atexit.enabled=false" })
	@Tag("long")
	void aRunnerCanFillItsBoundedQueue(String setting) throws Exception {
		set(setting);
		ChildJvm child = run((app) -> {
			BlockingQueue<String> queue = new ArrayBlockingQueue<>(10);
			app.worker("mailer", Items.workerOn(queue)).runner(() -> {
				for (int i = 0; i < 50; i++) {
					Items.accept(queue, "mail" + i);
				}
			}).start().close();
		});
		assertThat(child.status()).as(child::output).isZero();
		assertThat(Items.that("done", child)).hasSize(50);
	}

	@Test
	void withRunnersDoneItWorksOffItsQueueAndTheProcessEnds() throws Exception {
		set("atexit.exit-on=runners-done");
		Items.assertAllAreDone(run((app) -> {
			BlockingQueue<String> queue = new LinkedBlockingQueue<>();
			app.worker("mailer", Items.workerOn(queue)).runner(() -> {
				for (int i = 0; i < 100; i++) {
					Items.accept(queue, "mail" + i);
				}
			}).start();
		}), 0, 100);
	}

	@ParameterizedTest
	@CsvSource({ "true,65", "false,0" })
	@Tag("long")
	void aCrashEndsAnApplicationThatServesRequests(boolean starter, int status) throws Exception {
		use(Part.SERVLET);
		set("atexit.enabled=" + starter);
		ChildJvm child = run((app) -> app.bean("mapper", ExitCodeExceptionMapper.class, () -> (failure) -> 65)
			.onDestroy(() -> say("destroyed"))
			.worker("mailer", (stop) -> {
				App.awaitFile("crash");
				App.fail();
			})
			.serve());
		child.awaitReady().createFile("crash");
		child.endsWith(status, "destroyed");
		assertThat(child.output()).contains("An exception has ended the worker 'mailer'", "it broke");
		assertThat(child.output().contains("Exit (FAILED: the worker 'mailer' threw")).isEqualTo(starter);
	}

	@Test
	void aProgramThatIsOnlyAWorkerEndsWhenThatReturns() throws Exception {
		ChildJvm child = run((app) -> {
			Thread main = Thread.currentThread();
			app.hook("hook").worker("import", (stop) -> {
				main.join();
				stop.onRaise(() -> say("raised"));
				say(Thread.currentThread().getName() + " " + Thread.currentThread().isDaemon());
			}).start();
		});
		child.endsWith(0, "import false", "hook");
		assertThat(child.output()).contains("COMPLETED", "a clean exit");
	}

	@Test
	@Tag("long")
	void aTrainingRunForClassDataSharingStartsNoWorker() throws Exception {
		jvmOptions("-Dspring.context.exit=onRefresh");
		ChildJvm child = run((app) -> app.onInit("bean", () -> say("refreshed"))
			.worker("outbox", (stop) -> say("took a row"))
			.start());
		child.endsWith(0, "refreshed");
	}

	@ParameterizedTest
	@CsvSource({ "false,143", "true,1" })
	@Tag("long")
	void aChildsWorkerStopsBeforeItsParentsAndCanFailBoth(boolean crashes, int status) throws Exception {
		ChildJvm child = run((app) -> app.worker("parent", saysItsEnd("parent"))
			.serveAndThen(() -> app.another().worker("child", (stop) -> {
				while (stop.sleep(Duration.ofMillis(10))) {
					Assert.state(Files.notExists(App.file("crash")), "it broke");
				}
				say("child");
			}).configure(new SpringApplicationBuilder()).parent(app.context()).run(app.arguments()))).awaitReady();
		if (crashes) {
			child.createFile("crash").endsWith(status, "parent");
		}
		else {
			child.signal("TERM").endsWith(status, "child", "parent");
		}
	}

	@Test
	@Tag("long")
	void aRestartByDevToolsEndsTheOldWorkerBeforeTheNewOneStarts() throws Exception {
		use(Part.DEVTOOLS);
		set("spring.devtools.restart.additional-paths=" + Files.createDirectory(this.directory.resolve("watched")),
				"spring.devtools.restart.poll-interval=200ms", "spring.devtools.restart.quiet-period=50ms");
		ChildJvm child = run((app) -> app.worker("poller", (stop) -> {
			say("began");
			saysItsEnd("ended").run(stop);
		}).start()).awaitSaid("began");
		Files.createFile(this.directory.resolve("watched/change"));
		child.awaitThat("it has restarted", () -> child.said().size() == 3)
			.signal("TERM")
			.endsWith(143, "began", "ended", "began", "ended");
	}

	@Test
	void anInjectionThatFailsWithoutTheStarterNamesBothSwitches() throws Exception {
		set("atexit.enabled=false");
		assertThat(run((app) -> app.source(NeedsTheGate.class).start()).endsWith(1).output())
			.contains("because atexit.enabled is false", "Boot's own timing");
	}

	private static Worker saysItsEnd(String line) {
		return (stop) -> {
			stop.sleep(Duration.ofHours(1));
			say(line);
		};
	}

	record NeedsTheGate(ExitGate gate) {
	}

}
