package dev.atexit.process.work;

import java.util.concurrent.BlockingQueue;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.TimeUnit;

import dev.atexit.AtExit;
import dev.atexit.ExitHold;
import dev.atexit.ExitPhase;
import dev.atexit.process.App;
import dev.atexit.process.ChildJvm;
import dev.atexit.process.ChildJvmSupport;
import dev.atexit.process.OrdinaryApplication;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

import org.springframework.scheduling.concurrent.ThreadPoolTaskExecutor;

import static dev.atexit.process.App.say;
import static org.assertj.core.api.Assertions.assertThat;

/** Each step that the page on upgrading gives for the wait for work does what it says. */
@Tag("slow")
@Tag("long")
class UpgradeTests extends ChildJvmSupport {

	@BeforeEach
	void useAPoolThatSpringDoesNotDrain() {
		set("spring.task.execution.shutdown.await-termination=true");
	}

	@Test
	void theOldPropertyOnlyGetsAWarning() throws Exception {
		set("atexit.guess-loops=false");
		assertThat(run(App::start).endsWith(0).output()).contains("'atexit.guess-loops' is unknown");
	}

	@Test
	void aLoopThatAnEarlyHookEndsKeepsItsLastBatchInACleanExit() throws Exception {
		ChildJvm child = run((app) -> app.source(Poller.class)
			.onDestroy(() -> say("destroyed"))
			.serveAndThen(() -> OrdinaryApplication.execute(app, app.context().getBean(Poller.class)::poll)));
		child.awaitReady().signal("TERM");
		child.endsWith(143, "last batch", "destroyed");
		assertThat(child.output()).contains("a clean exit").doesNotContain("The exit is waiting");
	}

	@Test
	void aDeadlineGivesALongPeriodItsTimeBeforeTheDestroyMethods() throws Exception {
		set("atexit.deadline=45s");
		ChildJvm child = run((app) -> app.bean("applicationTaskExecutor", ThreadPoolTaskExecutor.class, () -> {
			ThreadPoolTaskExecutor pool = new ThreadPoolTaskExecutor();
			pool.setWaitForTasksToCompleteOnShutdown(true);
			pool.setAwaitTerminationSeconds(40);
			return pool;
		}).onDestroy(() -> say("destroyed")).serveAndThen(() -> OrdinaryApplication.execute(app, () -> {
			app.outlastTheDrain();
			Thread.sleep(22_000);
			say("task");
		})));
		child.awaitReady().signal("TERM");
		child.endsWith(143, "task", "destroyed");
		assertThat(child.output()).contains("a clean exit");
	}

	@Test
	void aHookStopsAJdkPoolByItself() throws Exception {
		set("spring.lifecycle.timeout-per-shutdown-phase=500ms");
		ChildJvm child = run((app) -> {
			ExecutorService pool = Executors.newFixedThreadPool(1);
			app.bean("applicationTaskExecutor", ExecutorService.class, () -> pool).hook("release", (exit) -> {
				say("ended: " + pool.isTerminated());
				pool.shutdownNow();
				say("ended: " + pool.awaitTermination(5, TimeUnit.SECONDS));
			}).serveAndThen(() -> pool.submit(() -> new CountDownLatch(1).await(1, TimeUnit.HOURS)));
		});
		child.awaitReady().signal("TERM");
		child.endsWith(70, "ended: false", "ended: true");
	}

	@Test
	void aJobThatTakesItsReplyIsAwaitedUnderAHold() throws Exception {
		set("atexit.background-wait=0s");
		ChildJvm child = run((app) -> {
			BlockingQueue<String> reply = new LinkedBlockingQueue<>();
			app.hook("hook").serveAndThen(() -> {
				OrdinaryApplication.execute(app, () -> {
					try (ExitHold hold = app.gate().hold("job")) {
						say("began");
						say(reply.take());
					}
				});
				App.thread("server", true, () -> {
					app.outlastTheDrain();
					reply.add("reply");
				});
			});
		});
		child.awaitReady().awaitSaid("began").signal("TERM");
		child.endsWith(143, "began", "reply", "hook");
	}

	@Test
	void workThatAJvmHookEndsNeedsThemFirst() throws Exception {
		set("atexit.jvm-hooks=first");
		ChildJvm child = run((
				app) -> app.runner(() -> OrdinaryApplication.execute(app, OrdinaryApplication.untilJvmHook())).serve());
		child.awaitReady().awaitSaid("began").signal("TERM");
		child.endsWith(143, "began", "finished");
		assertThat(child.output()).contains("a clean exit");
	}

	static class Poller {

		private volatile boolean stopped;

		void poll() throws InterruptedException {
			while (!this.stopped) {
				Thread.sleep(20);
			}
			Thread.sleep(1000);
			say("last batch");
		}

		@AtExit(phase = ExitPhase.BEFORE_DRAIN)
		void stop() {
			this.stopped = true;
		}

	}

}
