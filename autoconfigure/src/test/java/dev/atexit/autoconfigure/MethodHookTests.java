package dev.atexit.autoconfigure;

import java.io.IOException;
import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionStage;
import java.util.concurrent.Flow;
import java.util.concurrent.TimeUnit;

import dev.atexit.AtExit;
import dev.atexit.Exit;
import dev.atexit.test.ExitOutcome;
import org.junit.jupiter.api.Test;
import org.reactivestreams.FlowAdapters;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;

import org.springframework.aop.framework.ProxyFactory;
import org.springframework.core.annotation.Order;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

class MethodHookTests extends ContextSupport {

	@Test
	void methodsRunByOrderAndThenByName() {
		this.runner.withBean("bean", Methods.class)
			.run((context) -> assertThat(exit(context).hooksRun()).containsExactly("bean.ordered", "bean.a", "bean.b"));
		assertThat(RAN).containsExactly("ordered", "a", "b REQUESTED");
	}

	@Test
	void whatAMethodReturnsIsAwaitedAndItsFailureCounts() {
		this.runner.withBean("bean", Asynchronous.class).run((context) -> {
			ExitOutcome outcome = exit(context);
			assertThat(outcome.hooksFailed()).containsExactly("bean.failingFlux", "bean.never");
			assertThat(outcome.failures().get(0)).isInstanceOf(IOException.class);
			await().until(() -> RAN.remove("cancelled"));
			assertThat(RAN).containsExactly("flow", "mono", "stage");
		});
	}

	@Test
	void aWrongSignatureStopsTheStartAndNamesTheMethod() {
		assertStops(this.runner.withBean(WrongParameter.class), "WrongParameter.flush", "dev.atexit.Exit");
		assertStops(this.runner.withBean(Static.class), "Static.flush is static");
	}

	@Test
	void aMethodThatTheProxyCannotReachStopsTheStart() {
		assertStops(this.runner.withBean(Methods.class, () -> (Methods) new ProxyFactory(new Methods()).getProxy()),
				"Methods.a cannot be called through the bean's proxy");
	}

	static class Base {

		@AtExit
		void b(Exit exit) {
			RAN.add("b " + exit.cause());
		}

	}

	static class Methods extends Base {

		@AtExit
		private void a() {
			RAN.add("a");
		}

		@AtExit
		@Order(1)
		public boolean ordered() {
			return RAN.add("ordered");
		}

	}

	static class Asynchronous {

		private static final Duration LATER = Duration.ofMillis(20);

		@AtExit
		Flux<String> failingFlux() {
			return Flux.just("item").concatWith(Flux.error(new IOException()));
		}

		@AtExit
		Flow.Publisher<Long> flow() {
			return FlowAdapters.toFlowPublisher(Mono.delay(LATER).doOnNext((item) -> RAN.add("flow")));
		}

		@AtExit
		Mono<Long> mono() {
			return Mono.delay(LATER).doOnNext((item) -> RAN.add("mono"));
		}

		@AtExit(timeout = "200ms")
		Mono<Object> never() {
			return Mono.never().doOnCancel(() -> RAN.add("cancelled"));
		}

		@AtExit
		CompletionStage<Void> stage() {
			return CompletableFuture
				.runAsync(() -> RAN.add("stage"), CompletableFuture.delayedExecutor(20, TimeUnit.MILLISECONDS))
				.minimalCompletionStage();
		}

	}

	static class WrongParameter {

		@AtExit
		void flush(String text) {
			RAN.add(text);
		}

	}

	static class Static {

		@AtExit
		static void flush() {
			RAN.add("static");
		}

	}

}
