package dev.atexit.process.work;

import java.time.Duration;
import java.time.Instant;
import java.util.Collections;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.Executor;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;
import java.util.stream.IntStream;

import dev.atexit.ExitHook;
import dev.atexit.process.App;
import dev.atexit.process.ChildJvm;
import dev.atexit.process.ChildJvmSupport;
import dev.atexit.process.OrdinaryApplication;
import dev.atexit.process.Part;
import dev.atexit.process.TestExecutors;
import dev.atexit.process.WithScheduling;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

import org.springframework.beans.factory.DisposableBean;
import org.springframework.core.task.TaskRejectedException;
import org.springframework.scheduling.TaskScheduler;
import org.springframework.scheduling.concurrent.ThreadPoolTaskExecutor;

import static dev.atexit.process.App.say;
import static org.assertj.core.api.Assertions.assertThat;

/** Whole applications on default settings, and what an exit finishes of their work. */
@Tag("slow")
@Tag("long")
class DefaultExitTests extends ChildJvmSupport {

	@Test
	void eightMailsOfSixSecondsOnAWrappedPoolAreAllSent() throws Exception {
		ChildJvm child = run((app) -> app.bean("mails", Executor.class, () -> {
			ThreadPoolTaskExecutor pool = new ThreadPoolTaskExecutor();
			pool.setCorePoolSize(4);
			return new BacklogTests.Wrapper(pool);
		}).serveAndThen(() -> IntStream.range(0, 8).forEach((i) -> execute(app, "mails", () -> {
			Thread.sleep(6000);
			say("sent");
		}))));
		child.awaitReady().signal("TERM");
		child.endsWith(143, times(8, "sent"));
		assertThat(child.output()).contains("a clean exit");
	}

	@Test
	void aJobOnADaemonThreadFromTheStartEnds() throws Exception {
		ChildJvm child = run((app) -> app.runner(() -> App.thread("import", true, () -> {
			app.outlastTheDrain();
			Thread.sleep(2300);
			say("imported");
		})).serve());
		child.awaitReady().signal("TERM");
		child.endsWith(143, "imported");
		assertThat(child.output()).contains("a clean exit");
	}

	@Test
	void sixHundredRowsThatATaskHandsToBootsPoolDuringTheWaitAreAllWritten() throws Exception {
		set("atexit.exit-on=runners-done", "spring.task.execution.mode=force");
		ChildJvm child = run(
				(app) -> app.bean("reader", ExecutorService.class, () -> Executors.newFixedThreadPool(1)).runner(() -> {
					Executor pool = app.context().getBean("applicationTaskExecutor", Executor.class);
					execute(app, "reader", () -> {
						app.outlastTheDrain();
						IntStream.range(0, 600).forEach((i) -> pool.execute(((App.Action) () -> {
							Thread.sleep(200);
							say("row");
						})::runUnchecked));
					});
				}).start());
		child.endsWith(0, times(600, "row"));
		assertThat(child.output()).contains("a clean exit");
	}

	@Test
	void aBacklogEndsAlthoughTheSchedulerRefusesItsFirstTask() throws Exception {
		ChildJvm child = run((app) -> app.source(WithScheduling.class)
			.bean("rows", ExecutorService.class, () -> Executors.newFixedThreadPool(1))
			.serveAndThen(() -> IntStream.range(0, 8).forEach((i) -> execute(app, "rows", () -> {
				app.outlastTheDrain();
				if (i == 0) {
					assertRefused(app.context().getBean(TaskScheduler.class));
				}
				say("row");
			}))));
		child.awaitReady().signal("TERM");
		child.endsWith(143, times(8, "row"));
		assertThat(child.output()).contains("Not finished: 1 task that 'taskScheduler' refused");
	}

	private static void assertRefused(TaskScheduler scheduler) {
		try {
			scheduler.schedule(Thread::yield, Instant.now());
			say("not refused");
		}
		catch (TaskRejectedException ex) {
			// The task goes on.
		}
	}

	@ParameterizedTest
	@ValueSource(booleans = { true, false })
	void whatIsLeftInAJdkPoolCanBeStored(boolean byTheHook) throws Exception {
		ChildJvm child = run((app) -> {
			ExecutorService pool = Executors.newFixedThreadPool(1);
			App.Action store = () -> {
				pool.shutdownNow().forEach((task) -> say("stored"));
				pool.awaitTermination(1, TimeUnit.MINUTES);
			};
			app.bean("rows", ExecutorService.class, () -> pool)
				.hook("hook", byTheHook ? (exit) -> store.run() : ExitHook.NONE)
				.onDestroy(store)
				.serveAndThen(() -> IntStream.range(0, 1000).forEach((i) -> pool.execute(() -> {
					LockSupport.parkNanos(TimeUnit.MILLISECONDS.toNanos(100));
					say("done");
				})));
		}).awaitReady().signal("TERM");
		assertThat(child.status()).as(child::output).isEqualTo(70);
		assertThat(child.said()).hasSize(1000).contains("done", "stored");
	}

	@ParameterizedTest
	@ValueSource(booleans = { false, true })
	void theLastBatchOfALoopThatADestroyMethodEndsHasItsExecutorsPeriod(boolean virtual) throws Exception {
		virtualThreads(virtual);
		set("spring.task.execution.shutdown.await-termination=true",
				"spring.task.execution.shutdown.await-termination-period=8s");
		ChildJvm child = run((app) -> app.bean("owner", DisposableBean.class, () -> {
			CountDownLatch destroyed = new CountDownLatch(1);
			OrdinaryApplication.execute(app, () -> {
				destroyed.await();
				Thread.sleep(6000);
				say("stored");
			});
			return destroyed::countDown;
		}).serve());
		child.awaitReady().signal("TERM");
		child.endsWith(143, "stored");
		assertThat(child.output()).containsPattern("Not finished: a task .*, which ended during the close");
	}

	@Test
	void afterTheEndpointANonDaemonThreadWorksToItsEnd() throws Exception {
		useWeb(Part.SERVLET);
		ChildJvm child = run((app) -> app.serveAndThen(() -> App.thread("export", false, () -> {
			app.outlastTheDrain();
			Thread.sleep(13_000);
			say("exported");
		})));
		child.post(SHUTDOWN);
		child.endsWith(0, "exported");
	}

	@ParameterizedTest
	@ValueSource(booleans = { false, true })
	void aTaskOf34SecondsEndsWithinADeadlineOf60(boolean virtual) throws Exception {
		virtualThreads(virtual);
		set("atexit.deadline=60s");
		ChildJvm child = run((app) -> withATaskOf(34, app));
		child.awaitReady().signal("TERM");
		child.endsWith(143, "task");
		assertThat(child.output()).contains("a clean exit");
	}

	@Test
	void aThreadPerTaskExecutorStillWaitsForItsTasksAsItIsDestroyed() throws Exception {
		virtualThreads(true);
		ChildJvm child = run((app) -> withATaskOf(23,
				app.bean("applicationTaskExecutor", ExecutorService.class, TestExecutors::threadPerTask)));
		child.awaitReady().signal("TERM");
		child.endsWith(143, "task");
	}

	@Test
	void inAContainerTheHookAndTheDestroyMethodsComeBeforeTheKill() throws Exception {
		virtualThreads(true);
		inAContainer();
		ChildJvm child = run((app) -> withATaskOf(15, app.hook("hook").onDestroy(() -> say("destroyed"))));
		child.awaitReady().stopContainer(Duration.ofSeconds(10));
		child.endsWith(70, "hook", "destroyed");
		assertThat(child.output()).containsOnlyOnce("is assumed to kill the process 10 s after");
	}

	@Test
	void aContainerWithALongerStopTimeoutNeedsADeadline() throws Exception {
		virtualThreads(true);
		inAContainer();
		set("atexit.deadline=29s");
		ChildJvm child = run((app) -> withATaskOf(8, app.hook("hook")));
		child.awaitReady().stopContainer(Duration.ofSeconds(30));
		child.endsWith(143, "task", "hook");
	}

	private static void withATaskOf(int seconds, App app) throws Exception {
		app.serveAndThen(() -> OrdinaryApplication.execute(app, () -> {
			app.outlastTheDrain();
			TimeUnit.SECONDS.sleep(seconds);
			say("task");
		}));
	}

	private static void execute(App app, String executor, App.Action task) {
		app.context().getBean(executor, Executor.class).execute(task::runUnchecked);
	}

	private static String[] times(int count, String line) {
		return Collections.nCopies(count, line).toArray(String[]::new);
	}

}
