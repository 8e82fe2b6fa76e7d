package dev.atexit.autoconfigure;

import java.io.IOException;
import java.util.concurrent.CompletableFuture;

import dev.atexit.ApplicationExit;
import dev.atexit.AtExit;
import dev.atexit.Exit;
import dev.atexit.test.ExitOutcome;
import dev.atexit.test.ExitTester;
import kotlin.Unit;
import kotlin.coroutines.Continuation;
import kotlinx.coroutines.CompletableJob;
import kotlinx.coroutines.DelayKt;
import kotlinx.coroutines.Job;
import kotlinx.coroutines.JobKt;
import org.junit.jupiter.api.Test;

import org.springframework.boot.autoconfigure.AutoConfigurations;
import org.springframework.boot.test.context.runner.ApplicationContextRunner;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

/** The methods here are what Kotlin makes of {@code suspend fun f() = delay(millis)}. */
class SuspendingHookTests {

	private final ApplicationContextRunner runner = new ApplicationContextRunner()
		.withConfiguration(AutoConfigurations.of(AtExitAutoConfiguration.class))
		.withBean("buffer", Buffer.class);

	@Test
	void aSuspendFunctionIsAwaitedAndIsCancelledAtItsTimeout() {
		this.runner.run((context) -> {
			Buffer buffer = context.getBean(Buffer.class);
			ExitOutcome outcome = ExitTester.of(context.getBean(ApplicationExit.class)).exit(0, "test");
			assertThat(outcome.hooksRun()).containsExactly("buffer.fail", "buffer.flush", "buffer.hang");
			assertThat(outcome.hooksFailed()).containsExactly("buffer.fail", "buffer.hang");
			assertThat(outcome.failures().get(0)).isInstanceOf(IOException.class);
			assertThat(buffer.flushWasOver).isTrue();
			await().until(buffer.hanging::isCancelled);
		});
	}

	@Test
	void aJobThatAHookReturnsIsAwaitedAndIsCancelledAtItsTimeout() {
		new ApplicationContextRunner().withConfiguration(AutoConfigurations.of(AtExitAutoConfiguration.class))
			.withBean("jobs", Jobs.class)
			.run((context) -> {
				Jobs jobs = context.getBean(Jobs.class);
				ExitOutcome outcome = ExitTester.of(context.getBean(ApplicationExit.class)).exit(0, "test");
				assertThat(outcome.hooksRun()).hasSize(3);
				assertThat(outcome.hooksFailed()).containsExactly("jobs.fail", "jobs.hang");
				await().until(jobs.hanging::isCancelled);
			});
	}

	static class Jobs {

		final Job hanging = JobKt.Job(null);

		@AtExit
		public Job fail() {
			CompletableJob job = JobKt.Job(null);
			CompletableFuture.runAsync(() -> job.completeExceptionally(new IOException("it broke")));
			return job;
		}

		@AtExit
		public Job flush() {
			CompletableJob job = JobKt.Job(null);
			CompletableFuture.runAsync(job::complete);
			return job;
		}

		@AtExit(timeout = "200ms")
		public Job hang() {
			return this.hanging;
		}

	}

	static class Buffer {

		volatile Job flushing;

		volatile Job hanging;

		volatile boolean flushWasOver;

		@AtExit
		public Object fail(Continuation<? super Unit> continuation) throws IOException {
			throw new IOException("it broke");
		}

		@AtExit
		public Object flush(Exit exit, Continuation<? super Unit> continuation) {
			this.flushing = continuation.getContext().get(Job.Key);
			return DelayKt.delay(100, continuation);
		}

		@AtExit(timeout = "200ms")
		public Object hang(Continuation<? super Unit> continuation) {
			this.flushWasOver = this.flushing.isCompleted();
			this.hanging = continuation.getContext().get(Job.Key);
			return DelayKt.delay(Long.MAX_VALUE, continuation);
		}

	}

}
