package dev.atexit.autoconfigure;

import java.util.OptionalInt;
import java.util.concurrent.CountDownLatch;
import java.util.stream.IntStream;

import dev.atexit.AbortHandler;
import dev.atexit.ApplicationExit;
import dev.atexit.AtExit;
import dev.atexit.Exit;
import dev.atexit.ExitHook;
import dev.atexit.ExitHookLimitException;
import dev.atexit.ExitPhase;
import dev.atexit.ExitRegistry;
import dev.atexit.HookOptions;
import dev.atexit.internal.hooks.PendingHook;
import dev.atexit.test.ExitTester;
import org.junit.jupiter.api.Test;

import org.springframework.aop.MethodBeforeAdvice;
import org.springframework.aop.framework.ProxyFactory;
import org.springframework.beans.factory.BeanCreationException;
import org.springframework.beans.factory.FactoryBean;
import org.springframework.beans.factory.ObjectProvider;
import org.springframework.beans.factory.config.AbstractFactoryBean;
import org.springframework.beans.factory.config.BeanPostProcessor;
import org.springframework.boot.LazyInitializationBeanFactoryPostProcessor;
import org.springframework.boot.test.context.runner.ApplicationContextRunner;
import org.springframework.boot.test.system.CapturedOutput;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Lazy;
import org.springframework.context.annotation.Scope;
import org.springframework.core.Ordered;
import org.springframework.core.annotation.Order;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.tuple;

class HookBeanTests extends ContextSupport {

	@Test
	void aBeansHookRunsBeforeThoseOfTheBeansItInjects() {
		this.runner.withUserConfiguration(Chain.class)
			.run((context) -> assertThat(exit(context).hooksRun()).containsExactly("independent", "service", "store"));
	}

	@Test
	void concurrentHooksOverlapExceptAlongTheBeanGraph() {
		this.runner.withUserConfiguration(ConcurrentChain.class).run((context) -> {
			assertThat(exit(context).status()).isZero();
			assertThat(RAN).containsExactly("service", "store");
		});
	}

	@Test
	void optionsComeFromTheBeanMethodOrTheClass() {
		this.runner.withUserConfiguration(Options.class)
			.withPropertyValues("limit=7")
			.run((context) -> assertThat(pending(context))
				.extracting(PendingHook::name, (hook) -> hook.options().getPhase(), (hook) -> hook.options().getOrder(),
						(hook) -> hook.timeout().toSeconds())
				.containsExactly(tuple("overridden", ExitPhase.BEFORE_DRAIN, 1, 7L),
						tuple("ordered", ExitPhase.AFTER_DRAIN, 2, 10L),
						tuple("annotated", ExitPhase.AFTER_CLOSE, 3, 5L)));
	}

	@Test
	void aHookIsCalledThroughItsProxyAndCancelledByIt() {
		ApplicationContextRunner proxied = this.runner
			.withBean("proxier", BeanPostProcessor.class, () -> new BeanPostProcessor() {

				@Override
				public Object postProcessAfterInitialization(Object bean, String name) {
					if (!(bean instanceof Annotated)) {
						return bean;
					}
					ProxyFactory factory = new ProxyFactory(bean);
					factory.addAdvice((MethodBeforeAdvice) (method, arguments, target) -> RAN.add("advice"));
					return factory.getProxy();
				}

			})
			.withBean(Annotated.class);
		proxied.run((context) -> assertThat(context.getBean(ExitRegistry.class).cancel(context.getBean(ExitHook.class)))
			.isOne());
		proxied.withUserConfiguration(Chain.class).run(ContextSupport::exit);
		assertThat(RAN).endsWith("store", "advice", "annotated");
	}

	@Test
	void globalLazyInitialisationLosesNoHook() {
		this.runner
			.withInitializer(
					(context) -> context.addBeanFactoryPostProcessor(new LazyInitializationBeanFactoryPostProcessor()))
			.withUserConfiguration(Chain.class, MethodHookTests.Methods.class)
			.run((context) -> assertThat(exit(context).hooksRun()).hasSize(6));
	}

	@Test
	void aFactorysProductAndAReadyMadeSingletonAreHooksAndOtherScopesAreNot(CapturedOutput output) {
		this.runner.withUserConfiguration(Oddities.class)
			.withInitializer((context) -> context.getBeanFactory().registerSingleton("readyMade", saying("ready-made")))
			.run((context) -> {
				context.getBean("prototype");
				context.getBean("prototype");
				assertThat(exit(context).hooksRun()).containsExactlyInAnyOrder("product", "readyMade");
			});
		assertThat(output).containsOnlyOnce("'prototype' is not a singleton");
	}

	@Test
	void theStarterTakesNoPlace() {
		ApplicationContextRunner full = this.runner.withPropertyValues("atexit.max-hooks=32");
		for (int i = 0; i < 32; i++) {
			full = full.withBean("hook" + i, ExitHook.class, () -> saying("hook"));
		}
		full.run((context) -> assertThat(exit(context).hooksRun()).hasSize(32));
		full.withUserConfiguration(Chain.class)
			.run((context) -> assertThat(context).getFailure().hasRootCauseInstanceOf(ExitHookLimitException.class));
	}

	@Test
	void aBeanThatFailsWithoutFailingTheStartIsNoExit() {
		this.runner.withUserConfiguration(Chain.class, Fallback.class).run((context) -> {
			assertThat(RAN).containsExactly("fell back");
			assertThat(exit(context).hooksRun()).hasSize(3);
		});
	}

	@Test
	void aHookMayCloseTheContext() {
		this.runner.withUserConfiguration(Chain.class).run((context) -> {
			context.getBean(ExitRegistry.class)
				.register("closes", HookOptions.defaults().phase(ExitPhase.BEFORE_DRAIN), (exit) -> context.close());
			assertThat(exit(context).status()).isZero();
			assertThat(RAN).hasSize(3);
		});
	}

	@Test
	void abortHandlersRunByOrderAndTheContextClosesWithoutHooks() {
		this.runner.withUserConfiguration(Chain.class, Handlers.class).run((context) -> {
			assertThat(ExitTester.of(context.getBean(ApplicationExit.class)).abort("why").status()).isEqualTo(21);
			assertThat(RAN).isEmpty();
			assertThat(context.isActive()).isFalse();
		});
	}

	@Test
	void optionsWithoutAHookStopTheStart() {
		assertStops(this.runner.withBean("odd", NoHook.class), "'odd'", "is no ExitHook");
	}

	@Test
	void theStartWarnsOfAnUnmatchedNameAndOfATimeoutThatCannotFit(CapturedOutput output) {
		this.runner.withBean("slow", Misfit.class).run(ContextSupport::exit);
		assertThat(output).containsOnlyOnce("after 'nobody', but no pending hook")
			.containsOnlyOnce("cannot fit the 25.0 s that atexit.deadline leaves them: 'slow' (60.0 s)");
	}

	@Test
	void theSummaryOfManyHooksShowsTheFailedAndTheSlowestAsText(CapturedOutput output) {
		this.runner.run((context) -> {
			ExitRegistry registry = context.getBean(ExitRegistry.class);
			registry.register("two\nlines\u001b", (exit) -> Integer.parseInt("x"));
			IntStream.range(0, 500).forEach((i) -> registry.register("quick", saying("quick")));
		});
		assertThat(output).contains("Of 501 hooks, 1 did not end well")
			.containsPattern("two lines +failed +\\d+ ms")
			.doesNotContain("\u001b");
		assertThat(output.toString().lines().filter((line) -> line.contains("quick"))).hasSize(19);
	}

	static class Chain {

		@Bean
		ExitHook service(String plain) {
			return saying("service");
		}

		@Bean
		String plain(ExitHook store) {
			return "a bean without a hook";
		}

		@Bean
		ExitHook store() {
			return saying("store");
		}

		@Bean
		ExitHook independent() {
			return saying("independent");
		}

	}

	static class ConcurrentChain {

		private final CountDownLatch passedOver = new CountDownLatch(1);

		/** The last in the run order, so it starts only once the store had its chance. */
		@Bean
		@AtExit(concurrent = true)
		ExitHook independent() {
			return (exit) -> this.passedOver.countDown();
		}

		@Bean
		@AtExit(concurrent = true)
		ExitHook service(String plain) {
			return (exit) -> {
				this.passedOver.await();
				RAN.add("service");
			};
		}

		@Bean
		String plain(ExitHook store) {
			return "a bean without a hook";
		}

		@Bean
		@AtExit(concurrent = true)
		ExitHook store() {
			return saying("store");
		}

	}

	static class Options {

		@Bean
		Annotated annotated() {
			return new Annotated();
		}

		@Bean
		@Order(1)
		@AtExit(phase = ExitPhase.BEFORE_DRAIN, timeout = "${limit}")
		Annotated overridden() {
			return new Annotated();
		}

		@Bean
		OrderedHook ordered() {
			return new OrderedHook(2);
		}

	}

	@Order(3)
	@AtExit(phase = ExitPhase.AFTER_CLOSE, timeout = "5s")
	static class Annotated implements ExitHook {

		@Override
		public void onExit(Exit exit) {
			RAN.add("annotated");
		}

	}

	record OrderedHook(int getOrder) implements ExitHook, Ordered {

		@Override
		public void onExit(Exit exit) {
			RAN.add("ordered");
		}

	}

	@AtExit(timeout = "1m", after = "nobody")
	static class Misfit extends Annotated {

	}

	@AtExit
	static class NoHook {

	}

	static class Oddities {

		@Bean
		@Scope("prototype")
		ExitHook prototype() {
			return saying("prototype");
		}

		@Bean
		FactoryBean<ExitHook> product() {
			return new AbstractFactoryBean<>() {

				@Override
				public Class<?> getObjectType() {
					return ExitHook.class;
				}

				@Override
				protected ExitHook createInstance() {
					return saying("product");
				}

			};
		}

	}

	static class Fallback {

		@Bean
		@Lazy
		Integer broken() {
			return Integer.valueOf("x");
		}

		@Bean
		Boolean user(ObjectProvider<Integer> broken) {
			try {
				return broken.getObject() > 0;
			}
			catch (BeanCreationException ex) {
				return RAN.add("fell back");
			}
		}

	}

	static class Handlers {

		@Bean
		AbortHandler unordered() {
			return (abort) -> OptionalInt.of(22);
		}

		@Bean
		@Order(1)
		AbortHandler ordered() {
			return (abort) -> OptionalInt.of(21);
		}

	}

}
