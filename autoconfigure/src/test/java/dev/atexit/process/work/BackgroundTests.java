package dev.atexit.process.work;

import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import java.util.concurrent.Executors;
import java.util.concurrent.ForkJoinPool;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.TimeUnit;

import dev.atexit.process.App;
import dev.atexit.process.AsyncMailer;
import dev.atexit.process.ChildJvm;
import dev.atexit.process.ChildJvmSupport;
import dev.atexit.process.Part;
import dev.atexit.process.TestExecutors;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.ValueSource;
import reactor.core.publisher.Mono;
import reactor.core.scheduler.Schedulers;

import org.springframework.beans.factory.config.BeanPostProcessor;
import org.springframework.context.SmartLifecycle;
import org.springframework.core.task.SimpleAsyncTaskExecutor;
import org.springframework.jdbc.core.JdbcTemplate;
import org.springframework.scheduling.annotation.AsyncConfigurer;
import org.springframework.scheduling.annotation.EnableScheduling;
import org.springframework.scheduling.annotation.Scheduled;
import org.springframework.scheduling.concurrent.ThreadPoolTaskExecutor;
import org.springframework.security.task.DelegatingSecurityContextAsyncTaskExecutor;
import org.springframework.transaction.support.TransactionTemplate;
import org.springframework.util.function.ThrowingSupplier;

import static dev.atexit.process.App.say;
import static org.assertj.core.api.Assertions.assertThat;

/** Work that no executor bean of Spring's knows of ends before the database does. */
@Tag("slow")
@Tag("long")
class BackgroundTests extends ChildJvmSupport {

	@ParameterizedTest
	@EnumSource
	void bothRowsAreWrittenBeforeTheDefaultHook(Way way) throws Exception {
		use(Part.JDBC, Part.REACTOR, (way == Way.SECURITYS_WRAPPER) ? Part.SECURITY : Part.JDBC);
		virtualThreads(way == Way.VIRTUAL_THREAD_PER_TASK);
		ChildJvm child = run((app) -> {
			Executor executor = way.addTo(app);
			app.hook("hook", (exit) -> say(Mails.count(app) + " rows")).serveAndThen(() -> {
				Runnable insert = Mails.create(app);
				for (int i = 0; i < 2; i++) {
					executor.execute(((App.Action) () -> {
						app.outlastTheDrain();
						insert.run();
					})::runUnchecked);
				}
			});
		});
		child.awaitReady().signal("TERM");
		child.endsWith(143, "2 rows");
		assertThat(child.output()).contains("a clean exit").doesNotContain("non-daemon threads are still running");
	}

	@ParameterizedTest
	@ValueSource(strings = { "300ms", "0s" })
	void workThatOutlastsTheBackgroundWaitIsNamedAndNotClean(String wait) throws Exception {
		set("atexit.background-wait=" + wait);
		ChildJvm child = run((app) -> app.serveAndThen(() -> App.thread("mailer", true, App::block)));
		child.awaitReady().signal("TERM");
		child.endsWith(143);
		assertThat(child.output())
			.containsPattern(
					"Not finished: a background thread at .*App.block.* on thread 'mailer'.*atexit.background-wait")
			.doesNotContain("clean", "The exit is waiting");
	}

	@Test
	void ofABusyPeriodicTaskOnlyTheRunUnderWayIsAwaited() throws Exception {
		set("atexit.background-wait=1h");
		ChildJvm child = run((app) -> app.hook("hook").serveAndThen(() -> {
			ScheduledExecutorService pool = Executors.newScheduledThreadPool(3);
			pool.scheduleAtFixedRate(((App.Action) () -> {
				app.outlastTheDrain();
				say("run");
			})::runUnchecked, 0, 1, TimeUnit.DAYS);
			for (int i = 0; i < 2; i++) {
				pool.scheduleWithFixedDelay(((App.Action) () -> Thread.sleep(100))::runUnchecked, 0, 10,
						TimeUnit.MILLISECONDS);
			}
		}));
		child.awaitReady().signal("TERM");
		child.endsWith(143, "run", "hook");
	}

	@ParameterizedTest
	@CsvSource({ "true,false", "true,true", "false,false" })
	void aScheduledMonoIsAwaitedOrElseNamed(boolean ends, boolean actuator) throws Exception {
		use(Part.REACTOR, actuator ? Part.ACTUATOR : Part.REACTOR);
		set("atexit.background-wait=" + (ends ? "1m" : "200ms"));
		ChildJvm child = run((app) -> app.hook("hook")
			.bean("end", App.Action.class, () -> ends ? app::outlastTheDrain : App::block)
			.source(Reactive.class)
			.serve()).awaitReady().awaitSaid("began").signal("TERM");
		child.endsWith(143, ends ? new String[] { "began", "ended", "hook" } : new String[] { "began", "hook" });
		assertThat(child.output()).contains(ends ? "a clean exit" : "Not finished: the scheduled method");
	}

	@Test
	void aListenersSlowDrainGetsNoAdviceOnJvmHooks() throws Exception {
		ChildJvm child = run((app) -> app.bean("listener", SlowDrain.class, SlowDrain::new).serve());
		child.awaitReady().signal("TERM").awaitOutput("other shutdown hooks start now").createFile("drained");
		child.endsWith(143);
		assertThat(child.output()).contains("a clean exit").doesNotContain("BEFORE_DRAIN exit hook", "WARN");
	}

	/** The common ways to start background work. */
	enum Way {

		POOL_BEAN, ONE_THREAD_AND_A_QUEUE, SCHEDULER_BEAN, PRIVATE_POOL, ASYNC_CONFIGURER, SECURITYS_WRAPPER, RUN_ASYNC,
		COMMON_POOL, NEW_THREAD, DAEMON_IN_A_TRANSACTION, BOUNDED_ELASTIC, LATER_DECORATOR, VIRTUAL_THREAD_PER_TASK;

		Executor addTo(App app) {
			return switch (this) {
				case POOL_BEAN -> bean(app, () -> Executors.newFixedThreadPool(2));
				case ONE_THREAD_AND_A_QUEUE -> bean(app, Executors::newSingleThreadExecutor);
				case SCHEDULER_BEAN -> bean(app, () -> Executors.newScheduledThreadPool(2));
				case PRIVATE_POOL -> Executors.newFixedThreadPool(2);
				case ASYNC_CONFIGURER -> {
					app.source(OwnAsyncPool.class).source(AsyncMailer.class);
					yield (work) -> app.context().getBean(AsyncMailer.class).send(work::run);
				}
				case SECURITYS_WRAPPER -> bean(app, Wrapper::aroundAPool);
				case RUN_ASYNC -> CompletableFuture::runAsync;
				case COMMON_POOL -> ForkJoinPool.commonPool();
				case NEW_THREAD -> (work) -> new Thread(work).start();
				case DAEMON_IN_A_TRANSACTION -> (work) -> App.thread("daemon", true,
						() -> app.context()
							.getBean(TransactionTemplate.class)
							.executeWithoutResult((status) -> work.run()));
				case BOUNDED_ELASTIC ->
					(work) -> Mono.fromRunnable(work).subscribeOn(Schedulers.boundedElastic()).subscribe();
				case LATER_DECORATOR -> bean(app.source(Decorating.class), SimpleAsyncTaskExecutor::new);
				case VIRTUAL_THREAD_PER_TASK -> bean(app, TestExecutors::threadPerTask);
			};
		}

		private static Executor bean(App app, ThrowingSupplier<Executor> executor) {
			app.bean("executor", Executor.class, executor);
			return (work) -> app.context().getBean("executor", Executor.class).execute(work);
		}

	}

	static ThreadPoolTaskExecutor poolThatIsNoBean() {
		ThreadPoolTaskExecutor pool = new ThreadPoolTaskExecutor();
		pool.initialize();
		return pool;
	}

	private static final class Wrapper {

		static Executor aroundAPool() {
			return new DelegatingSecurityContextAsyncTaskExecutor(poolThatIsNoBean());
		}

	}

	private static final class Mails {

		static Runnable create(App app) {
			JdbcTemplate jdbc = app.context().getBean(JdbcTemplate.class);
			jdbc.execute("create table mails (id int)");
			return () -> jdbc.update("insert into mails values (1)");
		}

		static int count(App app) {
			return app.context()
				.getBean(JdbcTemplate.class)
				.queryForObject("select count(*) from mails", Integer.class);
		}

	}

	static class OwnAsyncPool implements AsyncConfigurer {

		@Override
		public Executor getAsyncExecutor() {
			return poolThatIsNoBean();
		}

	}

	static class Decorating implements BeanPostProcessor {

		@Override
		public Object postProcessAfterInitialization(Object bean, String name) {
			if (bean instanceof SimpleAsyncTaskExecutor executor) {
				executor.setVirtualThreads(Runtime.version().feature() >= 21);
				executor.setTaskDecorator((task) -> task);
			}
			return bean;
		}

	}

	@EnableScheduling
	record Reactive(App.Action end) {

		@Scheduled(fixedRate = 1, timeUnit = TimeUnit.DAYS)
		Mono<Void> run() {
			return Mono.<Void>create((sink) -> {
				say("began");
				App.thread("source", true, () -> {
					this.end.run();
					say("ended");
					sink.success();
				});
			});
		}

	}

	static class SlowDrain extends App.Client {

		SlowDrain() {
			super(SmartLifecycle.DEFAULT_PHASE - 100, Thread::yield);
		}

		@Override
		public void stop(Runnable callback) {
			App.thread("consumer", true, () -> {
				App.awaitFile("drained");
				callback.run();
			});
		}

	}

}
