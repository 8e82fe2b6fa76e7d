package dev.atexit.process.work;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.Executor;

import dev.atexit.ExitHooks;
import dev.atexit.process.App;
import dev.atexit.process.ChildJvm;
import dev.atexit.process.ChildJvmSupport;
import dev.atexit.process.Script;
import dev.atexit.process.WithScheduling;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import org.slf4j.MDC;

import org.springframework.context.annotation.Bean;
import org.springframework.core.task.SimpleAsyncTaskExecutor;
import org.springframework.scheduling.TaskScheduler;
import org.springframework.scheduling.annotation.Async;
import org.springframework.scheduling.annotation.EnableAsync;

import static dev.atexit.process.App.say;
import static org.assertj.core.api.Assertions.assertThat;

/** A loop that only looks like a job is named by the log, and then by the user. */
@Tag("slow")
@Tag("java25")
@Tag("long")
class NamedLoopTests extends ChildJvmSupport {

	private static final String POLLER = Poller.class.getName();

	@BeforeEach
	void useAThreadPerTask() {
		set("executor=" + ((Runtime.version().feature() >= 21) ? "virtual" : "simple"),
				"spring.threads.virtual.enabled=true");
	}

	private static String adviceOf(ChildJvm child) {
		return child.output().replaceAll("(?s).*is lost: (atexit.loops=\\S+).*", "$1");
	}

	@ParameterizedTest
	@CsvSource({ "poll,false", "poll,true", "listen,false" })
	void theLineThatTheLogGivesMakesTheExitClean(String loop, boolean hook) throws Exception {
		Script script = (app) -> (hook ? app.hook("hook", ExitHooks.flush(System.out)) : app).source(Decorated.class)
			.source(Poller.class)
			.serveAndThen(() -> {
				Poller poller = app.context().getBean(Poller.class);
				if (loop.equals("poll")) {
					poller.poll();
				}
				else {
					poller.listen(app.context().getBean("applicationTaskExecutor", Executor.class));
				}
			});
		set("spring.lifecycle.timeout-per-shutdown-phase=500ms");
		String advice = adviceOf(run(script).awaitReady().awaitSaid("looping").signal("TERM").endsWith(70, "looping"));
		assertThat(advice).isEqualTo("atexit.loops=" + POLLER + "." + loop);
		set("spring.lifecycle.timeout-per-shutdown-phase=1h", "atexit.background-wait=1h", advice);
		ChildJvm child = run(script);
		child.awaitReady().awaitSaid("looping").signal("TERM");
		child.endsWith(143, "looping");
		assertThat(child.output())
			.contains("a clean exit", "Left running, as a loop: a task of 'applicationTaskExecutor'")
			.doesNotContain("WARN", "tasks and holds");
		System.out.println("a named loop:" + child.exitTime());
	}

	@ParameterizedTest
	@ValueSource(strings = { "dev.atexit.process", "dev.atexit.process.work.NamedLoopTests.Poller" })
	void aPackageOrAClassNamesAThreadButNotAScheduledRun(String entry) throws Exception {
		set("atexit.loops[0]=" + entry, "atexit.background-wait=1h");
		ChildJvm child = run((app) -> app.source(WithScheduling.class).serveAndThen(() -> {
			App.thread("poller", false, new Poller()::poll);
			CountDownLatch begun = new CountDownLatch(1);
			app.context().getBean(TaskScheduler.class).scheduleAtFixedRate(((App.Action) () -> {
				begun.countDown();
				Poller.report(app);
			})::runUnchecked, Duration.ofDays(1));
			begun.await();
		}));
		child.awaitReady().awaitSaid("looping").signal("TERM");
		child.endsWith(143, "looping", "reported");
		assertThat(child.output()).contains("a clean exit").doesNotContain("WARN");
	}

	@Test
	void neitherBootsDefaultPoolNorTheEndOfTheProcessWaitsForANamedLoop() throws Exception {
		set("spring.threads.virtual.enabled=false", "atexit.loops=" + POLLER,
				"spring.lifecycle.timeout-per-shutdown-phase=1h");
		ChildJvm child = run((app) -> {
			app.source(Poller.class).start().getBean(Poller.class).poll();
			App.thread("poller", false, new Poller()::poll);
			App.awaitFile("end");
			app.exit().requestExit(0, "done");
		});
		child.awaitSaid("looping").createFile("end");
		child.endsWith(0, "looping", "looping");
		// A wait for either loop would be a step of 5 s or more.
		assertThat(child.output()).contains("a clean exit").doesNotContainPattern(" ([5-9]|\\d\\d)\\.\\d s \\|");
	}

	@Test
	void anEntryThatCanMatchNothingGetsAWarning() throws Exception {
		List<String> wrong = List.of("com.exmaple", POLLER + ".pol", POLLER + "#poll", "dev.atexit.*",
				POLLER + ".toString");
		set("atexit.loops=" + String.join(", ", wrong) + ",org.springframework.core," + POLLER + ".listen");
		assertThat(run(App::start).endsWith(0).output().lines().filter((line) -> line.contains("WARN")))
			.map((line) -> line.replaceAll(".*The entry '(.*)' of atexit.loops matches no.*", "$1"))
			.containsExactlyElementsOf(wrong);
	}

	@EnableAsync
	static class Poller {

		@Async
		void poll() throws InterruptedException {
			say("looping");
			App.awaitFile("never");
		}

		/** Reads each connection in a task of its own, as a small TCP server does. */
		void listen(Executor tasks) throws IOException {
			ServerSocket server = new ServerSocket(0, 1, InetAddress.getLoopbackAddress());
			Socket client = new Socket(server.getInetAddress(), server.getLocalPort());
			Socket connection = server.accept();
			tasks.execute(() -> {
				try (client; connection) {
					say("looping");
					connection.getInputStream().read();
				}
				catch (IOException ex) {
					throw new UncheckedIOException(ex);
				}
			});
		}

		static void report(App app) throws InterruptedException {
			app.outlastTheDrain();
			say("reported");
		}

	}

	static class Decorated {

		@Bean
		SimpleAsyncTaskExecutor applicationTaskExecutor() {
			SimpleAsyncTaskExecutor executor = new SimpleAsyncTaskExecutor();
			executor.setVirtualThreads(Runtime.version().feature() >= 21);
			executor.setTaskDecorator((task) -> () -> {
				MDC.put("user", "someone");
				task.run();
			});
			return executor;
		}

	}

}
