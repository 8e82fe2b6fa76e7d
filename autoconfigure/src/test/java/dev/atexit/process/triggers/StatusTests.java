package dev.atexit.process.triggers;

import java.nio.file.FileSystem;
import java.nio.file.FileSystems;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.OptionalInt;
import java.util.concurrent.CountDownLatch;

import dev.atexit.ApplicationExit;
import dev.atexit.AtExit;
import dev.atexit.ExitPhase;
import dev.atexit.HookOptions;
import dev.atexit.process.App;
import dev.atexit.process.ChildJvm;
import dev.atexit.process.ChildJvmSupport;
import dev.atexit.process.Part;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.reactivestreams.Publisher;
import reactor.core.publisher.Mono;

import org.springframework.boot.ExitCodeEvent;
import org.springframework.boot.ExitCodeGenerator;
import org.springframework.boot.SpringApplication;
import org.springframework.context.ApplicationListener;

import static dev.atexit.process.App.say;
import static org.assertj.core.api.Assertions.assertThat;

/** Each row of the status table, against the row below it. */
class StatusTests extends ChildJvmSupport {

	/**
	 * The class is missing before Reactive Streams 1.0.3, and in a native image without
	 * its hint.
	 */
	@Test
	void aHookWhosePublisherCannotBeSubscribedToHasFailed() throws Exception {
		Path jar = Files.copy(Path.of(Publisher.class.getProtectionDomain().getCodeSource().getLocation().toURI()),
				this.directory.resolve("streams.jar"));
		try (FileSystem classes = FileSystems.newFileSystem(jar)) {
			Files.delete(classes.getPath("org/reactivestreams/FlowAdapters.class"));
		}
		use(Part.REACTOR);
		leaveOutJars("reactive-streams");
		jvmOptions("-Xbootclasspath/a:" + jar);
		assertThat(run((app) -> app.source(ReactiveHook.class).start()).endsWith(70).output())
			.containsPattern("Exit hook '.*flush' failed")
			.contains("which cannot be awaited");
	}

	@Test
	void haltEndsAtOnceWithItsOwnCode() throws Exception {
		ChildJvm child = run((app) -> {
			Runtime.getRuntime().addShutdownHook(new Thread(() -> say("JVM hook")));
			app.hook("hook")
				.abortHandler("handler", (abort) -> OptionalInt.of(9))
				.onDestroy(() -> say("destroyed"))
				.start();
			app.exit().halt(17);
		});
		child.endsWith(17);
	}

	@Test
	void theDeadlineOutranksSystemExit() throws Exception {
		set("atexit.deadline=3s");
		ChildJvm child = run((app) -> {
			app.hook("hook").onDestroy(App::block).start();
			System.exit(9);
		});
		child.endsWith(124, "hook");
	}

	@Test
	void systemExitOutranksARequestedCode() throws Exception {
		ChildJvm child = run((app) -> {
			app.hook("hook", (exit) -> System.exit(9)).start();
			app.exit().requestExit(7, "asked");
		});
		child.endsWith(9);
	}

	@Test
	void aRequestedCodeOutranksAGenerator() throws Exception {
		ChildJvm child = run((app) -> {
			app.generator(42).start();
			app.exit().requestExit(7, "asked");
		});
		child.endsWith(7);
	}

	@ParameterizedTest
	@ValueSource(booleans = { false, true })
	void aCodeThatMainRequestsAfterTheLastHookStillCounts(boolean byBootsIdiom) throws Exception {
		set("atexit.report.termination-log=message");
		ChildJvm child = run((app) -> {
			app.hook("last", HookOptions.defaults().phase(ExitPhase.AFTER_CLOSE),
					(exit) -> Files.createFile(App.file("done")))
				.start();
			ApplicationExit exit = app.exit();
			exit.requestExit(0, "done");
			while (!Files.exists(App.file("done"))) {
				Thread.onSpinWait();
			}
			exit.requestExit(5, "not quite");
			if (byBootsIdiom) {
				System.exit(SpringApplication.exit(app.context()));
			}
		});
		child.endsWith(5);
		assertThat(child.read("message")).containsAnyOf("status 5", "given to System.exit");
	}

	@Test
	void aGeneratorOutranksAFailedHook() throws Exception {
		ChildJvm child = run((app) -> app.generator(42).hook("hook", (exit) -> App.fail()).start());
		child.endsWith(42);
	}

	@Test
	void aGeneratorThatThrowsCountsAsOne() throws Exception {
		ChildJvm child = run(
				(app) -> app.bean("generator", ExitCodeGenerator.class, () -> () -> Integer.parseInt("no number"))
					.start());
		child.endsWith(1);
		assertThat(child.output()).contains("NumberFormatException");
	}

	@Test
	void aFailedHookOutranksASignal() throws Exception {
		set("atexit.signal.exit-code=0");
		ChildJvm child = run((app) -> app.hook("other").hook("broken", (exit) -> App.fail()).serve());
		child.awaitReady().signal("TERM");
		child.endsWith(70, "other");
		assertThat(child.output()).contains("Exit hook 'broken' failed", "it broke");
	}

	@Test
	void aCleanExitOnASignalCanBeZero() throws Exception {
		set("atexit.signal.exit-code=0");
		ChildJvm child = run((app) -> app.hook("hook").serve());
		child.awaitReady().signal("TERM");
		child.endsWith(0, "hook");
	}

	@ParameterizedTest
	@ValueSource(strings = { "request", "generator", "halt", "failure" })
	@Tag("long")
	void aCodeThatDoesNotFitBecomes255(String source) throws Exception {
		ChildJvm child = run((app) -> {
			app.generator(source.equals("generator") ? 256 : 0).runner(() -> {
				switch (source) {
					case "request" -> app.exit().requestExit(256, "too big");
					case "halt" -> app.exit().halt(256);
					case "failure" -> throw new StartUpTests.CodedException(256);
					default -> app.ready();
				}
			}).start();
		});
		child.endsWith(255);
		assertThat(child.output()).contains("The exit code 256 is outside 0 to 255");
	}

	@Test
	void springApplicationExitSeesARequestedCode() throws Exception {
		ChildJvm child = run((app) -> {
			CountDownLatch read = new CountDownLatch(1);
			app.hook("wait", HookOptions.defaults().phase(ExitPhase.BEFORE_DRAIN), (exit) -> read.await())
				.bean("listener", CodeListener.class, () -> new CodeListener(read))
				.start();
			app.exit().requestExit(7, "asked");
			SpringApplication.exit(app.context());
		});
		child.endsWith(7, "Boot read 7");
	}

	@Test
	void springApplicationExitSeesASignal() throws Exception {
		ChildJvm child = run((app) -> {
			CountDownLatch stop = new CountDownLatch(1);
			app.hook("stop job", HookOptions.defaults().phase(ExitPhase.BEFORE_DRAIN), (exit) -> stop.countDown())
				.bean("listener", CodeListener.class, () -> new CodeListener(new CountDownLatch(1)))
				.runner(() -> {
					app.ready();
					stop.await();
				});
			System.exit(SpringApplication.exit(app.start()));
		});
		child.awaitReady().signal("TERM");
		child.endsWith(143, "Boot read 143");
	}

	record CodeListener(CountDownLatch read) implements ApplicationListener<ExitCodeEvent> {

		@Override
		public void onApplicationEvent(ExitCodeEvent event) {
			say("Boot read " + event.getExitCode());
			this.read.countDown();
		}

	}

	static class ReactiveHook {

		@AtExit
		Mono<Void> flush() {
			return Mono.fromRunnable(() -> App.say("flushed"));
		}

	}

}
