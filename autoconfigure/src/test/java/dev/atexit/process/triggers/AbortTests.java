package dev.atexit.process.triggers;

import java.io.IOException;
import java.lang.ref.Reference;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.LinkedList;
import java.util.List;
import java.util.OptionalInt;
import java.util.concurrent.CompletableFuture;
import java.util.stream.Stream;

import dev.atexit.process.App;
import dev.atexit.process.ChildJvm;
import dev.atexit.process.ChildJvmSupport;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

import org.springframework.util.ReflectionUtils;

import static dev.atexit.process.App.say;
import static org.assertj.core.api.Assertions.assertThat;

@Tag("slow")
class AbortTests extends ChildJvmSupport {

	private static App withWitnesses(App app) {
		return app.hook("exit hook").onDestroy(() -> say("destroyed")).abortHandler("witness", (abort) -> {
			say("handler: " + abort.reason()
					+ abort.failure().map((failure) -> ", " + failure.getClass().getSimpleName()).orElse(""));
			return OptionalInt.empty();
		});
	}

	@Test
	void aMissingFileLeadsToAbortWithThreeAndNoExitHook() throws Exception {
		ChildJvm child = run((app) -> {
			withWitnesses(app).start();
			try {
				Files.readString(App.file("missing"));
			}
			catch (IOException ex) {
				app.exit().abort("no\ninput", ex);
			}
		});
		child.endsWith(3, "handler: no input, NoSuchFileException");
		assertThat(child.output()).containsOnlyOnce("atexit: abort: no input (java.nio.file.NoSuchFileException");
	}

	@Test
	void sigabrtGives134() throws Exception {
		ChildJvm child = run((app) -> withWitnesses(app).serve());
		child.awaitReady().signal("ABRT");
		child.endsWith(134, "handler: SIGABRT");
	}

	@Test
	void theFirstCodeOfAHandlerCountsAndAllHandlersRun() throws Exception {
		ChildJvm child = run((app) -> {
			withWitnesses(app.abortHandler("throws", (abort) -> OptionalInt.of(Integer.parseInt("x")))
				.abortHandler("first", (abort) -> OptionalInt.of(21))
				.abortHandler("second", (abort) -> OptionalInt.of(22))).start();
			app.exit().abort("why");
		});
		child.endsWith(21, "handler: why");
	}

	@Test
	void aHandlerThatHangsIsLeftBehindAndTheSettingsApply() throws Exception {
		set("atexit.abort.timeout=200ms", "atexit.abort.exit-code=33", "atexit.abort.write-message=false");
		ChildJvm child = run((app) -> {
			app.abortHandler("hangs", (abort) -> new CompletableFuture<OptionalInt>().join()).start();
			app.exit().abort("a quiet reason");
		});
		child.endsWith(33);
		assertThat(child.output()).doesNotContain("a quiet reason");
	}

	@Test
	void anAbortWithinAHandlerHaltsAtOnce() throws Exception {
		set("atexit.abort.timeout=0s");
		ChildJvm child = run((app) -> {
			withWitnesses(app.abortHandler("again", (abort) -> {
				app.exit().abort("again");
				return OptionalInt.of(21);
			})).start();
			app.exit().abort("first");
		});
		child.endsWith(3);
	}

	@Test
	void aHandlerThatCallsSystemExitDestroysNoBean() throws Exception {
		set("atexit.abort.timeout=1s");
		ChildJvm child = run((app) -> {
			withWitnesses(app).abortHandler("exits", (abort) -> {
				System.exit(0);
				return OptionalInt.empty();
			}).start();
			app.exit().abort("why");
		});
		child.endsWith(3, "handler: why");
	}

	@Test
	void anAbortCutsAnOrderlyExitShort() throws Exception {
		ChildJvm child = run(
				(app) -> withWitnesses(app).hook("aborts", (exit) -> app.exit().abort("mid-exit")).start());
		child.endsWith(3, "handler: mid-exit");
	}

	@Test
	void theCrashReportHasTheReasonTheFailureTheThreadsAndTheHooks() throws Exception {
		set("atexit.abort.report-directory=crashes/new");
		ChildJvm child = run((app) -> {
			app.hook("never-run").start();
			app.exit().abort("corrupt index", new IOException("bad page"));
		});
		child.endsWith(3);
		try (Stream<Path> reports = Files.list(child.directory().resolve("crashes/new"))) {
			assertThat(Files.readString(reports.findFirst().orElseThrow())).contains("Reason: corrupt index",
					"java.io.IOException: bad page", "\"main\"", "\"Finalizer\"", "AFTER_DRAIN never-run");
		}
	}

	@Test
	@Tag("long")
	void theDebuggerWaitNamesTheProcessAndHoldsIt() throws Exception {
		set("atexit.abort.debugger-wait=2s");
		ChildJvm child = run((app) -> app.runner(() -> app.exit().abort("look")).start());
		assertThat(child.awaitOutput("process " + child.pid() + " waits 2000 ms for a debugger").isAlive()).isTrue();
		child.endsWith(3);
	}

	@ParameterizedTest
	@CsvSource({ "none,true,0", "errors,false,0", "errors,true,3", "all,false,3" })
	@Tag("long")
	void anUncaughtThrowableAbortsOnlyWhereAskedAndTheEarlierHandlerHearsOfIt(String mode, boolean error, int status)
			throws Exception {
		set("atexit.abort.on-uncaught=" + mode);
		ChildJvm child = run((app) -> {
			Thread.setDefaultUncaughtExceptionHandler((thread, failure) -> say("earlier"));
			app.start();
			App.thread("worker", false,
					() -> ReflectionUtils.rethrowException(error ? new InternalError() : new IllegalStateException()))
				.join();
		});
		child.endsWith(status, "earlier");
	}

	@Test
	void exitIsNoUncaughtThrowable() throws Exception {
		set("atexit.abort.on-uncaught=all");
		ChildJvm child = run((app) -> {
			app.hook("hook").start();
			App.thread("worker", false, () -> app.exit().exit(5, "asked"));
		});
		child.endsWith(5, "hook");
	}

	@ParameterizedTest
	@ValueSource(strings = { "-XX:+UseG1GC", "-XX:+UseSerialGC" })
	void itWorksOnAFullHeap(String collector) throws Exception {
		jvmOptions("-Xmx48m", collector);
		set("atexit.abort.on-uncaught=errors");
		ChildJvm child = run((app) -> {
			withWitnesses(app).start();
			List<long[]> leak = new LinkedList<>();
			App.thread("filler", false, () -> {
				while (true) {
					leak.add(new long[16]);
				}
			}).join();
			say("survived with " + leak.size());
		});
		child.endsWith(3, "handler: uncaught throwable on thread 'filler', OutOfMemoryError");
		assertThat(child.output()).contains("atexit: abort: uncaught throwable on thread 'filler'");
	}

	@Test
	@Tag("long")
	void aFullHeapThatTheApplicationSurvivesIsNoAbortAndSpoilsNoExit() throws Exception {
		jvmOptions("-Xmx48m", "-XX:+UseSerialGC");
		set("atexit.abort.on-uncaught=errors");
		ChildJvm child = run((app) -> {
			withWitnesses(app).start();
			fillHeapUntilTheEndOf(App.thread("timer", true, () -> Thread.sleep(3000)));
		});
		child.endsWith(0, "exit hook", "destroyed");
		assertThat(child.output()).doesNotContain("OutOfMemoryError");
	}

	private static void fillHeapUntilTheEndOf(Thread thread) throws InterruptedException {
		new Thread().join(); // Links the call while there is memory.
		List<byte[]> ballast = new ArrayList<>(10_000);
		Reference.reachabilityFence(ballast);
		for (int size = 1 << 22; size > 0; size /= 32) {
			try {
				while (true) {
					ballast.add(new byte[size]);
				}
			}
			catch (OutOfMemoryError ex) {
				// A smaller piece may still fit.
			}
		}
		thread.join();
		Reference.reachabilityFence(ballast);
	}

}
