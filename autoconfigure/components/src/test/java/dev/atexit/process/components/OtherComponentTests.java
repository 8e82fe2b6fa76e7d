package dev.atexit.process.components;

import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStream;
import java.io.InputStreamReader;
import java.net.InetAddress;
import java.net.Socket;
import java.nio.charset.StandardCharsets;
import java.time.Duration;
import java.time.Instant;
import java.util.concurrent.Executor;
import java.util.concurrent.TimeUnit;

import javax.sql.DataSource;

import com.github.kagkarlsson.scheduler.Scheduler;
import com.github.kagkarlsson.scheduler.task.helper.OneTimeTask;
import com.github.kagkarlsson.scheduler.task.helper.Tasks;
import dev.atexit.process.App;
import dev.atexit.process.ChildJvm;
import dev.atexit.process.ChildJvmSupport;
import dev.atexit.process.Part;
import io.grpc.BindableService;
import io.grpc.CallOptions;
import io.grpc.Grpc;
import io.grpc.InsecureChannelCredentials;
import io.grpc.ManagedChannel;
import io.grpc.MethodDescriptor;
import io.grpc.ServerServiceDefinition;
import io.grpc.stub.ClientCalls;
import io.grpc.stub.ServerCalls;
import net.javacrumbs.shedlock.core.DefaultLockingTaskExecutor;
import net.javacrumbs.shedlock.core.LockConfiguration;
import net.javacrumbs.shedlock.provider.redis.spring.RedisLockProvider;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

import org.springframework.amqp.core.Queue;
import org.springframework.amqp.rabbit.annotation.RabbitListener;
import org.springframework.amqp.rabbit.core.RabbitTemplate;
import org.springframework.beans.factory.annotation.Qualifier;
import org.springframework.boot.CommandLineRunner;
import org.springframework.context.ConfigurableApplicationContext;
import org.springframework.context.annotation.Bean;
import org.springframework.core.env.Environment;
import org.springframework.data.redis.connection.lettuce.LettuceConnectionFactory;
import org.springframework.integration.config.EnableIntegration;
import org.springframework.integration.dsl.IntegrationFlow;
import org.springframework.integration.dsl.PollerSpec;
import org.springframework.integration.dsl.Pollers;
import org.springframework.jdbc.core.JdbcTemplate;
import org.springframework.scheduling.annotation.EnableScheduling;
import org.springframework.scheduling.annotation.Scheduled;
import org.springframework.scheduling.concurrent.ThreadPoolTaskExecutor;

import static dev.atexit.process.App.say;
import static org.assertj.core.api.Assertions.assertThat;

/** The rows of the manual's table that need more than Spring Boot. */
class OtherComponentTests extends ChildJvmSupport {

	/** Works until so long after Spring's close has begun. */
	static void work(ConfigurableApplicationContext context) {
		try {
			say("began");
			while (!context.isClosed()) {
				Thread.sleep(10);
			}
			Thread.sleep(context.getEnvironment().getRequiredProperty("work", Integer.class));
			say("finished");
		}
		catch (InterruptedException ex) {
			say("interrupted");
		}
	}

	private ChildJvm end(Class<?> component) throws Exception {
		return run((app) -> app.source(component).hook("hook").serve()).awaitReady().awaitSaid("began");
	}

	@Test
	void aRabbitListenerHasFiveSecondsAndIsThenInterruptedUnseen() throws Exception {
		try (Server broker = Server.rabbit(this.directory)) {
			use(Part.RABBIT);
			set("spring.rabbitmq.host=127.0.0.1", "spring.rabbitmq.port=" + broker.port(), "work=1500");
			assertThat(end(Rabbit.class).signal("TERM").endsWith(143, "began", "finished", "hook").output())
				.contains("a clean exit");
			set("work=60000");
			assertThat(end(Rabbit.class).signal("TERM").endsWith(143, "began", "interrupted", "hook").output())
				.contains("a clean exit");
		}
	}

	@ParameterizedTest
	@CsvSource({ "1500,true", "60000,false" })
	void aGrpcCallHasItsGracePeriodAndThenCountsAsBackgroundWork(int work, boolean finishes) throws Exception {
		use(Part.GRPC);
		int port = Server.freePort();
		set("spring.grpc.server.address=127.0.0.1", "spring.grpc.server.port=" + port, "work=" + work,
				"spring.grpc.server.shutdown.grace-period=3s", "atexit.background-wait=1s");
		ChildJvm child = run((app) -> app.source(GrpcService.class).hook("hook").serveAndThen(Thread::yield))
			.awaitReady();
		Runnable hangUp = GrpcService.call(port);
		try {
			assertThat(child.awaitSaid("began").signal("TERM").status()).as(child::output).isEqualTo(143);

			assertThat(child.said().contains("finished")).isEqualTo(finishes);
			assertThat(child.output())
				.contains(finishes ? "a clean exit" : "Not finished: a background thread of a pool");
		}
		finally {
			hangUp.run();
		}
	}

	@ParameterizedTest
	@CsvSource({ "1500,'began,finished,hook'", "3000,'began,hook,finished'" })
	void aDbSchedulerTaskIsBackgroundWorkAndItsStopWaitsForTheRest(int work, String said) throws Exception {
		use(Part.JDBC);
		set("work=" + work, "atexit.background-wait=2s");
		ChildJvm child = run(
				(app) -> app.source(DbScheduler.class).hook("hook").serveAndThen(() -> DbScheduler.schedule(app)))
			.awaitReady()
			.awaitSaid("began")
			.signal("TERM");
		assertThat(child.endsWith(143, said.split(",")).output().contains("a clean exit")).isEqualTo(work < 2000);
	}

	@ParameterizedTest
	@CsvSource({ "false,false,interrupted", "true,false,finished", "false,true,finished", "true,true,finished" })
	void anIntegrationPollersHandlerIsInterruptedUnseenOnThePoolOfTheScheduler(boolean executor, boolean virtual,
			String end) throws Exception {
		use(Part.INTEGRATION);
		set("work=1500", "executor=" + executor, "spring.threads.virtual.enabled=" + virtual);
		assertThat(end(Poller.class).signal("TERM").endsWith(143, "began", end, "hook").output())
			.contains("a clean exit");
	}

	@Test
	void shedLockGivesItsLockBackToRedisWhenItsRunIsCutOff() throws Exception {
		try (Server redis = Server.redis(this.directory)) {
			use(Part.REDIS);
			set("redis=" + redis.port(), "work=60000", "spring.lifecycle.timeout-per-shutdown-phase=1s");
			ChildJvm child = end(Locked.class);
			assertThat(keysOf(redis)).isEqualTo(":1");
			child.signal("TERM").endsWith(70, "began", "interrupted", "hook");
			assertThat(keysOf(redis)).isEqualTo(":0");
		}
	}

	private static String keysOf(Server redis) throws IOException {
		try (Socket socket = new Socket(InetAddress.getLoopbackAddress(), redis.port())) {
			socket.getOutputStream().write("DBSIZE\r\n".getBytes(StandardCharsets.US_ASCII));
			return new BufferedReader(new InputStreamReader(socket.getInputStream(), StandardCharsets.US_ASCII))
				.readLine();
		}
	}

	record Rabbit(ConfigurableApplicationContext context) {

		@Bean
		static Queue orders() {
			return new Queue("orders");
		}

		@Bean
		static CommandLineRunner sender(RabbitTemplate rabbit) {
			return (arguments) -> App.thread("sender", true, () -> {

				rabbit.convertAndSend("orders", "order");
			});
		}

		@RabbitListener(queues = "orders")
		void receive(String order) {
			work(this.context);
		}

	}

	record GrpcService(ConfigurableApplicationContext context) implements BindableService {

		private static final MethodDescriptor<InputStream, InputStream> METHOD = MethodDescriptor
			.newBuilder(new Bytes(), new Bytes())
			.setType(MethodDescriptor.MethodType.UNARY)
			.setFullMethodName("orders/work")
			.build();

		/** Begins a call, and returns what ends its channel. */
		static Runnable call(int port) {
			ManagedChannel channel = Grpc
				.newChannelBuilderForAddress("127.0.0.1", port, InsecureChannelCredentials.create())
				.build();
			ClientCalls.futureUnaryCall(channel.newCall(METHOD, CallOptions.DEFAULT), InputStream.nullInputStream());
			return channel::shutdownNow;
		}

		@Override
		public ServerServiceDefinition bindService() {
			return ServerServiceDefinition.builder("orders")
				.addMethod(METHOD, ServerCalls.asyncUnaryCall((request, reply) -> {
					work(this.context);
					reply.onNext(InputStream.nullInputStream());
					reply.onCompleted();
				}))
				.build();
		}

	}

	private static final class Bytes implements MethodDescriptor.Marshaller<InputStream> {

		@Override
		public InputStream stream(InputStream value) {
			return value;
		}

		@Override
		public InputStream parse(InputStream stream) {
			return stream;
		}

	}

	static class DbScheduler {

		static void schedule(App app) {
			app.context().getBean(Scheduler.class).start();
			app.context()
				.getBean(Scheduler.class)
				.schedule(app.context().getBean(DbScheduler.class).task.instance("1"), Instant.now());
		}

		private final OneTimeTask<Void> task;

		DbScheduler(ConfigurableApplicationContext context) {
			this.task = Tasks.oneTime("work").execute((instance, execution) -> work(context));
		}

		@Bean(destroyMethod = "stop")
		Scheduler scheduler(DataSource database) {
			new JdbcTemplate(database).execute(
					"""
							create table scheduled_tasks (task_name varchar, task_instance varchar, task_data blob,
							execution_time timestamp with time zone, picked boolean, picked_by varchar,
							last_success timestamp with time zone, last_failure timestamp with time zone,
							consecutive_failures int, last_heartbeat timestamp with time zone, version bigint, priority int)""");
			return Scheduler.create(database, this.task).pollingInterval(Duration.ofMillis(200)).build();
		}

	}

	@EnableIntegration
	@EnableScheduling
	static class Poller {

		@Bean
		IntegrationFlow flow(ConfigurableApplicationContext context,
				@Qualifier("applicationTaskExecutor") Executor pool) {
			PollerSpec poller = Pollers.fixedDelay(Duration.ofDays(1));
			if (context.getEnvironment().getRequiredProperty("executor", Boolean.class)) {
				poller.taskExecutor(pool);
			}
			return IntegrationFlow.fromSupplier(() -> "order", (source) -> source.poller(poller))
				.handle((message) -> work(context))
				.get();
		}

		@Bean
		static ThreadPoolTaskExecutor applicationTaskExecutor() {
			return new ThreadPoolTaskExecutor();
		}

	}

	@EnableScheduling
	record Locked(ConfigurableApplicationContext context) {

		@Bean
		static LettuceConnectionFactory redis(Environment environment) {
			return new LettuceConnectionFactory("127.0.0.1", environment.getRequiredProperty("redis", Integer.class));
		}

		@Scheduled(fixedDelay = 1, timeUnit = TimeUnit.DAYS)
		void nightly() {
			new DefaultLockingTaskExecutor(new RedisLockProvider(this.context.getBean(LettuceConnectionFactory.class)))
				.executeWithLock((Runnable) () -> work(this.context),
						new LockConfiguration(Instant.now(), "nightly", Duration.ofHours(1), Duration.ZERO));
		}

	}

}
