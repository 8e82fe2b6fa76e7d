package dev.atexit.autoconfigure;

import java.io.IOException;
import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.atomic.AtomicReference;

import dev.atexit.ExitCause;
import dev.atexit.ExitPhase;
import dev.atexit.StopSignal;
import dev.atexit.Worker;
import dev.atexit.test.ExitOutcome;
import dev.atexit.test.ExitTester;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

import org.springframework.boot.autoconfigure.AutoConfigurations;
import org.springframework.boot.test.context.runner.ApplicationContextRunner;
import org.springframework.boot.test.system.CapturedOutput;
import org.springframework.context.ConfigurableApplicationContext;
import org.springframework.scheduling.annotation.Async;
import org.springframework.transaction.annotation.Transactional;
import org.springframework.util.Assert;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

/** Worker beans in a context that is stopped, paused and started again. */
class WorkerBeanTests extends ContextSupport {

	private final ApplicationContextRunner workers = this.runner
		.withConfiguration(AutoConfigurations.of(AtExitWorkerAutoConfiguration.class));

	private static void runUntilTold(StopSignal stop) throws InterruptedException {
		RAN.add("began");
		stop.sleep(Duration.ofHours(1));
		RAN.add("ended");
	}

	@ParameterizedTest
	@ValueSource(booleans = { true, false })
	void aStopOrAPauseAwaitsItAndARestartRunsItAgain(boolean starter) {
		this.workers.withPropertyValues("atexit.enabled=" + starter)
			.withBean("poller", Worker.class, () -> WorkerBeanTests::runUntilTold,
					(definition) -> definition.setLazyInit(true))
			.run((context) -> {
				context.stop();
				assertThat(RAN).containsExactly("began", "ended");
				context.start();
				context.pause();
				assertThat(RAN).hasSize(4);
				context.restart();
			});
		assertThat(RAN).containsExactly("began", "ended", "began", "ended", "began", "ended");
	}

	@Test
	void oneThatHasReturnedIsNotRunAgain() {
		AtomicReference<Thread> thread = new AtomicReference<>();
		this.workers.withBean("once", Worker.class, () -> (stop) -> {
			RAN.add("once");
			thread.set(Thread.currentThread());
		}).run((context) -> {
			await().until(() -> thread.get() != null && !thread.get().isAlive());
			context.restart();
		});
		assertThat(RAN).containsExactly("once");
	}

	@Test
	void aRestartWaitsForAnOldRunThatTheStopGaveUpOn(CapturedOutput output) {
		CountDownLatch goOn = new CountDownLatch(1);
		this.workers.withPropertyValues("spring.lifecycle.timeout-per-shutdown-phase=1ms")
			.withBean("slow", Worker.class, () -> (stop) -> {
				RAN.add("began");
				goOn.await();
				RAN.add("ended");
			})
			.run((context) -> {
				context.restart();
				await().until(() -> Thread.getAllStackTraces()
					.keySet()
					.stream()
					.filter((thread) -> thread.getName().equals("slow") && thread.getState() != Thread.State.RUNNABLE)
					.count() == 2);
				goOn.countDown();
				await().until(() -> RAN.size() == 4);
			});
		assertThat(RAN).containsExactly("began", "ended", "began", "ended");
		assertThat(output).contains("The context stops without the worker 'slow'");
	}

	@Test
	void aBadDeclarationFailsTheStartWithItsReason() {
		assertStops(this.workers.withBean("late", Late.class), "'late'", "AFTER_CLOSE");
		assertStops(this.workers.withBean("detached", Detached.class), "'detached' is @Async", "nothing would wait");
		assertStops(this.workers.withBean("outbox", InOneTransaction.class), "'outbox' is @Transactional",
				"one transaction");
	}

	@Test
	void aPrototypeGetsAWarningAndDoesNotRun(CapturedOutput output) {
		this.workers
			.withBean("copy", Worker.class, () -> WorkerBeanTests::runUntilTold,
					(definition) -> definition.setScope("prototype"))
			.run(ConfigurableApplicationContext::close);
		assertThat(RAN).isEmpty();
		assertThat(output).contains("The worker 'copy' is not a singleton");
	}

	@Test
	void aTesterRunsAWorkerWithoutAContextAndShowsItsFailure() {
		IOException failure = new IOException("the disk is full");
		ExitOutcome outcome = ExitTester.create().withWorker("writer", (stop) -> {
			throw failure;
		}).awaitExit();
		assertThat(outcome.failures()).containsExactly(failure);
		assertThat(outcome).extracting(ExitOutcome::cause, ExitOutcome::status, ExitOutcome::clean)
			.containsExactly(ExitCause.FAILED, 1, false);
	}

	@Test
	void anActionRunsOnceOnAnotherThreadEvenIfItComesLateUnlessItIsWithdrawn() {
		CompletableFuture<Boolean> withdrawn = new CompletableFuture<>();
		ExitTester tester = ExitTester.create().withWorker("engine", (stop) -> {
			withdrawn.complete(stop.onRaise(() -> RAN.add("withdrawn")).cancel());
			stop.sleep(Duration.ofHours(1));
			Assert.state(!stop.onRaise(() -> RAN.add(Thread.currentThread().getName())).cancel(), "It has begun");
		});
		assertThat(withdrawn.join()).isTrue();
		assertThat(tester.exit(0, "test").clean()).isTrue();
		assertThat(RAN).containsExactly("engine-stop");
	}

	static class Late implements Worker {

		@Override
		public void run(StopSignal stop) {
			RAN.add("ran");
		}

		@Override
		public ExitPhase stopPhase() {
			return ExitPhase.AFTER_CLOSE;
		}

	}

	static class Detached implements Worker {

		@Async
		@Override
		public void run(StopSignal stop) {
			RAN.add("ran");
		}

	}

	@Transactional
	static class InOneTransaction implements Worker {

		@Override
		public void run(StopSignal stop) {
			RAN.add("ran");
		}

	}

}
