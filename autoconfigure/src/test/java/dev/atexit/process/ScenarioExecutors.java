package dev.atexit.process;

import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.Executor;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.ForkJoinPool;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.ThreadFactory;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicReference;

import jakarta.jms.ConnectionFactory;
import jakarta.jms.TextMessage;
import org.jspecify.annotations.Nullable;
import org.quartz.InterruptableJob;
import org.quartz.JobBuilder;
import org.quartz.JobExecutionContext;
import org.quartz.Scheduler;
import org.quartz.SchedulerException;
import org.quartz.TriggerBuilder;
import reactor.core.publisher.Mono;
import reactor.core.scheduler.Schedulers;

import org.springframework.batch.core.job.Job;
import org.springframework.batch.core.job.parameters.JobParameters;
import org.springframework.batch.core.job.parameters.JobParametersBuilder;
import org.springframework.batch.core.launch.JobOperator;
import org.springframework.batch.core.repository.JobRepository;
import org.springframework.batch.core.step.builder.StepBuilder;
import org.springframework.batch.core.step.tasklet.Tasklet;
import org.springframework.batch.infrastructure.repeat.RepeatStatus;
import org.springframework.beans.factory.DisposableBean;
import org.springframework.boot.context.event.ApplicationStartedEvent;
import org.springframework.boot.task.SimpleAsyncTaskExecutorCustomizer;
import org.springframework.boot.task.SimpleAsyncTaskSchedulerCustomizer;
import org.springframework.context.annotation.Bean;
import org.springframework.core.task.SimpleAsyncTaskExecutor;
import org.springframework.jms.core.JmsTemplate;
import org.springframework.jms.listener.DefaultMessageListenerContainer;
import org.springframework.jms.listener.SessionAwareMessageListener;
import org.springframework.scheduling.TaskScheduler;
import org.springframework.scheduling.concurrent.CustomizableThreadFactory;
import org.springframework.scheduling.concurrent.ThreadPoolTaskExecutor;

/** Builds the real component behind each {@link Scenario.Place}. */
final class ScenarioExecutors {

	private static final Duration PERIOD = Duration.ofSeconds(4);

	/** The work that a job or a message stands for, by its number. */
	private static final List<Runnable> WORK = new CopyOnWriteArrayList<>();

	private ScenarioExecutors() {
	}

	/** The test's side: the jars and the properties. */
	static void setUp(ChildJvmSupport jvms, Scenario scenario) {
		Scenario.Policy policy = scenario.policy();
		for (String prefix : List.of("spring.task.execution.", "spring.task.scheduling.")) {
			jvms.set(prefix + "shutdown.await-termination=" + awaits(policy),
					prefix + "shutdown.await-termination-period="
							+ ((policy == Scenario.Policy.AWAIT_A_PERIOD) ? PERIOD : ""));
		}
		jvms.set("spring.task.execution.pool.core-size=2", "spring.task.scheduling.pool.size=2",
				"spring.batch.job.enabled=false", "spring.task.execution.mode=force",
				"spring.threads.virtual.enabled=" + scenario.place().name().startsWith("VIRTUAL"),
				"spring.quartz.wait-for-jobs-to-complete-on-shutdown=" + (policy != Scenario.Policy.NONE),
				"spring.quartz.properties.org.quartz.scheduler.interruptJobsOnShutdownWithWait="
						+ (policy == Scenario.Policy.INTERRUPT));
		switch (scenario.place()) {
			case QUARTZ -> jvms.use(Part.QUARTZ);
			case BATCH -> jvms.use(Part.BATCH, Part.JDBC);
			case JMS -> jvms.use(Part.JMS);
			case REACTOR -> jvms.use(Part.REACTOR);
			default -> jvms.use();
		}
		if (scenario.way() == Scenario.Way.ENDPOINT) {
			jvms.use(Part.ACTUATOR);
			jvms.set("management.endpoint.shutdown.access=unrestricted", "spring.jmx.enabled=true",
					"management.endpoints.jmx.exposure.include=shutdown");
		}
	}

	private static boolean awaits(Scenario.Policy policy) {
		return policy == Scenario.Policy.AWAIT || policy == Scenario.Policy.AWAIT_A_PERIOD;
	}

	/** The child's side: adds the beans, and returns the way to hand them work. */
	static Executor addTo(App app, Scenario scenario) {
		Executor boots = named(app, "applicationTaskExecutor");
		boolean cancels = scenario.policy() == Scenario.Policy.CANCEL;
		app.bean("cancelsTasks", SimpleAsyncTaskExecutorCustomizer.class,
				() -> (executor) -> executor.setCancelRemainingTasksOnClose(cancels));
		app.bean("cancelsRuns", SimpleAsyncTaskSchedulerCustomizer.class,
				() -> (scheduler) -> scheduler.setCancelRemainingTasksOnClose(cancels));
		return switch (scenario.place()) {
			case POOL, VIRTUAL -> boots;
			case SIMPLE -> addSimple(app, scenario);
			case SCHEDULER, VIRTUAL_SCHEDULER -> named(app.source(TaskTests.Scheduling.class), "taskScheduler");
			case QUARTZ -> (work) -> ((App.Action) () -> QuartzJob.schedule(app, number(work))).runUnchecked();
			case BATCH -> BatchJob.addTo(app, boots);
			case JMS -> Listener.addTo(app, addSimple(app, scenario));
			case JDK_POOL -> addPool(app, scenario, Executors.newFixedThreadPool(2));
			case JDK_SCHEDULER -> addPool(app, scenario, Executors.newScheduledThreadPool(2));
			case PRIVATE_POOL -> addOwner(app, scenario, Executors.newFixedThreadPool(2));
			case WRAPPED_POOL -> addWrapped(app, scenario);
			case COMMON_POOL -> ForkJoinPool.commonPool();
			case REACTOR -> (work) -> Mono.fromRunnable(work).subscribeOn(Schedulers.boundedElastic()).subscribe();
			case THREAD_PER_TASK ->
				named(app.bean("pool", ExecutorService.class, ScenarioExecutors::threadPerTask), "pool");
			case THREAD, DAEMON -> (work) -> App.thread("bare", scenario.place() == Scenario.Place.DAEMON, work::run);
		};
	}

	/** Repeats work on the place's own schedule, or hands it over on a timer's. */
	static void repeat(App app, Scenario scenario, Executor executor, Runnable work) {
		switch (scenario.place()) {
			case SCHEDULER, VIRTUAL_SCHEDULER ->
				app.context().getBean(TaskScheduler.class).scheduleWithFixedDelay(work, Duration.ofMillis(20));
			case JDK_SCHEDULER -> app.context()
				.getBean("pool", ScheduledExecutorService.class)
				.scheduleWithFixedDelay(work, 0, 20, TimeUnit.MILLISECONDS);
			default -> Executors.newSingleThreadScheduledExecutor(daemons())
				.scheduleAtFixedRate(() -> executor.execute(work), 0, 400, TimeUnit.MILLISECONDS);
		}
	}

	private static ThreadFactory daemons() {
		CustomizableThreadFactory factory = new CustomizableThreadFactory("timer-");
		factory.setDaemon(true);
		return factory;
	}

	/** Java 17 has no virtual threads, and gets a pool that grows in their place. */
	static ExecutorService threadPerTask() throws ReflectiveOperationException {
		return (Runtime.version().feature() >= 21)
				? (ExecutorService) Executors.class.getMethod("newVirtualThreadPerTaskExecutor").invoke(null)
				: Executors.newCachedThreadPool(daemons());
	}

	private static Executor named(App app, String bean) {
		AtomicReference<Executor> found = new AtomicReference<>();
		// Looked up once, as an injection is, since a closed context hands out no bean.
		return (work) -> found
			.updateAndGet((known) -> (known != null) ? known : app.context().getBean(bean, Executor.class))
			.execute(work);
	}

	private static SimpleAsyncTaskExecutor addSimple(App app, Scenario scenario) {
		SimpleAsyncTaskExecutor executor = new SimpleAsyncTaskExecutor("simple-");
		executor.setTaskTerminationTimeout(awaits(scenario.policy()) ? PERIOD.toMillis() : 0);
		executor.setCancelRemainingTasksOnClose(scenario.policy() == Scenario.Policy.CANCEL);
		app.bean("simple", SimpleAsyncTaskExecutor.class, () -> executor);
		return executor;
	}

	private static Executor addPool(App app, Scenario scenario, ExecutorService pool) {
		app.bean("pool", ExecutorService.class, () -> pool);
		return addOwner(app, scenario, pool);
	}

	private static Executor addOwner(App app, Scenario scenario, ExecutorService pool) {
		app.bean("poolOwner", DisposableBean.class, () -> () -> {
			if (scenario.policy() == Scenario.Policy.INTERRUPT) {
				pool.shutdownNow();
			}
			else if (awaits(scenario.policy())) {
				pool.shutdown();
				pool.awaitTermination(PERIOD.toMillis(), TimeUnit.MILLISECONDS);
			}
		});
		return pool;
	}

	private static Executor addWrapped(App app, Scenario scenario) {
		ThreadPoolTaskExecutor pool = new ThreadPoolTaskExecutor();
		pool.setCorePoolSize(2);
		pool.setWaitForTasksToCompleteOnShutdown(awaits(scenario.policy()));
		pool.setAwaitTerminationMillis((scenario.policy() == Scenario.Policy.AWAIT_A_PERIOD) ? PERIOD.toMillis() : 0);
		pool.initialize();
		app.bean("wrapper", DisposableBean.class, () -> pool::destroy);
		return pool;
	}

	private static synchronized int number(Runnable work) {
		WORK.add(work);
		return WORK.size() - 1;
	}

	/** Quartz creates it. */
	public static class QuartzJob implements InterruptableJob {

		private volatile @Nullable Thread thread;

		static void schedule(App app, int number) throws SchedulerException {
			app.context()
				.getBean(Scheduler.class)
				.scheduleJob(JobBuilder.newJob(QuartzJob.class).usingJobData("work", number).build(),
						TriggerBuilder.newTrigger().startNow().build());
		}

		@Override
		public void execute(JobExecutionContext context) {
			this.thread = Thread.currentThread();
			WORK.get(context.getMergedJobDataMap().getInt("work")).run();
		}

		@Override
		public void interrupt() {
			Optional.ofNullable(this.thread).ifPresent(Thread::interrupt);
		}

	}

	static class BatchJob {

		static Executor addTo(App app, Executor pool) {
			AtomicReference<JobOperator> operator = new AtomicReference<>();
			AtomicReference<Job> job = new AtomicReference<>();
			app.source(BatchJob.class).on(ApplicationStartedEvent.class, () -> {
				operator.set(app.context().getBean(JobOperator.class));
				job.set(app.context().getBean(Job.class));
			});
			return (work) -> {
				JobParameters parameters = new JobParametersBuilder().addLong("work", (long) number(work))
					.toJobParameters();
				pool.execute(((App.Action) () -> operator.get().start(job.get(), parameters))::runUnchecked);
			};
		}

		@Bean
		Job job(JobRepository repository) {
			Tasklet work = (contribution, context) -> {
				WORK.get(
						contribution.getStepExecution().getJobExecution().getJobParameters().getLong("work").intValue())
					.run();
				return RepeatStatus.FINISHED;
			};
			return new org.springframework.batch.core.job.builder.JobBuilder("job", repository)
				.start(new StepBuilder("step", repository).tasklet(work).build())
				.build();
		}

	}

	/** A listener container whose messages name the work. */
	private static final class Listener {

		static Executor addTo(App app, Executor threads) {
			ConnectionFactory broker = Jms.broker();
			app.bean("listener", DefaultMessageListenerContainer.class, () -> {
				DefaultMessageListenerContainer container = new DefaultMessageListenerContainer();
				container.setConnectionFactory(broker);
				container.setDestinationName("work");
				container.setTaskExecutor(threads);
				container.setMessageListener((SessionAwareMessageListener<TextMessage>) (message,
						session) -> WORK.get(Integer.parseInt(message.getText())).run());
				return container;
			});
			return (work) -> new JmsTemplate(broker).convertAndSend("work", String.valueOf(number(work)));
		}

	}

}
