package dev.atexit.process.work;

import java.time.Instant;
import java.util.Collections;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.ThreadPoolExecutor;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;
import java.util.stream.IntStream;

import dev.atexit.ExitPhase;
import dev.atexit.HookOptions;
import dev.atexit.process.App;
import dev.atexit.process.AsyncMailer;
import dev.atexit.process.ChildJvm;
import dev.atexit.process.ChildJvmSupport;
import dev.atexit.process.WithScheduling;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.ValueSource;
import org.slf4j.MDC;

import org.springframework.beans.factory.DisposableBean;
import org.springframework.beans.factory.InitializingBean;
import org.springframework.core.task.TaskDecorator;
import org.springframework.core.task.TaskRejectedException;
import org.springframework.core.task.VirtualThreadTaskExecutor;
import org.springframework.scheduling.TaskScheduler;
import org.springframework.scheduling.concurrent.ThreadPoolTaskExecutor;

import static dev.atexit.process.App.say;
import static org.assertj.core.api.Assertions.assertThat;

/** Queued tasks are finished, or else counted. */
@Tag("slow")
class BacklogTests extends ChildJvmSupport {

	private static final int MAILS = 10;

	/** Queues mails that are sent once the close has begun. */
	private static void queueMails(App app, int millis) {
		Executor executor = app.context().getBean("mails", Executor.class);
		for (int i = 0; i < MAILS; i++) {
			executor.execute(((App.Action) () -> {
				while (!app.context().isClosed()) {
					Thread.sleep(10);
				}
				Thread.sleep(millis);
				say("sent");
			})::runUnchecked);
		}
	}

	@ParameterizedTest
	@CsvSource({ "WRAPPER,false", "WRAPPER,true", "FIXED,true", "SINGLE,false", "SINGLE,true", "SCHEDULED,false",
			"FORK_JOIN,false", "VIRTUAL,false" })
	@Tag("long")
	void aBacklogThatShrinksIsFinished(Pool pool, boolean fromStart) throws Exception {
		virtualThreads(pool == Pool.VIRTUAL);
		set("atexit.background-wait=1s");
		ChildJvm child = run((app) -> app.bean("mails", Executor.class, pool::create).runner(() -> {
			if (fromStart) {
				queueMails(app, 300);
			}
		}).serveAndThen(() -> {
			if (!fromStart) {
				queueMails(app, 300);
			}
		}));
		child.awaitReady().signal("TERM");
		child.endsWith(143, Collections.nCopies(MAILS, "sent").toArray(String[]::new));
		assertThat(child.output()).contains("a clean exit");
	}

	@ParameterizedTest
	@Tag("long")
	@EnumSource(names = { "WRAPPER", "FIXED", "SINGLE", "SPRINGS" })
	void withAShortDeadlineTheRestIsCountedAndGives70(Pool pool) throws Exception {
		set("atexit.deadline=4s");
		ChildJvm child = run(
				(app) -> app.bean("mails", Executor.class, pool::create).serveAndThen(() -> queueMails(app, 60_000)));
		child.awaitReady().signal("TERM");
		child.endsWith(70);
		assertThat(child.output())
			.contains("Cut off: " + ((pool == Pool.SINGLE) ? 9 : 8) + " queued tasks of 'mails', which never ran");
	}

	@Test
	void withoutTheWaitForTasksNothingIsCounted() throws Exception {
		set("atexit.await-tasks=false");
		ChildJvm child = run((app) -> app.bean("mails", Executor.class, Pool.WRAPPER::create)
			.serveAndThen(() -> queueMails(app, 60_000)));
		child.awaitReady().signal("TERM");
		child.endsWith(143);
		assertThat(child.output()).contains("Not finished: queued tasks of 'mails'");
	}

	@Test
	void whenTheWaitRunsOutTheOwnerStillGetsItsQueue() throws Exception {
		set("spring.lifecycle.timeout-per-shutdown-phase=300ms");
		ChildJvm child = run((app) -> app.bean("mails", Executor.class, Pool.FIXED::create)
			.hook("hook", (exit) -> say(app.context().getBean("mails", ThreadPoolExecutor.class).getQueue().size()))
			.serveAndThen(() -> queueMails(app, 60_000)));
		child.awaitReady().signal("TERM");
		child.endsWith(70, "8");
	}

	@Test
	void aQueueThatAHookStoresBeforeTheDrainIsStoredWhole() throws Exception {
		ChildJvm child = run((app) -> app.bean("mails", Executor.class, Pool.FIXED::create)
			.hook("hook", HookOptions.defaults().phase(ExitPhase.BEFORE_DRAIN),
					(exit) -> say(app.context().getBean("mails", ThreadPoolExecutor.class).shutdownNow().size()))
			.serveAndThen(() -> queueMails(app, 60_000)));
		child.awaitReady().signal("TERM");
		child.endsWith(143, "8");
	}

	@Test
	void timersThatSetThemselvesAnewAreNotLost() throws Exception {
		set("atexit.background-wait=200ms");
		ChildJvm child = run((app) -> {
			ScheduledExecutorService timers = Executors.newScheduledThreadPool(1);
			app.bean("timers", ScheduledExecutorService.class, () -> timers)
				.serveAndThen(() -> IntStream.range(0, 200).forEach((i) -> tick(timers)));
		});
		child.awaitReady().signal("TERM");
		child.endsWith(143);
		assertThat(child.output()).doesNotContain("never ran (");
	}

	private static void tick(ScheduledExecutorService timers) {
		timers.schedule(() -> {
			LockSupport.parkNanos(100_000);
			tick(timers);
		}, 20, TimeUnit.MILLISECONDS);
	}

	/** On a scheduler, only the row that has got a thread is seen. */
	@ParameterizedTest
	@ValueSource(booleans = { true, false })
	@Tag("long")
	void theRowsOfAFanOutThatOutlastTheWaitAreNoCleanExit(boolean scheduler) throws Exception {
		set("spring.lifecycle.timeout-per-shutdown-phase=3s");
		ChildJvm child = run((app) -> {
			ExecutorService pool = scheduler ? Executors.newScheduledThreadPool(1) : Executors.newFixedThreadPool(1);
			app.bean("rows", ExecutorService.class, () -> pool).serveAndThen(() -> pool.submit(() -> {
				app.outlastTheDrain();
				IntStream.range(0, 4).forEach((i) -> pool.execute(App::block));
				return null;
			}));
		});
		child.awaitReady().signal("TERM");
		child.endsWith(scheduler ? 143 : 70);
		assertThat(child.output()).contains(scheduler ? "Not finished: " : "3 queued tasks of 'rows', which never ran");
	}

	@Test
	void schedulesThatAreNotDueAreNotLost() throws Exception {
		ChildJvm child = run((app) -> app.source(WithScheduling.class)
			.bean("mails", Executor.class, Pool.SCHEDULED::create)
			.serveAndThen(() -> {
				ScheduledExecutorService own = app.context().getBean("mails", ScheduledExecutorService.class);
				own.schedule(Thread::yield, 1, TimeUnit.DAYS);
				own.scheduleAtFixedRate(Thread::yield, 0, 1, TimeUnit.MILLISECONDS);
			}));
		child.awaitReady().signal("TERM");
		child.endsWith(143);
		assertThat(child.output()).contains("a clean exit");
	}

	@ParameterizedTest
	@CsvSource({ "SPRINGS,30s", "WAITING,30s", "WAITING,1s", "WRAPPER,30s" })
	@Tag("long")
	void atTheCutNoTaskCommitsAfterTheHookHasBegunButTheHooksOwnDoes(Pool pool, String timeout) throws Exception {
		set("atexit.deadline=4s", "spring.lifecycle.timeout-per-shutdown-phase=" + timeout);
		ChildJvm child = run((app) -> app.bean("mails", Executor.class, pool::create).hook("lease", (exit) -> {
			say("released");
			CompletableFuture.runAsync(() -> say("the hook's task"), app.context().getBean("mails", Executor.class))
				.get();
			Thread.sleep(150);
		})
			.serveAndThen(() -> IntStream.range(0, 10)
				.forEach((i) -> IntStream.range(0, 10).forEach((j) -> queueMails(app, 50)))))
			.awaitReady()
			.signal("TERM");
		assertThat(child.status()).as(child::output).isEqualTo(70);
		assertThat(child.said()).contains("sent").endsWith("released", "the hook's task");
		int lost = Integer.parseInt(child.output().replaceAll("(?s).*Cut off: (\\d+) queued tasks.*", "$1"));
		// The two running tasks were interrupted, unless they had just ended.
		assertThat(Collections.frequency(child.said(), "sent") + lost).isBetween(100 * MAILS - 2, 100 * MAILS);
	}

	@Test
	void aLongTaskAmongShortOnesFinishesBehindADecorator() throws Exception {
		set("spring.task.execution.shutdown.await-termination=true", "atexit.background-wait=1s");
		ChildJvm child = run((app) -> app.bean("decorator", TaskDecorator.class, () -> (task) -> () -> {
			MDC.put("user", "someone");
			task.run();
		}).source(AsyncMailer.class).onDestroy(() -> say("destroyed")).serveAndThen(() -> {
			AsyncMailer mailer = app.context().getBean(AsyncMailer.class);
			mailer.send(() -> {
				app.outlastTheDrain();
				Thread.sleep(2000);
				say("long task");
			});
			App.thread("client", true, () -> {
				while (true) {
					mailer.send(() -> Thread.sleep(60));
					Thread.sleep(40);
				}
			});
		}));
		child.awaitReady().signal("TERM");
		child.endsWith(143, "long task", "destroyed");
	}

	@ParameterizedTest
	@ValueSource(booleans = { false, true })
	@Tag("java25")
	void aThreadWhoseTasksAreRefusedIsNotAwaitedAndTheyAreCounted(boolean virtual) throws Exception {
		virtualThreads(virtual);
		set("atexit.background-wait=1h");
		ChildJvm child = run((app) -> app.source(WithScheduling.class).serveAndThen(() -> {
			TaskScheduler scheduler = app.context().getBean(TaskScheduler.class);
			App.thread("consumer", true, () -> handOnMessages(scheduler));
		})).awaitReady().signal("TERM");
		assertThat(child.status()).as(child::output).isEqualTo(143);
		int counted = Integer.parseInt(
				child.output().replaceAll("(?s).*Not finished: (\\d+) tasks? that 'taskScheduler' refused.*", "$1"));
		assertThat(counted).isBetween(1, child.said().size());
		assertThat(child.output()).doesNotContain("The exit is waiting");
	}

	private static void handOnMessages(TaskScheduler scheduler) throws InterruptedException {
		while (true) {
			try {
				scheduler.schedule(Thread::yield, Instant.now());
			}
			catch (TaskRejectedException ex) {
				say("lost");
			}
			Thread.sleep(20);
		}
	}

	/** The executors, with two threads where they can have a number. */
	enum Pool {

		WRAPPER, FIXED, SINGLE, SCHEDULED, FORK_JOIN, VIRTUAL, SPRINGS, WAITING;

		Executor create() {
			ThreadPoolTaskExecutor springs = new ThreadPoolTaskExecutor();
			springs.setCorePoolSize(2);
			springs.setWaitForTasksToCompleteOnShutdown(this == WAITING);
			return switch (this) {
				case WRAPPER -> new Wrapper(springs);
				case FIXED -> Executors.newFixedThreadPool(2);
				case SINGLE -> Executors.newSingleThreadExecutor();
				case SCHEDULED -> Executors.newScheduledThreadPool(2);
				case FORK_JOIN -> Executors.newWorkStealingPool(2);
				case VIRTUAL ->
					Executors.newFixedThreadPool(2, new VirtualThreadTaskExecutor().getVirtualThreadFactory());
				case SPRINGS, WAITING -> springs;
			};
		}

	}

	/** It has the shape of JHipster's wrapper, which logs what a task throws. */
	record Wrapper(ThreadPoolTaskExecutor executor) implements Executor, InitializingBean, DisposableBean {

		@Override
		public void execute(Runnable task) {
			this.executor.execute(() -> task.run());
		}

		@Override
		public void afterPropertiesSet() {
			this.executor.afterPropertiesSet();
		}

		@Override
		public void destroy() {
			this.executor.destroy();
		}

	}

}
