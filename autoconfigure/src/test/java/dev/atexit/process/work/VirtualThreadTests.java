package dev.atexit.process.work;

import java.lang.invoke.MethodHandleProxies;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.MethodType;
import java.time.Duration;
import java.util.concurrent.Executor;
import java.util.concurrent.Semaphore;
import java.util.stream.IntStream;

import dev.atexit.process.App;
import dev.atexit.process.ChildJvm;
import dev.atexit.process.ChildJvmSupport;
import dev.atexit.process.TestExecutors;
import dev.atexit.process.hosts.LaunchedShop;
import dev.atexit.test.ExitOutcome;
import dev.atexit.test.ExitTester;
import dev.atexit.test.LaunchedApplication;
import dev.atexit.test.Launcher;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledForJreRange;
import org.junit.jupiter.api.condition.JRE;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

import org.springframework.core.task.VirtualThreadTaskExecutor;

import static dev.atexit.process.App.say;
import static org.assertj.core.api.Assertions.assertThat;

/** Virtual threads that belong to no executor bean. */
@Tag("slow")
@Tag("java25")
@EnabledForJreRange(min = JRE.JAVA_21)
class VirtualThreadTests extends ChildJvmSupport {

	private static final String OPEN = "--add-opens=java.base/jdk.internal.vm=ALL-UNNAMED";

	@ParameterizedTest
	@ValueSource(strings = { "thread", "executor in a field" })
	void theyAreAwaitedWhereThePackageIsOpen(String place) throws Exception {
		jvmOptions(OPEN);
		ChildJvm child = run((app) -> app.hook("hook").serveAndThen(() -> {
			Executor executor = place.equals("thread") ? new VirtualThreadTaskExecutor()
					: TestExecutors.threadPerTask();
			executor.execute(((App.Action) () -> {
				app.outlastTheDrain();
				say("mail");
			})::runUnchecked);
		}));
		child.awaitReady().signal("TERM");
		child.endsWith(143, "mail", "hook");
		assertThat(child.output()).contains("a clean exit").doesNotContain("cover virtual threads");
	}

	@ParameterizedTest
	@ValueSource(booleans = { false, true })
	void otherwiseTheVerdictNamesTheOptionIfAnyHasRun(boolean any) throws Exception {
		ChildJvm child = run((app) -> app.serveAndThen(() -> {
			if (any) {
				TestExecutors.threadPerTask().submit(Thread::yield).get();
			}
		}));
		child.awaitReady().signal("TERM");
		child.endsWith(143);
		assertThat(child.output()).contains("a clean exit");
		assertThat(child.output().contains("--add-opens java.base/jdk.internal.vm=ALL-UNNAMED")).isEqualTo(any);
	}

	@ParameterizedTest
	@ValueSource(booleans = { false, true })
	void aLaunchedTestPassesOnlyWhereProductionWouldWait(boolean open) throws Exception {
		Launcher launcher = ExitTester.launcher(LaunchedShop.withOnly()).args("sends a mail");
		try (LaunchedApplication app = (open ? launcher.jvmOptions(OPEN) : launcher).launch()) {
			ExitOutcome outcome = app.terminate(Duration.ofMinutes(1));
			assertThat(outcome.clean()).as(app::output).isEqualTo(open);
			assertThat(app.output().contains("Sent")).isEqualTo(open);
			assertThat(outcome.notFinished()).hasSize(open ? 0 : 1).allMatch((work) -> work.contains("--add-opens"));
		}
	}

	@Test
	@Tag("long")
	void ofACrowdTheNewestAreAwaitedAndTheVerdictSaysSo() throws Exception {
		jvmOptions(OPEN, "-Xmx1g");
		ChildJvm child = run((app) -> app.hook("hook").serveAndThen(() -> {
			Executor executor = new VirtualThreadTaskExecutor();
			Semaphore never = new Semaphore(0);
			Runnable idle = MethodHandleProxies.asInterfaceInstance(Runnable.class,
					MethodHandles.publicLookup()
						.findVirtual(Semaphore.class, "acquireUninterruptibly", MethodType.methodType(void.class))
						.bindTo(never));
			IntStream.range(0, 100_000).forEach((i) -> executor.execute(idle));
			executor.execute(((App.Action) () -> {
				app.outlastTheDrain();
				say("mail");
			})::runUnchecked);
		}));
		child.awaitReady().signal("TERM");
		child.endsWith(143, "mail", "hook");
		assertThat(child.output()).contains("a clean exit", "the virtual threads beyond the newest 5000");
	}

}
