package dev.atexit.process.work;

import java.time.Duration;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.Executor;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.stream.IntStream;
import java.util.stream.Stream;

import com.zaxxer.hikari.HikariDataSource;
import dev.atexit.ExitHold;
import dev.atexit.ExitPhase;
import dev.atexit.HookOptions;
import dev.atexit.process.App;
import dev.atexit.process.ChildJvm;
import dev.atexit.process.ChildJvmSupport;
import dev.atexit.process.OrdinaryApplication;
import dev.atexit.process.Part;
import dev.atexit.process.SimpleExecutor;
import dev.atexit.process.WithScheduling;
import jakarta.annotation.PreDestroy;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

import org.springframework.beans.factory.DisposableBean;
import org.springframework.boot.SpringApplication;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Lazy;
import org.springframework.context.event.EventListener;
import org.springframework.core.task.SimpleAsyncTaskExecutor;
import org.springframework.jdbc.core.JdbcTemplate;
import org.springframework.scheduling.TaskScheduler;
import org.springframework.scheduling.annotation.Async;
import org.springframework.scheduling.annotation.EnableAsync;

import static dev.atexit.process.App.say;
import static org.assertj.core.api.Assertions.assertThat;

/**
 * When only tasks from the start are left, the application's own stops and destroy
 * methods run, and the exit waits on.
 */
@Tag("slow")
class ShutdownCodeTests extends ChildJvmSupport {

	private static final String NAMED = "still running when the application's shutdown code began";

	@BeforeEach
	void useAThreadPerTask() {
		set("executor=" + ((Runtime.version().feature() >= 21) ? "virtual" : "simple"),
				"spring.threads.virtual.enabled=true", "atexit.background-wait=300ms");
	}

	private static App withHeartbeat(App app) {
		return app.source(SimpleExecutor.class)
			.source(Heartbeat.class)
			.runner(() -> app.context().getBean(Heartbeat.class).beat());
	}

	@Test
	void aCommandLineJobWithAHeartbeatEndsWithZeroAndNamesTheTask() throws Exception {
		set("atexit.background-wait=");
		ChildJvm child = run((app) -> System.exit(SpringApplication.exit(withHeartbeat(app).start()))).endsWith(0,
				"destroyed", "last beat");
		assertThat(child.output()).containsPattern("Not finished: a task of 'applicationTaskExecutor' at .*" + NAMED)
			.contains("atexit.loops=" + Heartbeat.class.getName() + ".beat", "raise atexit.background-wait")
			.doesNotContain("a clean exit");
		System.out.println("a heartbeat from the start:" + child.exitTime());
	}

	@ParameterizedTest
	@ValueSource(strings = { "", "30s" })
	void aLoopOnAWaitingPoolIsEndedByAnotherBeansDestroyMethod(String period) throws Exception {
		useWaitingPool(period);
		ChildJvm child = run((app) -> withLoopAndItsOwner(app).serveAndThen(Thread::yield)).awaitReady()
			.signal("TERM")
			.endsWith(143, "destroyed", "flushed");
		assertThat(child.output()).contains(NAMED);
	}

	@ParameterizedTest
	@Tag("long")
	@ValueSource(strings = { "", "30s" })
	void soIsOneThatIsOverAMinuteOld(String period) throws Exception {
		useWaitingPool(period);
		set("atexit.background-wait=");
		ChildJvm child = run((app) -> withLoopAndItsOwner(app).serveAndThen(() -> TimeUnit.SECONDS.sleep(61)))
			.awaitReady()
			.signal("TERM");
		assertThat(child.status()).as(child::output).isEqualTo(143);
		assertThat(child.output()).contains("background wait").doesNotContain("tasks and holds");
		System.out.println("an old loop on a waiting pool:" + child.exitTime());
	}

	private void useWaitingPool(String period) {
		set("executor=pool", "spring.threads.virtual.enabled=false",
				"spring.task.execution.shutdown.await-termination=true",
				"spring.task.execution.shutdown.await-termination-period=" + period);
	}

	private static App withLoopAndItsOwner(App app) {
		AtomicBoolean destroyed = new AtomicBoolean();
		return app.bean("owner", DisposableBean.class, () -> {
			app.context().getBean("applicationTaskExecutor");
			return () -> {
				say("destroyed");
				destroyed.set(true);
			};
		}).runner(() -> OrdinaryApplication.execute(app, () -> {
			while (!destroyed.get()) {
				Thread.sleep(20);
			}
			say("flushed");
		}));
	}

	@Test
	void itRunsOnceAndInOrderWhileAJobKeepsItsDatabaseItsListenerAndLazyBeans() throws Exception {
		use(Part.JDBC);
		ChildJvm child = run((app) -> app.source(SimpleExecutor.class)
			.source(Beans.class)
			.source(Database.class)
			.runner(() -> OrdinaryApplication.execute(app, () -> {
				App.awaitFile("go on");
				say(app.context().getBean(JdbcTemplate.class).queryForObject("select 'row'", String.class));
				app.context().publishEvent(app.context().getBean("lazy", StringBuilder.class));
			}))
			.serve()).awaitReady().signal("TERM").awaitSaid("store destroyed").createFile("go on");
		child.endsWith(143, "stop 10", "stop 0", "service destroyed", "store destroyed", "row", "heard lazy",
				"library's bean destroyed", "its dependency destroyed", "configuration destroyed");
		assertThat(child.output()).contains(NAMED).doesNotContain("Cut off");
	}

	@Test
	void aBeanThatBootReachesOnlyAfterAWaitingExecutorStaysInItsPlace() throws Exception {
		run((app) -> app.onDestroy(() -> say("older bean destroyed"))
			.bean("jobs", SimpleAsyncTaskExecutor.class, () -> {
				SimpleAsyncTaskExecutor jobs = new SimpleAsyncTaskExecutor();
				jobs.setTaskTerminationTimeout(60_000);
				return jobs;
			})
			.runner(() -> app.context().getBean("jobs", Executor.class).execute(((App.Action) () -> {
				app.outlastTheDrain();
				say("job");
			})::runUnchecked))
			.serve()).awaitReady().signal("TERM").endsWith(143, "job", "older bean destroyed");
	}

	@ParameterizedTest
	@ValueSource(strings = { "task", "hold", "scheduled run" })
	@Tag("long")
	void otherWorkEndsBeforeAnyOfItRuns(String work) throws Exception {
		set("spring.task.scheduling.shutdown.await-termination=true");
		run((app) -> withHeartbeat(app).source(WithScheduling.class).serveAndThen(() -> {
			CountDownLatch begun = new CountDownLatch(1);
			App.Action job = () -> {
				try (ExitHold hold = work.equals("hold") ? app.gate().hold("job") : null) {
					begun.countDown();
					app.outlastTheDrain();
					say("job");
				}
			};
			switch (work) {
				case "task" -> OrdinaryApplication.execute(app, job);
				case "hold" -> App.thread("holder", true, job);
				default -> app.context()
					.getBean(TaskScheduler.class)
					.scheduleAtFixedRate(job::runUnchecked, Duration.ofDays(1));
			}
			begun.await();
		})).awaitReady().signal("TERM").endsWith(143, "job", "destroyed", "last beat");
	}

	@Test
	void theTailOfABacklogFromTheStartIsNoTaskFromTheStart() throws Exception {
		useWaitingPool("");
		set("spring.task.execution.pool.core-size=1");
		ChildJvm child = run((app) -> System.exit(SpringApplication.exit(app.onDestroy(() -> say("destroyed"))
			.runner(() -> IntStream.range(0, 2).forEach((i) -> OrdinaryApplication.execute(app, () -> {
				app.outlastTheDrain();
				say("job");
			})))
			.start()))).endsWith(0, "job", "job", "destroyed");
		assertThat(child.output()).contains("a clean exit");
	}

	@Test
	void aLoopThatAJvmHookEndsIsNotBlamedOnIt() throws Exception {
		set("atexit.background-wait=");
		ChildJvm child = run((app) -> app.source(SimpleExecutor.class)
			.onDestroy(() -> say("destroyed"))
			.runner(() -> OrdinaryApplication.execute(app, OrdinaryApplication.untilJvmHook()))
			.serve()).awaitReady().awaitSaid("began").signal("TERM").endsWith(143, "began", "finished", "destroyed");
		assertThat(child.output()).contains("a clean exit");
	}

	@Test
	void aDefaultHookKeepsItBack() throws Exception {
		set("spring.lifecycle.timeout-per-shutdown-phase=1s");
		ChildJvm child = run((app) -> withHeartbeat(app).hook("hook").serve()).awaitReady().signal("TERM");
		assertThat(child.status()).isEqualTo(70);
		assertThat(child.said()).startsWith("hook", "destroyed");
	}

	@Test
	void withNoShutdownCodeAJobFromTheStartEndsInACleanExit() throws Exception {
		ChildJvm child = run((app) -> app.source(SimpleExecutor.class)
			.runner(() -> OrdinaryApplication.execute(app, app::outlastTheDrain))
			.serve()).awaitReady().signal("TERM").endsWith(143);
		assertThat(child.output()).contains("a clean exit");
	}

	@Test
	void aLoopThatTheCodeDoesNotEndIsCutOffAndListedOnce() throws Exception {
		set("spring.lifecycle.timeout-per-shutdown-phase=1s");
		ChildJvm child = run((app) -> app.source(SimpleExecutor.class)
			.onDestroy(() -> say("destroyed"))
			.runner(() -> OrdinaryApplication.execute(app, App::block))
			.serve()).awaitReady().signal("TERM").endsWith(70, "destroyed");
		assertThat(child.output()).contains("Cut off: a task").doesNotContain("Not finished");
	}

	@Test
	void aDestroyMethodThatHangsThereMeetsTheDeadline() throws Exception {
		set("atexit.deadline=3s");
		run((app) -> app.source(SimpleExecutor.class)
			.hook("last", HookOptions.defaults().phase(ExitPhase.AFTER_CLOSE), (exit) -> say("last"))
			.onDestroy(App::block)
			.runner(() -> OrdinaryApplication.execute(app, App::block))
			.serve()).awaitReady().signal("TERM").endsWith(124, "last");
	}

	/** It is behind a proxy, for its {@code @Async} method. */
	@EnableAsync
	static class Heartbeat {

		private volatile boolean destroyed;

		@Async
		void beat() throws InterruptedException {
			while (!this.destroyed) {
				Thread.sleep(20);
			}
			say("last beat");
		}

		@PreDestroy
		private void destroy() {
			say("destroyed");
			this.destroyed = true;
		}

	}

	static class Beans {

		@Bean
		DisposableBean service(DisposableBean store) {
			return () -> say("service destroyed");
		}

		@Bean
		DisposableBean store() {
			return () -> say("store destroyed");
		}

		@Bean
		App.Client early() {
			return new App.Client(0, () -> say("stop 0"));
		}

		/** It never admits that it has stopped. */
		@Bean
		App.Client late() {
			return new App.Client(10, () -> say("stop 10")) {

				@Override
				public boolean isRunning() {
					return true;
				}

			};
		}

		@Bean
		@Lazy
		StringBuilder lazy() {
			return new StringBuilder("lazy");
		}

		@EventListener
		void hear(StringBuilder event) {
			say("heard " + event);
		}

	}

	static class Database {

		@Bean
		DisposableBean dependency() {
			return () -> say("its dependency destroyed");
		}

		/** A subclass that inherits its destroy method is still the library's. */
		@Bean
		HikariDataSource dataSource(DisposableBean dependency) {
			HikariDataSource pool = new HikariDataSource() {
			};
			pool.setJdbcUrl("jdbc:h2:mem:test");
			return pool;
		}

		@Bean
		Stream<String> library(DisposableBean dependency) {
			return Stream.<String>empty().onClose(() -> say("library's bean destroyed"));
		}

		@PreDestroy
		void destroy() {
			say("configuration destroyed");
		}

	}

}
