package dev.atexit.process.reports;

import java.time.Duration;
import java.time.Instant;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.ForkJoinPool;
import java.util.stream.IntStream;

import dev.atexit.process.App;
import dev.atexit.process.ChildJvm;
import dev.atexit.process.ChildJvmSupport;
import dev.atexit.process.TestExecutors;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

import org.springframework.scheduling.TaskScheduler;
import org.springframework.scheduling.annotation.EnableScheduling;
import org.springframework.scheduling.annotation.Scheduled;

import static dev.atexit.process.App.say;
import static org.assertj.core.api.Assertions.assertThat;

/** What is still there when the beans are destroyed, or comes of their destruction. */
@Tag("slow")
class LeftoverTests extends ChildJvmSupport {

	@Test
	void writesThatADestroyMethodHandsToTheCommonPoolAreAwaited() throws Exception {
		ChildJvm child = run((app) -> app.onDestroy(
				() -> IntStream.range(0, 3).forEach((i) -> ForkJoinPool.commonPool().execute(((App.Action) () -> {
					Thread.sleep(200);
					say("written");
				})::runUnchecked)))
			.serve());
		child.awaitReady().signal("TERM");
		child.endsWith(143, "written", "written", "written");
		assertThat(child.output()).contains("a clean exit");
	}

	@Test
	void aThreadOfTheCloseThatOutlastsTheBackgroundWaitIsNotFinished() throws Exception {
		set("atexit.background-wait=300ms");
		ChildJvm child = run(
				(app) -> app.onDestroy(() -> App.awaitCall(App.thread("writer", true, App::block), "block")).serve());
		child.awaitReady().signal("TERM");
		child.endsWith(143);
		assertThat(child.output()).containsPattern("Not finished: .* on thread 'writer' .raise atexit.background-wait");
	}

	@Test
	void theQueueOfAPoolThatIsNoBeanIsNotGivenACount() throws Exception {
		set("atexit.background-wait=0s");
		ChildJvm child = run((app) -> app.serveAndThen(() -> {
			ExecutorService pool = Executors.newFixedThreadPool(4, TestExecutors.daemons());
			CountDownLatch busy = new CountDownLatch(4);
			IntStream.range(0, 20).forEach((i) -> pool.execute(() -> {
				busy.countDown();
				App.block();
			}));
			busy.await();
		}));
		child.awaitReady().signal("TERM");
		child.endsWith(143);
		assertThat(child.output())
			.contains("Not finished: 4 times a background thread of a pool (its queue is not counted)");
	}

	@ParameterizedTest
	@ValueSource(booleans = { false, true })
	@Tag("java25")
	void loopsAndTasksThatAreNotDueAreLeftBehindInACleanExit(boolean virtual) throws Exception {
		virtualThreads(virtual);
		set("atexit.loops=" + App.class.getName() + ".block", "logging.structured.format.console=logstash");
		ChildJvm child = run((app) -> app.source(Later.class).serveAndThen(() -> {
			App.awaitCall(App.thread("consumer", true, App::block), "block");
			TaskScheduler scheduler = app.context().getBean(TaskScheduler.class);
			scheduler.schedule(App::fail, Instant.now().plusSeconds(3600));
			scheduler.schedule(App::fail, Instant.now().plusSeconds(3600)).cancel(false);
			scheduler.scheduleAtFixedRate(App::fail, Instant.now().plusSeconds(3600), Duration.ofHours(1));
		}));
		child.awaitReady().signal("TERM");
		child.endsWith(143);
		assertThat(child.output()).contains("\"atexit.clean\":true", "\"atexit.left_behind\":3",
				"Left behind: 2 one-time scheduled tasks");
	}

	@EnableScheduling
	static class Later {

		@Scheduled(initialDelay = 3_600_000)
		void once() {
			App.fail();
		}

		@Scheduled(cron = "0 0 0 29 2 *")
		void seldom() {
			App.fail();
		}

	}

}
