package dev.atexit.process.comparison;

import java.net.DatagramSocket;
import java.time.Duration;
import java.util.Objects;
import java.util.Optional;
import java.util.concurrent.Executor;
import java.util.concurrent.Executors;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.TimeUnit;
import java.util.function.Supplier;

import dev.atexit.process.App;
import dev.atexit.process.TestExecutors;
import dev.atexit.process.comparison.ScenarioWork.Ending;
import dev.atexit.process.comparison.ScenarioWork.Place;
import dev.atexit.process.comparison.ScenarioWork.Shape;
import jakarta.annotation.PreDestroy;
import org.jspecify.annotations.Nullable;

import org.springframework.beans.factory.config.ConfigurableListableBeanFactory;
import org.springframework.context.SmartLifecycle;
import org.springframework.core.task.SimpleAsyncTaskExecutor;
import org.springframework.scheduling.TaskScheduler;
import org.springframework.scheduling.annotation.Async;
import org.springframework.scheduling.annotation.EnableAsync;
import org.springframework.scheduling.annotation.Scheduled;

/**
 * The application's own beans for one {@link ScenarioWork}: the service that does it, and
 * perhaps another bean with the shutdown code.
 */
final class ScenarioBeans {

	private static final int DELAY = 40;

	private final App app;

	private final ScenarioWork work;

	private final Executor executor;

	private volatile @Nullable Service service;

	ScenarioBeans(App app, ScenarioWork work, Executor executor) {
		this.app = app;
		this.work = work;
		this.executor = executor;
	}

	void addFor(ScenarioWorker worker) {
		ScenarioWorker ended = this.work.sameBean() ? worker : null;
		if (this.work.shape() == Shape.FED_BY_A_TASK) {
			this.app.bean(name("Senders"), SimpleAsyncTaskExecutor.class, () -> new SimpleAsyncTaskExecutor("sender-"));
		}
		if (!this.work.annotated()) {
			addWithExecutors(name("Service"), () -> new Service(ended));
		}
		else if (this.work.hasASchedule()) {
			this.app.bean(name("Service"), ScheduledService.class, () -> new ScheduledService(ended));
		}
		else {
			this.app.source(Asynchronous.class)
				.bean(name("Service"), AsyncService.class, () -> new AsyncService(ended));
		}
		if (!this.work.sameBean()) {
			addWithExecutors(name("Owner"), () -> new Service(worker));
		}
		if (this.work.ending() == Ending.SOCKET) {
			this.app.bean(name("Socket"), DatagramSocket.class, worker::openSocket);
		}
		if (this.work.ending() == Ending.JVM_HOOK) {
			Runtime.getRuntime().addShutdownHook(new Thread(((App.Action) worker::tell)::runUnchecked, "own-jvm-hook"));
		}
	}

	/** Adds a bean that injects the executors, and so is destroyed before them. */
	private void addWithExecutors(String name, Supplier<Service> bean) {
		this.app.bean(name, Service.class, () -> {
			ConfigurableListableBeanFactory factory = this.app.context().getBeanFactory();
			factory.getBeansOfType(Executor.class)
				.keySet()
				.forEach((executor) -> factory.registerDependentBean(executor, name));
			return bean.get();
		});
	}

	private String name(String role) {
		return this.work.name() + role;
	}

	/** Finds the service once, as an injection does: a closed context hands out none. */
	void lookUp() {
		this.service = this.app.context().getBean(name("Service"), Service.class);
	}

	void execute(Runnable task) {
		Service service = Objects.requireNonNull(this.service);
		if (service instanceof AsyncService async) {
			async.workAsynchronously(task);
		}
		else {
			this.executor.execute(() -> service.work(task));
		}
	}

	void startSender(Runnable sender) {
		this.app.context().getBean(name("Senders"), Executor.class).execute(sender);
	}

	/** Repeats it on the place's own schedule, or else on a timer's. */
	void repeat(Runnable run) {
		if (this.service instanceof ScheduledService scheduled) {
			scheduled.run = run;
		}
		else if (this.work.place() == Place.JDK_SCHEDULER) {
			((ScheduledExecutorService) this.executor).scheduleWithFixedDelay(run, 0, DELAY, TimeUnit.MILLISECONDS);
		}
		else if (this.work.hasASchedule()) {
			this.app.context().getBean(TaskScheduler.class).scheduleWithFixedDelay(run, Duration.ofMillis(DELAY));
		}
		else {
			Executors.newSingleThreadScheduledExecutor(TestExecutors.daemons())
				.scheduleAtFixedRate(run, 0, ScenarioWorker.TIMER_INTERVAL, TimeUnit.MILLISECONDS);
		}
	}

	/** A bean whose shutdown code ends a worker, if it was given one. */
	static class Service implements SmartLifecycle {

		private final @Nullable ScenarioWorker ended;

		private volatile boolean running;

		Service(@Nullable ScenarioWorker ended) {
			this.ended = ended;
		}

		void work(Runnable task) {
			task.run();
		}

		@Override
		public void start() {
			this.running = ending().isAStop();
		}

		@Override
		public void stop() {
			this.running = false;
			((App.Action) Objects.requireNonNull(this.ended)::stop).runUnchecked();
		}

		@Override
		public boolean isRunning() {
			return this.running;
		}

		@Override
		public int getPhase() {
			return (ending() == Ending.LATE_STOP) ? 0 : DEFAULT_PHASE;
		}

		@PreDestroy
		void destroy() throws InterruptedException {
			if (this.ended != null) {
				this.ended.destroy();
			}
		}

		private Ending ending() {
			return (this.ended != null) ? this.ended.work().ending() : Ending.NOTHING;
		}

	}

	static class AsyncService extends Service {

		AsyncService(@Nullable ScenarioWorker ended) {
			super(ended);
		}

		@Async
		void workAsynchronously(Runnable task) {
			work(task);
		}

	}

	static class ScheduledService extends Service {

		private volatile @Nullable Runnable run;

		ScheduledService(@Nullable ScenarioWorker ended) {
			super(ended);
		}

		@Scheduled(fixedDelay = DELAY)
		void workOnSchedule() {
			Optional.ofNullable(this.run).ifPresent(this::work);
		}

	}

	@EnableAsync(proxyTargetClass = true)
	static class Asynchronous {

	}

}
