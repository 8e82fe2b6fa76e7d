package dev.atexit.process.comparison;

import java.io.IOException;
import java.net.Socket;
import java.nio.charset.StandardCharsets;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.Executor;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.Supplier;

import dev.atexit.process.App;
import dev.atexit.process.Jms;
import jakarta.jms.ConnectionFactory;
import jakarta.jms.TextMessage;
import org.jspecify.annotations.Nullable;
import org.quartz.InterruptableJob;
import org.quartz.JobBuilder;
import org.quartz.JobExecutionContext;
import org.quartz.Scheduler;
import org.quartz.SchedulerException;
import org.quartz.TriggerBuilder;

import org.springframework.batch.core.job.Job;
import org.springframework.batch.core.job.parameters.JobParameters;
import org.springframework.batch.core.job.parameters.JobParametersBuilder;
import org.springframework.batch.core.launch.JobOperator;
import org.springframework.batch.core.repository.JobRepository;
import org.springframework.batch.core.step.builder.StepBuilder;
import org.springframework.batch.core.step.tasklet.Tasklet;
import org.springframework.batch.infrastructure.repeat.RepeatStatus;
import org.springframework.boot.context.event.ApplicationStartedEvent;
import org.springframework.context.annotation.Bean;
import org.springframework.jms.core.JmsTemplate;
import org.springframework.jms.listener.DefaultMessageListenerContainer;
import org.springframework.jms.listener.SessionAwareMessageListener;
import org.springframework.util.function.SingletonSupplier;
import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.bind.annotation.PathVariable;
import org.springframework.web.bind.annotation.RestController;

/** The components that run a {@link ScenarioWork} as a job, a message or a request. */
final class ScenarioComponents {

	/** The work that a job, a message or a request stands for, by its number. */
	private static final List<Runnable> WORK = new CopyOnWriteArrayList<>();

	private ScenarioComponents() {
	}

	private static synchronized int number(Runnable work) {
		WORK.add(work);
		return WORK.size() - 1;
	}

	/** Quartz creates it. */
	public static class QuartzJob implements InterruptableJob {

		private volatile @Nullable Thread thread;

		static Executor addTo(App app) {
			return (work) -> ((App.Action) () -> schedule(app, number(work))).runUnchecked();
		}

		private static void schedule(App app, int number) throws SchedulerException {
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
	static final class Listener {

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

	/** A controller, to which the application sends requests that name the work. */
	@RestController
	static class Requests {

		/** A socket that is collected is closed, as if the client had gone. */
		private static final List<Socket> CLIENTS = new CopyOnWriteArrayList<>();

		static Executor addTo(App app) {
			app.source(Requests.class);
			Supplier<Integer> port = SingletonSupplier
				.of(() -> app.context().getEnvironment().getRequiredProperty("local.server.port", Integer.class));
			return (work) -> ((App.Action) () -> send(port.get(), number(work))).runUnchecked();
		}

		/** No thread waits for the reply, since it would be a background thread. */
		private static void send(int port, int number) throws IOException {
			Socket client = new Socket("127.0.0.1", port);
			CLIENTS.add(client);
			client.getOutputStream()
				.write(("GET /work/" + number + " HTTP/1.0\r\n\r\n").getBytes(StandardCharsets.US_ASCII));
		}

		@GetMapping("/work/{number}")
		void work(@PathVariable int number) {
			WORK.get(number).run();
		}

	}

}
