package dev.atexit.process.work;

import java.net.InetAddress;
import java.net.ServerSocket;
import java.nio.file.FileSystems;
import java.nio.file.WatchService;
import java.sql.Connection;
import java.time.Duration;
import java.util.Map;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;

import dev.atexit.process.App;
import dev.atexit.process.ChildJvm;
import dev.atexit.process.ChildJvmSupport;
import dev.atexit.process.Jms;
import dev.atexit.process.OrdinaryApplication;
import dev.atexit.process.Part;
import dev.atexit.process.Schedules;
import dev.atexit.process.SimpleExecutor;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

import org.springframework.boot.SpringApplication;
import org.springframework.context.annotation.Bean;
import org.springframework.jdbc.core.JdbcTemplate;
import org.springframework.jms.annotation.EnableJms;
import org.springframework.jms.annotation.JmsListener;
import org.springframework.jms.config.DefaultJmsListenerContainerFactory;
import org.springframework.scheduling.TaskScheduler;
import org.springframework.scheduling.concurrent.SimpleAsyncTaskScheduler;
import org.springframework.scheduling.concurrent.ThreadPoolTaskExecutor;

import static dev.atexit.process.App.say;
import static org.assertj.core.api.Assertions.assertThat;

/**
 * Work that may never end by itself gets little time. A wait that must not happen is
 * given an hour, so the test would see it.
 */
@Tag("slow")
@Tag("long")
class LoopTests extends ChildJvmSupport {

	private static final String HOUR = "spring.lifecycle.timeout-per-shutdown-phase=1h";

	/** Chooses what Boot's executor is. */
	private void useExecutor(String kind) {
		virtualThreads(kind.equals("virtual"));
		set("executor=" + kind, "spring.task.execution.shutdown.await-termination=" + kind.equals("waiting pool"));
	}

	@ParameterizedTest
	@ValueSource(strings = { "simple", "virtual" })
	@Tag("java25")
	void anIdleJmsListenerIsNotAwaited(String executor) throws Exception {
		use(Part.JMS);
		useExecutor(executor);
		set(HOUR, "atexit.background-wait=1h");
		ChildJvm child = run((app) -> app.source(SimpleExecutor.class).source(Listening.class).serve());
		child.awaitReady().signal("TERM");
		child.endsWith(143);
		// Once it is stopped, the listener's task may be awaited as it closes its
		// connection.
		assertThat(child.output()).contains("a clean exit")
			.doesNotContain("background wait", "non-daemon threads are still running");
	}

	@ParameterizedTest
	@CsvSource({ "simple,false", "virtual,false", "waiting pool,false", "waiting pool,true", "simple,true" })
	@Tag("java25")
	void tasksThatWaitForInputGetOnlyTheBackgroundWait(String executor, boolean bootsIdiom) throws Exception {
		useExecutor(executor);
		set("atexit.background-wait=300ms");
		ChildJvm child = run((app) -> {
			app.source(SimpleExecutor.class).runner(() -> startLoops(app));
			if (bootsIdiom) {
				app.start();
				App.awaitFile("end");
				System.exit(SpringApplication.exit(app.context()));
			}
			app.serveAndThen(Thread::yield);
		});
		(bootsIdiom ? child.awaitSaid("waiting").createFile("end") : child.awaitReady().signal("TERM"))
			.endsWith(bootsIdiom ? 0 : 143, "waiting");
		assertThat(child.output()).contains("Not finished: a task").doesNotContain("Cut off");
	}

	@Test
	void aTaskThatPollsForItsReplyIsAwaitedInFull() throws Exception {
		useExecutor("waiting pool");
		set("atexit.background-wait=0s");
		ChildJvm child = run((app) -> {
			BlockingQueue<String> reply = new LinkedBlockingQueue<>();
			app.hook("hook").serveAndThen(() -> {
				OrdinaryApplication.execute(app, () -> say(reply.poll(1, TimeUnit.HOURS)));
				App.thread("server", true, () -> {
					app.outlastTheDrain();
					reply.add("reply");
				});
			});
		});
		child.awaitReady().signal("TERM");
		child.endsWith(143, "reply", "hook");
	}

	private static void startLoops(App app) throws Exception {
		BlockingQueue<String> queue = new LinkedBlockingQueue<>();
		ServerSocket server = new ServerSocket(0, 1, InetAddress.getLoopbackAddress());
		WatchService files = FileSystems.getDefault().newWatchService();
		Map<String, App.Action> inputs = Map.of("take", () -> queue.take(), "accept", () -> server.accept(),
				"takeFirst", () -> files.take());
		for (Map.Entry<String, App.Action> input : inputs.entrySet()) {
			CompletableFuture<Thread> thread = new CompletableFuture<>();
			OrdinaryApplication.execute(app, () -> {
				thread.complete(Thread.currentThread());
				while (true) {
					input.getValue().run();
				}
			});
			App.awaitCall(thread.get(), input.getKey());
		}
		say("waiting");
	}

	@Test
	void aTaskThatWaitsForAPooledConnectionIsAtWork() throws Exception {
		use(Part.JDBC);
		useExecutor("simple");
		set("spring.datasource.hikari.maximum-pool-size=1", "atexit.background-wait=0s");
		ChildJvm child = run((app) -> app.source(SimpleExecutor.class).hook("hook").runner(() -> {
			Connection only = app.context().getBean(javax.sql.DataSource.class).getConnection();
			OrdinaryApplication.execute(app,
					() -> say(app.context().getBean(JdbcTemplate.class).queryForObject("select 'row'", String.class)));
			App.thread("holder", true, () -> {
				app.outlastTheDrain();
				only.close();
			});
		}).serveAndThen(Thread::yield));
		child.awaitReady().signal("TERM");
		child.endsWith(143, "row", "hook");
	}

	@ParameterizedTest
	@CsvSource({ "waiting pool,fed,1", "waiting pool,fed,8", "waiting pool,resubmits,1", "pool,resubmits,8",
			"simple,resubmits,1" })
	void tasksThatKeepComingGetOnlyTheBackgroundWait(String executor, String shape, int threads) throws Exception {
		useExecutor(executor);
		set("spring.task.execution.pool.core-size=" + threads, "atexit.background-wait=500ms");
		ChildJvm child = run((app) -> app.source(SimpleExecutor.class).runner(() -> {
			Executor tasks = app.context().getBean("applicationTaskExecutor", Executor.class);
			if (shape.equals("fed")) {
				App.thread("client", true, () -> {
					while (true) {
						tasks.execute(((App.Action) () -> Thread.sleep(100L * threads))::runUnchecked);
						Thread.sleep(90);
					}
				});
				// In a pool that fills up during the wait, the earlier tasks show no end.
				while (((ThreadPoolTaskExecutor) tasks).getQueueSize() == 0) {
					Thread.sleep(10);
				}
			}
			else {
				resubmit(tasks);
			}
		}).serveAndThen(Thread::yield)).awaitReady().signal("TERM");
		// Only a task that never got out of the queue changes the exit code.
		assertThat(child.status()).as(child::output).isEqualTo(child.output().contains("which never ran") ? 70 : 143);
		assertThat(child.output()).contains("atexit.background-wait").doesNotContain("clean", "Cut off: a task");
	}

	private static void resubmit(Executor tasks) {
		tasks.execute(((App.Action) () -> {
			Thread.sleep(100);
			resubmit(tasks);
		})::runUnchecked);
	}

	@Test
	void aLongTaskIsStillAwaitedBesideOneThatResubmitsItself() throws Exception {
		useExecutor("waiting pool");
		set("atexit.background-wait=0s", "spring.task.execution.pool.core-size=64");
		ChildJvm child = run((app) -> app.hook("hook").serveAndThen(() -> {
			Executor tasks = app.context().getBean("applicationTaskExecutor", Executor.class);
			tasks.execute(() -> slowTask(app));
			resubmitPlainly(tasks);
		}));
		child.awaitReady().signal("TERM");
		child.endsWith(143, "task", "hook");
	}

	@Test
	void aLongScheduledRunIsStillAwaitedBesideAHeartbeat() throws Exception {
		set("spring.task.scheduling.shutdown.await-termination=true", "spring.task.scheduling.pool.size=2",
				"atexit.background-wait=0s");
		ChildJvm child = run((app) -> app.source(Schedules.class)
			.onDestroy(() -> say("destroyed"))
			.serveAndThen(() -> app.context()
				.getBean(TaskScheduler.class)
				.scheduleWithFixedDelay(() -> slowTask(app), Duration.ofDays(1))));
		child.awaitReady().signal("TERM");
		child.endsWith(143, "task", "destroyed");
	}

	private static void slowTask(App app) {
		((App.Action) app::outlastTheDrain).runUnchecked();
		LockSupport.parkNanos(TimeUnit.SECONDS.toNanos(1));
		say("task");
	}

	private static void resubmitPlainly(Executor tasks) {
		tasks.execute(() -> {
			LockSupport.parkNanos(TimeUnit.MILLISECONDS.toNanos(100));
			resubmitPlainly(tasks);
		});
	}

	@Test
	void afterAFailedRefreshATaskGetsOnlyTheBackgroundWait() throws Exception {
		set(HOUR, "atexit.background-wait=500ms");
		ChildJvm child = run((app) -> app.onInit("failing", () -> {
			OrdinaryApplication.execute(app, () -> App.awaitFile("never"));
			App.fail();
		}).start());
		child.endsWith(1);
		assertThat(child.output()).contains("Not finished: a task of 'applicationTaskExecutor'");
	}

	@Test
	void aFixedDelayThatIsNotDueIsNotAwaited() throws Exception {
		set("spring.threads.virtual.enabled=true");
		ChildJvm child = run(
				(app) -> app.bean("taskScheduler", SimpleAsyncTaskScheduler.class, SimpleAsyncTaskScheduler::new)
					.source(Schedules.class)
					.serveAndThen(Thread::yield));
		child.awaitReady().signal("TERM");
		child.endsWith(143);
		assertThat(child.output()).contains("a clean exit")
			.doesNotContainPattern("tasks and holds +done +(\\d{3} ms|\\S+ s)");
	}

	@EnableJms
	static class Listening {

		@Bean
		static DefaultJmsListenerContainerFactory jmsListenerContainerFactory(Executor applicationTaskExecutor) {
			DefaultJmsListenerContainerFactory factory = new DefaultJmsListenerContainerFactory();
			factory.setConnectionFactory(Jms.broker());
			factory.setTaskExecutor(applicationTaskExecutor);
			return factory;
		}

		@JmsListener(destination = "orders")
		void receive(String order) {
			say(order);
		}

	}

}
