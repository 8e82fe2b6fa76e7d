package dev.atexit.autoconfigure;

import java.time.Duration;
import java.util.concurrent.atomic.AtomicInteger;

import dev.atexit.ApplicationExit;
import dev.atexit.AtExit;
import dev.atexit.StopSignal;
import dev.atexit.Worker;
import dev.atexit.test.ExitTester;
import org.junit.jupiter.api.RepeatedTest;
import org.junit.jupiter.api.Test;

import org.springframework.beans.factory.annotation.Autowired;
import org.springframework.boot.test.context.SpringBootTest;
import org.springframework.context.ConfigurableApplicationContext;
import org.springframework.test.context.TestContext;
import org.springframework.test.context.TestContextManager;
import org.springframework.test.context.TestExecutionListeners;
import org.springframework.test.context.support.DirtiesContextTestExecutionListener;

import static org.assertj.core.api.Assertions.assertThat;

/**
 * The starter under Spring's test framework, which caches, pauses and reuses contexts.
 */
@SpringBootTest(classes = { AtExitAutoConfiguration.class, AtExitWorkerAutoConfiguration.class,
		TestContextTests.Counter.class }, webEnvironment = SpringBootTest.WebEnvironment.NONE)
class TestContextTests {

	@RepeatedTest(2)
	void eachTestThatEndsItsContextGetsANewOne(@Autowired ApplicationExit exit, @Autowired Counter counter) {
		assertThat(ExitTester.of(exit).exit(7, "test").status()).isEqualTo(7);
		assertThat(counter.runs).hasValue(1);
	}

	@Test
	void aContextThatTheFrameworkPausesRunsNoHookAndStopsItsWorkers(@Autowired ConfigurableApplicationContext context,
			@Autowired Counter counter) {
		TestContext test = new TestContextManager(TestContextTests.class).getTestContext();
		test.getApplicationContext();
		test.markApplicationContextUnused();
		new TestContextManager(Other.class).getTestContext().getApplicationContext();
		assertThat(context.isRunning()).isFalse();
		int stops = counter.stops.get();
		assertThat(stops).isPositive();
		assertThat(test.getApplicationContext()).isSameAs(context);
		assertThat(context.isRunning()).isTrue();
		assertThat(counter.runs).hasValue(0);
		context.pause();
		assertThat(counter.stops).hasValue(stops + 1);
		context.restart();
	}

	@Test
	void aTestsOwnListenersDisplaceTheStartersUnlessTheyAreMerged() {
		assertThat(hasTheStartersListener(OwnListeners.class)).isFalse();
		assertThat(hasTheStartersListener(MergedListeners.class)).isTrue();
	}

	private static boolean hasTheStartersListener(Class<?> test) {
		return new TestContextManager(test).getTestExecutionListeners()
			.stream()
			.anyMatch((listener) -> listener.getClass().getName().startsWith("dev.atexit."));
	}

	@TestExecutionListeners(DirtiesContextTestExecutionListener.class)
	static class OwnListeners {

	}

	@TestExecutionListeners(listeners = DirtiesContextTestExecutionListener.class,
			mergeMode = TestExecutionListeners.MergeMode.MERGE_WITH_DEFAULTS)
	static class MergedListeners {

	}

	static class Counter implements Worker {

		final AtomicInteger stops = new AtomicInteger();

		@Override
		public void run(StopSignal stop) throws InterruptedException {
			stop.sleep(Duration.ofHours(1));
			this.stops.incrementAndGet();
		}

		final AtomicInteger runs = new AtomicInteger();

		@AtExit
		void count() {
			this.runs.incrementAndGet();
		}

	}

	@SpringBootTest(classes = Counter.class, webEnvironment = SpringBootTest.WebEnvironment.NONE)
	static class Other {

	}

}
