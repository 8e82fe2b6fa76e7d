package dev.atexit.autoconfigure;

import java.time.Duration;

import dev.atexit.ExitPhase;
import dev.atexit.StopSignal;
import dev.atexit.Worker;
import dev.atexit.process.App;
import org.jspecify.annotations.Nullable;
import org.junit.jupiter.api.Nested;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.mockito.ArgumentMatchers;
import org.mockito.Mockito;

import org.springframework.boot.autoconfigure.AutoConfigurations;
import org.springframework.boot.test.context.SpringBootTest;
import org.springframework.boot.test.context.runner.ApplicationContextRunner;
import org.springframework.boot.test.system.CapturedOutput;
import org.springframework.context.ConfigurableApplicationContext;
import org.springframework.context.SmartLifecycle;
import org.springframework.context.annotation.Bean;
import org.springframework.scheduling.concurrent.ThreadPoolTaskExecutor;
import org.springframework.scheduling.concurrent.ThreadPoolTaskScheduler;
import org.springframework.test.context.bean.override.mockito.MockReset;
import org.springframework.test.context.bean.override.mockito.MockitoBean;

import static org.assertj.core.api.Assertions.assertThat;

/** Workers among the beans that they depend on. */
class WorkerOrderTests extends ContextSupport {

	private final ApplicationContextRunner workers = this.runner
		.withConfiguration(AutoConfigurations.of(AtExitWorkerAutoConfiguration.class));

	private static ApplicationContextRunner withWorker(ApplicationContextRunner runner, String name, ExitPhase phase,
			String... dependencies) {
		return runner.withBean(name, Worker.class, () -> new Worker() {

			@Override
			public void run(StopSignal stop) throws InterruptedException {
				stop.sleep(Duration.ofHours(1));
				RAN.add(name);
			}

			@Override
			public ExitPhase stopPhase() {
				return phase;
			}

		}, (definition) -> definition.setDependsOn(dependencies));
	}

	private ApplicationContextRunner withClient(int phase) {
		return this.workers.withBean("client", App.Client.class, () -> new App.Client(phase, () -> RAN.add("client")));
	}

	@Test
	void anEarlyWorkerStopsBeforeAClientOfTheSamePhase() {
		withWorker(withClient(SmartLifecycle.DEFAULT_PHASE), "fetcher", ExitPhase.BEFORE_DRAIN, "client")
			.run((context) -> {
				context.stop();
				context.start();
				context.pause();
				assertThat(RAN).containsExactly("fetcher", "client", "fetcher", "client");
			});
	}

	@Test
	void theStartNamesTheWorkersAndWarnsOfOneThatDependsOnAnEarlyOne(CapturedOutput output) {
		withWorker(withWorker(this.workers, "sink", ExitPhase.BEFORE_DRAIN), "source", ExitPhase.AFTER_DRAIN, "sink")
			.run(ConfigurableApplicationContext::close);
		assertThat(output).contains("Starting the workers 'sink', 'source'", "The worker 'source' depends on 'sink'");
	}

	@ParameterizedTest
	@CsvSource({ "client,2147483647,true", "client,0,false", "pool,0,false", "scheduler,0,true",
			"lateScheduler,0,false" })
	void itWarnsOfABeanThatTheDrainStops(String bean, int phase, boolean warns, CapturedOutput output) {
		ApplicationContextRunner beans = withClient(phase).withBean("pool", ThreadPoolTaskExecutor.class)
			.withBean("scheduler", ThreadPoolTaskScheduler.class)
			.withBean("lateScheduler", ThreadPoolTaskScheduler.class, ThreadPoolTaskScheduler::new,
					(definition) -> definition.getPropertyValues().add("acceptTasksAfterContextClose", true));
		withWorker(beans, "writer", ExitPhase.AFTER_DRAIN, bean).run(ConfigurableApplicationContext::close);
		assertThat(output.getAll().matches("(?s).*'writer' depends on '" + bean + "'.*BEFORE_DRAIN.*"))
			.isEqualTo(warns);
	}

	@Test
	void aBeanMethodMayReturnNull() {
		this.workers.withUserConfiguration(Absent.class).run((context) -> assertThat(exit(context).clean()).isTrue());
	}

	static class Absent {

		@Bean
		@Nullable Worker absent() {
			return null;
		}

	}

	@Nested
	@SpringBootTest(classes = AtExitWorkerAutoConfiguration.class, properties = "spring.main.web-application-type=none")
	class Mocked {

		@MockitoBean(reset = MockReset.NONE)
		Worker worker;

		@Test
		void aMockIsRun() throws Exception {
			Mockito.verify(this.worker, Mockito.timeout(60_000)).run(ArgumentMatchers.any());
		}

	}

}
