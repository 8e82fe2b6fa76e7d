package dev.atexit.autoconfigure;

import java.io.IOException;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.stream.IntStream;

import dev.atexit.ExitCause;
import dev.atexit.ExitGate;
import dev.atexit.ExitHook;
import dev.atexit.ExitRegistry;
import dev.atexit.internal.output.actuator.AtExitEndpoint;
import dev.atexit.internal.output.actuator.ExitMetrics;
import dev.atexit.internal.output.actuator.ExitingShutdownEndpoint;
import io.micrometer.core.instrument.MeterRegistry;
import io.micrometer.core.instrument.simple.SimpleMeterRegistry;
import jakarta.annotation.PostConstruct;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

import org.springframework.aot.generate.DefaultGenerationContext;
import org.springframework.aot.generate.GenerationContext;
import org.springframework.aot.generate.InMemoryGeneratedFiles;
import org.springframework.aot.generate.NameGenerator;
import org.springframework.aot.hint.predicate.RuntimeHintsPredicates;
import org.springframework.beans.factory.FactoryBean;
import org.springframework.beans.factory.annotation.Value;
import org.springframework.beans.factory.support.BeanDefinitionBuilder;
import org.springframework.beans.factory.support.BeanDefinitionRegistry;
import org.springframework.boot.ExitCodeGenerator;
import org.springframework.boot.WebApplicationType;
import org.springframework.boot.actuate.autoconfigure.context.ShutdownEndpointAutoConfiguration;
import org.springframework.boot.actuate.context.ShutdownEndpoint;
import org.springframework.boot.autoconfigure.AutoConfiguration;
import org.springframework.boot.autoconfigure.AutoConfigurations;
import org.springframework.boot.autoconfigure.condition.ConditionalOnMissingBean;
import org.springframework.boot.builder.SpringApplicationBuilder;
import org.springframework.boot.test.context.FilteredClassLoader;
import org.springframework.boot.test.context.runner.ApplicationContextRunner;
import org.springframework.boot.test.system.CapturedOutput;
import org.springframework.context.ApplicationEvent;
import org.springframework.context.ApplicationListener;
import org.springframework.context.ConfigurableApplicationContext;
import org.springframework.context.Lifecycle;
import org.springframework.context.annotation.AnnotationConfigApplicationContext;
import org.springframework.context.annotation.Bean;
import org.springframework.context.aot.ApplicationContextAotGenerator;
import org.springframework.context.event.ContextRefreshedEvent;
import org.springframework.context.support.PropertySourcesPlaceholderConfigurer;
import org.springframework.javapoet.ClassName;
import org.springframework.scheduling.concurrent.ThreadPoolTaskExecutor;

import static org.assertj.core.api.Assertions.assertThat;

class AutoConfigurationTests extends ContextSupport {

	private final ApplicationContextRunner withShutdown = this.runner
		.withConfiguration(AutoConfigurations.of(ShutdownEndpointAutoConfiguration.class))
		.withPropertyValues("management.endpoint.shutdown.access=UNRESTRICTED",
				"management.endpoints.web.exposure.include=*");

	@ParameterizedTest
	@ValueSource(strings = { "false", "FALSE", "off" })
	void itCanBeTurnedOff(String value) {
		this.withShutdown.withPropertyValues("atexit.enabled=" + value).run((context) -> {
			assertThat(context).doesNotHaveBean(ExitRegistry.class).doesNotHaveBean(AtExitEndpoint.class);
			assertThat(context).getBean(ShutdownEndpoint.class).isExactlyInstanceOf(ShutdownEndpoint.class);
		});
	}

	@Test
	void itWorksWithoutActuatorAndMicrometer() {
		this.withShutdown
			.withClassLoader(new FilteredClassLoader("org.springframework.boot.actuate.endpoint", "io.micrometer"))
			.run((context) -> assertThat(context).hasSingleBean(ExitRegistry.class)
				.doesNotHaveBean("atExitEndpoint")
				.doesNotHaveBean("atExitMetrics"));
	}

	@Test
	void itWorksWithoutQuartzAndBatch() {
		this.runner
			.run((context) -> assertThat(context).hasBean("atExitQuartzTracking").hasBean("atExitBatchTracking"));
		this.runner.withClassLoader(new FilteredClassLoader("org.quartz", "org.springframework.batch"))
			.run((context) -> assertThat(context).hasSingleBean(ExitGate.class)
				.doesNotHaveBean("atExitQuartzTracking")
				.doesNotHaveBean("atExitBatchTracking"));
	}

	@Test
	void aMockedExecutorDoesNotStopTheStart() {
		this.runner.withBean(ThreadPoolTaskExecutor.class, () -> org.mockito.Mockito.mock(ThreadPoolTaskExecutor.class))
			.run((context) -> assertThat(context).hasNotFailed());
	}

	@ParameterizedTest
	@ValueSource(booleans = { false, true })
	void noBeanIsCreatedBeforeSpringCanInjectAndInitialiseIt(boolean primary) {
		this.runner.withPropertyValues("address=there")
			.withBean("client", Client.class)
			.withInitializer((context) -> ((BeanDefinitionRegistry) context).registerBeanDefinition("product",
					BeanDefinitionBuilder.genericBeanDefinition(UntypedFactory.class)
						.addConstructorArgReference("client")
						.setPrimary(primary)
						.getBeanDefinition()))
			.run((context) -> assertThat(context.getBean("product")).isEqualTo("connected to there"));
	}

	@Test
	void aBeanWhoseClassIsAPlaceholderDoesNotStopTheStart() {
		this.withShutdown.withPropertyValues("store.class=java.util.ArrayList")
			.withBean(PropertySourcesPlaceholderConfigurer.class)
			.withInitializer((context) -> ((BeanDefinitionRegistry) context).registerBeanDefinition("store",
					BeanDefinitionBuilder.genericBeanDefinition("${store.class}").getBeanDefinition()))
			.run((context) -> assertThat(context).hasSingleBean(ExitingShutdownEndpoint.class)
				.getBean("store")
				.isEqualTo(List.of()));
	}

	@Test
	void theMetricsFollowTheRegistryAndEightyPercentGetsOneWarning(CapturedOutput output) {
		this.runner.withPropertyValues("atexit.max-hooks=40").run((context) -> {
			MeterRegistry meters = new SimpleMeterRegistry();
			context.getBean(ExitMetrics.class).bindTo(meters);
			IntStream.range(0, 43)
				.forEach((i) -> context.getBean(ExitRegistry.class).tryRegister("upload", saying("upload")));
			assertThat(meters.get("atexit.hooks.pending").gauge().value()).isEqualTo(40);
			assertThat(meters.get("atexit.hooks.limit").gauge().value()).isEqualTo(40);
			assertThat(meters.get("atexit.hooks.refused").functionCounter().count()).isEqualTo(3);
			assertThat(meters.get("atexit.last.exit.status").gauge().value()).isNaN();
		});
		assertThat(output).containsOnlyOnce("32 exit hooks are registered, of at most 40")
			.contains("names are 'upload' (32)");
	}

	@Test
	void aTestRunnersProcessIsNotOursOnAnyThread() {
		try (ConfigurableApplicationContext context = CompletableFuture.supplyAsync(
				() -> new SpringApplicationBuilder(AtExitAutoConfiguration.class).web(WebApplicationType.NONE).run())
			.join()) {
			// This refuses an application that would end the JVM.
			assertThat(exit(context).status()).isZero();
		}
	}

	@Test
	void anAheadOfTimeBuildGetsHintsForHookMethodsAndRunsNoHook() {
		AnnotationConfigApplicationContext context = new AnnotationConfigApplicationContext();
		context.register(AtExitAutoConfiguration.class, MethodHookTests.Methods.class);
		GenerationContext generation = new DefaultGenerationContext(new NameGenerator(ClassName.get(getClass())),
				new InMemoryGeneratedFiles());
		new ApplicationContextAotGenerator().processAheadOfTime(context, generation);
		context.close();
		assertThat(generation.getRuntimeHints())
			.matches(RuntimeHintsPredicates.reflection().onMethodInvocation(MethodHookTests.Base.class, "b"));
		assertThat(RAN).isEmpty();
	}

	@Test
	void aGeneratorThatBacksOffAsSpringBatchsDoesStillCounts() {
		this.runner.withConfiguration(AutoConfigurations.of(Job.class))
			.run((context) -> assertThat(exit(context).status()).isEqualTo(5));
	}

	@Test
	void aShortHookTimeoutDoesNotFailAGenerator() {
		this.runner.withPropertyValues("atexit.hook-timeout=1ms")
			.withBean(ExitCodeGenerator.class,
					() -> () -> new CompletableFuture<Integer>().completeOnTimeout(42, 100, TimeUnit.MILLISECONDS)
						.join())
			.run((context) -> assertThat(exit(context).status()).isEqualTo(42));
	}

	@Test
	void aHookThatClosesAnotherContextIsWaitedFor() {
		this.runner.withBean(ExitHook.class, () -> saying("inner")).run((inner) -> this.runner.run((outer) -> {
			outer.getBean(ExitRegistry.class).register("closes", (exit) -> {
				inner.close();
				throw new IOException();
			});
			assertThat(exit(outer).hooksFailed()).containsExactly("closes");
			assertThat(RAN).containsExactly("inner");
		}));
	}

	@Test
	void aStopAtTheEndOfTheRefreshIsNoExit() {
		ApplicationListener<ApplicationEvent> stopper = (event) -> {
			if (event instanceof ContextRefreshedEvent refreshed) {
				((Lifecycle) refreshed.getApplicationContext()).stop();
			}
		};
		try (ConfigurableApplicationContext context = new SpringApplicationBuilder(AtExitAutoConfiguration.class)
			.web(WebApplicationType.NONE)
			.listeners(stopper)
			.run()) {
			assertThat(exit(context).cause()).isEqualTo(ExitCause.REQUESTED);
		}
	}

	static class Client {

		@Value("${address}")
		String address;

		String state = "not initialised";

		@PostConstruct
		void connect() {
			this.state = "connected to " + this.address;
		}

	}

	/** Only an instance can tell its product's type, so a search by type creates one. */
	record UntypedFactory<T>(Client client) implements FactoryBean<T> {

		@Override
		@SuppressWarnings("unchecked")
		public T getObject() {
			return (T) this.client.state;
		}

		@Override
		public Class<?> getObjectType() {
			return String.class;
		}

	}

	@AutoConfiguration(after = AtExitAutoConfiguration.class)
	static class Job {

		@Bean
		@ConditionalOnMissingBean(ExitCodeGenerator.class)
		ExitCodeGenerator job() {
			return () -> 5;
		}

	}

}
