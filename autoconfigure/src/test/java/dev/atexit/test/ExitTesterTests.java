package dev.atexit.test;

import java.io.IOException;
import java.util.List;
import java.util.OptionalInt;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.Stream;

import dev.atexit.ApplicationExit;
import dev.atexit.ExitCause;
import dev.atexit.ExitCodes;
import dev.atexit.ExitHooks;
import dev.atexit.ExitPhase;
import dev.atexit.ExitRequestedException;
import dev.atexit.ExitScope;
import dev.atexit.HookOptions;
import dev.atexit.autoconfigure.AtExitAutoConfiguration;
import org.junit.jupiter.api.Test;

import org.springframework.boot.autoconfigure.AutoConfigurations;
import org.springframework.boot.test.context.runner.ApplicationContextRunner;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatExceptionOfType;
import static org.awaitility.Awaitility.await;

class ExitTesterTests {

	private final ExitTester tester = ExitTester.create();

	@Test
	void aCodeThatTheApplicationChoseIsStillClean() {
		ExitOutcome outcome = this.tester.exit(75, "try again");
		assertThat(outcome.clean()).isTrue();
		assertThat(outcome.cutOff()).isEmpty();
		assertThat(outcome.notFinished()).isEmpty();
		assertThat(outcome.duration()).isPositive();
	}

	@Test
	void itWaitsForTheBacklogOfAPoolThatIsABean() {
		AtomicInteger sent = new AtomicInteger();
		new ApplicationContextRunner().withConfiguration(AutoConfigurations.of(AtExitAutoConfiguration.class))
			.withBean("mails", ExecutorService.class, () -> Executors.newFixedThreadPool(2))
			.run((context) -> {
				for (int i = 0; i < 10; i++) {
					context.getBean("mails", ExecutorService.class).submit(() -> {
						Thread.sleep(50);
						return sent.incrementAndGet();
					});
				}
				assertThat(ExitTester.of(context.getBean(ApplicationExit.class)).exit(0, "test").clean()).isTrue();
				assertThat(sent).hasValue(10);
			});
	}

	@Test
	void anAbortIsNotClean() {
		assertThat(this.tester.abort("corrupt").clean()).isFalse();
	}

	@Test
	void anExitWithoutAContextRunsTheHooks() {
		IOException failure = new IOException("disk");
		this.tester.registry().register("second", ExitHooks.flush(() -> {
			throw failure;
		}));
		this.tester.registry().register("first", (exit) -> this.tester.applicationExit().exit(0, "joins"));
		ExitOutcome outcome = this.tester.exit(0, "r".repeat(999) + "😀");
		assertThat(outcome.status()).isEqualTo(ExitCodes.HOOK_FAILED);
		assertThat(outcome.cause()).isEqualTo(ExitCause.REQUESTED);
		assertThat(outcome.reason()).isEqualTo("r".repeat(999));
		assertThat(outcome.hooksRun()).containsExactly("first", "second");
		assertThat(outcome.hooksFailed()).containsExactly("second");
		assertThat(outcome.failures()).containsExactly(failure);
		assertThat(outcome.aborted()).isFalse();
		assertThat(outcome.clean()).isFalse();
	}

	@Test
	void anAbortRunsTheHandlersAndNoHook() {
		this.tester.registry().register("hook", ExitHooks.flush(System.out));
		ExitOutcome outcome = this.tester.withAbortHandler((abort) -> OptionalInt.of(abort.reason().length()))
			.abort("corrupt");
		assertThat(outcome.status()).isEqualTo(7);
		assertThat(outcome.reason()).isEqualTo("corrupt");
		assertThat(outcome.aborted()).isTrue();
		assertThat(outcome.hooksRun()).isEmpty();
	}

	@Test
	void anExitThatTheCodeUnderTestBeginsIsAwaited() {
		assertThatExceptionOfType(ExitRequestedException.class)
			.isThrownBy(() -> this.tester.applicationExit().exit(-1, "bad"))
			.extracting(ExitRequestedException::getCode)
			.isEqualTo(255);
		assertThat(this.tester.awaitExit().status()).isEqualTo(255);
	}

	@Test
	void theExitWaitsForAScopeThatIsClosing() throws Exception {
		List<String> ran = new CopyOnWriteArrayList<>();
		CountDownLatch closing = new CountDownLatch(1);
		CountDownLatch exiting = new CountDownLatch(1);
		ExitScope scope = this.tester.registry().openScope("job");
		scope.register("second", (exit) -> ran.add("scope's second"));
		scope.register("first", (exit) -> {
			closing.countDown();
			exiting.await();
			await().until(() -> Thread.getAllStackTraces()
				.values()
				.stream()
				.flatMap(Stream::of)
				.anyMatch((frame) -> frame.getMethodName().equals("awaitClosingScopes")));
			ran.add("scope's first");
		});
		this.tester.registry().register("lease", (exit) -> ran.add("lease"));
		this.tester.registry()
			.register("signal", HookOptions.defaults().phase(ExitPhase.BEFORE_DRAIN), (exit) -> exiting.countDown());
		CompletableFuture.runAsync(scope::close);
		closing.await();
		assertThat(this.tester.exit(0, "now").status()).isZero();
		assertThat(ran).containsExactly("scope's first", "scope's second", "lease");
	}

}
