package dev.atexit.process.comparison;

import java.util.Map;
import java.util.concurrent.Executor;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.ForkJoinPool;
import java.util.concurrent.TimeUnit;
import java.util.function.Supplier;

import dev.atexit.process.App;
import dev.atexit.process.ChildJvmSupport;
import dev.atexit.process.Part;
import dev.atexit.process.TestExecutors;
import dev.atexit.process.comparison.ScenarioWork.Place;
import dev.atexit.process.comparison.ScenarioWork.Policy;
import jakarta.annotation.PreDestroy;
import org.slf4j.MDC;
import reactor.core.publisher.Mono;
import reactor.core.scheduler.Schedulers;

import org.springframework.beans.factory.DisposableBean;
import org.springframework.boot.task.SimpleAsyncTaskExecutorCustomizer;
import org.springframework.boot.task.SimpleAsyncTaskSchedulerCustomizer;
import org.springframework.core.task.SimpleAsyncTaskExecutor;
import org.springframework.core.task.TaskDecorator;
import org.springframework.core.task.TaskExecutor;
import org.springframework.scheduling.annotation.EnableScheduling;
import org.springframework.scheduling.concurrent.ThreadPoolTaskExecutor;
import org.springframework.util.function.SingletonSupplier;

/** Builds the real component behind each {@link Place}. */
final class ScenarioExecutors {

	private final App app;

	private final boolean decorated;

	ScenarioExecutors(App app, Scenario scenario) {
		this.app = app;
		this.decorated = scenario.decorated();
		if (this.decorated) {
			app.bean("decorator", TaskDecorator.class, MdcDecorator::new);
		}
	}

	/** The test's side: the jars and the properties. */
	static void setUp(ChildJvmSupport jvms, Scenario scenario) {
		jvms.set("spring.task.execution.pool.core-size=2", "spring.task.scheduling.pool.size=2",
				"spring.batch.job.enabled=false", "spring.task.execution.mode=force",
				"spring.threads.virtual.enabled=" + scenario.has((work) -> work.place().needsVirtualThreads()));
		scenario.works().forEach((work) -> setUp(jvms, work.place(), work.policy()));
		if (scenario.way() == Scenario.Way.ENDPOINT) {
			jvms.use(Part.ACTUATOR);
			jvms.set("management.endpoint.shutdown.access=unrestricted", "spring.jmx.enabled=true",
					"management.endpoints.jmx.exposure.include=shutdown");
		}
	}

	private static void setUp(ChildJvmSupport jvms, Place place, Policy policy) {
		switch (place) {
			case POOL, VIRTUAL -> setPolicy(jvms, "execution", policy);
			case SCHEDULER, VIRTUAL_SCHEDULER -> setPolicy(jvms, "scheduling", policy);
			case QUARTZ -> {
				jvms.use(Part.QUARTZ);
				jvms.set("spring.quartz.wait-for-jobs-to-complete-on-shutdown=" + (policy != Policy.NONE),
						"spring.quartz.properties.org.quartz.scheduler.interruptJobsOnShutdownWithWait="
								+ (policy == Policy.INTERRUPT));
			}
			case BATCH -> {
				jvms.use(Part.BATCH, Part.JDBC);
				setPolicy(jvms, "execution", policy);
			}
			case JMS -> jvms.use(Part.JMS);
			case REQUEST -> jvms.use(Part.SERVLET);
			case REACTOR -> jvms.use(Part.REACTOR);
			default -> jvms.use();
		}
	}

	private static void setPolicy(ChildJvmSupport jvms, String executor, Policy policy) {
		String key = "spring.task." + executor + ".shutdown.await-termination";
		jvms.set(key + "=" + policy.awaits(), key + "-period=" + ((policy.period > 0) ? policy.period + "ms" : ""));
	}

	/** The child's side: adds the beans, and returns the way to hand them work. */
	Executor add(ScenarioWork work) {
		Policy policy = work.policy();
		return switch (work.place()) {
			case POOL, VIRTUAL -> addBootsExecutor(policy);
			case SIMPLE -> addSimple(policy);
			case SCHEDULER, VIRTUAL_SCHEDULER -> addBootsScheduler(policy);
			case QUARTZ -> ScenarioComponents.QuartzJob.addTo(this.app);
			case BATCH -> ScenarioComponents.BatchJob.addTo(this.app, addBootsExecutor(policy));
			case JMS -> ScenarioComponents.Listener.addTo(this.app, addSimple(policy));
			case REQUEST -> ScenarioComponents.Requests.addTo(this.app);
			case JDK_POOL -> addPool(work, Executors.newFixedThreadPool(2));
			case JDK_SCHEDULER -> addPool(work, Executors.newScheduledThreadPool(2));
			case PRIVATE_POOL -> addOwner(work, Executors.newFixedThreadPool(2));
			case WRAPPED_POOL -> addWrapped(policy);
			case COMMON_POOL -> ForkJoinPool.commonPool();
			case REACTOR -> (task) -> Mono.fromRunnable(task).subscribeOn(Schedulers.boundedElastic()).subscribe();
			case THREAD_PER_TASK -> {
				this.app.bean("threadPerTask", ExecutorService.class, TestExecutors::threadPerTask);
				yield named("threadPerTask");
			}
			case THREAD, DAEMON -> (task) -> App.thread("bare", work.place() == Place.DAEMON, task::run);
		};
	}

	/** Looks it up once, as an injection does: a closed context hands out no bean. */
	private Executor named(String bean) {
		Supplier<Executor> executor = SingletonSupplier.of(() -> this.app.context().getBean(bean, Executor.class));
		return (task) -> executor.get().execute(task);
	}

	private Executor addBootsExecutor(Policy policy) {
		this.app.bean("cancelsTasks", SimpleAsyncTaskExecutorCustomizer.class,
				() -> (executor) -> executor.setCancelRemainingTasksOnClose(policy == Policy.CANCEL));
		return named("applicationTaskExecutor");
	}

	private Executor addBootsScheduler(Policy policy) {
		this.app.source(Scheduling.class)
			.bean("cancelsRuns", SimpleAsyncTaskSchedulerCustomizer.class,
					() -> (scheduler) -> scheduler.setCancelRemainingTasksOnClose(policy == Policy.CANCEL));
		return named("taskScheduler");
	}

	private Executor addSimple(Policy policy) {
		SimpleAsyncTaskExecutor executor = new SimpleAsyncTaskExecutor("simple-");
		executor.setTaskTerminationTimeout(policy.period);
		executor.setCancelRemainingTasksOnClose(policy == Policy.CANCEL);
		if (this.decorated) {
			executor.setTaskDecorator(new MdcDecorator());
		}
		this.app.bean("simple", SimpleAsyncTaskExecutor.class, () -> executor);
		return executor;
	}

	private Executor addPool(ScenarioWork work, ExecutorService pool) {
		this.app.bean(work.name() + "Pool", ExecutorService.class, () -> pool);
		return addOwner(work, pool);
	}

	private Executor addOwner(ScenarioWork work, ExecutorService pool) {
		this.app.bean(work.name() + "PoolOwner", PoolOwner.class, () -> new PoolOwner(pool, work.policy()));
		return pool;
	}

	private Executor addWrapped(Policy policy) {
		ThreadPoolTaskExecutor pool = new ThreadPoolTaskExecutor();
		pool.setCorePoolSize(2);
		pool.setWaitForTasksToCompleteOnShutdown(policy.awaits());
		pool.setAwaitTerminationMillis(policy.period);
		if (this.decorated) {
			pool.setTaskDecorator(new MdcDecorator());
		}
		pool.initialize();
		this.app.bean("wrapper", Wrapper.class, () -> new Wrapper(pool));
		return named("wrapper");
	}

	@EnableScheduling
	static class Scheduling {

	}

	/** Carries the logging context over to the task's thread. */
	static class MdcDecorator implements TaskDecorator {

		@Override
		public Runnable decorate(Runnable task) {
			Map<String, String> context = MDC.getCopyOfContextMap();
			return () -> {
				MDC.setContextMap((context != null) ? context : Map.of());
				try {
					task.run();
				}
				finally {
					MDC.clear();
				}
			};
		}

	}

	/** Shuts a JDK pool down as the policy says. */
	record PoolOwner(ExecutorService pool, Policy policy) {

		@PreDestroy
		void shutDown() throws InterruptedException {
			if (this.policy == Policy.INTERRUPT) {
				this.pool.shutdownNow();
			}
			else if (this.policy.awaits()) {
				this.pool.shutdown();
				this.pool.awaitTermination(this.policy.period, TimeUnit.MILLISECONDS);
			}
		}

	}

	/** An executor bean around a pool that is no bean, as JHipster generates it. */
	static class Wrapper implements TaskExecutor, DisposableBean {

		private final ThreadPoolTaskExecutor pool;

		Wrapper(ThreadPoolTaskExecutor pool) {
			this.pool = pool;
		}

		@Override
		public void execute(Runnable task) {
			this.pool.execute(task);
		}

		@Override
		public void destroy() {
			this.pool.destroy();
		}

	}

}
