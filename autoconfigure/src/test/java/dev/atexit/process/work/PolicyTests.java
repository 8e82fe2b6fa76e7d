package dev.atexit.process.work;

import java.time.Duration;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.locks.LockSupport;

import dev.atexit.ExitHooks;
import dev.atexit.process.App;
import dev.atexit.process.ChildJvm;
import dev.atexit.process.ChildJvmSupport;
import dev.atexit.process.OrdinaryApplication;
import dev.atexit.process.Part;
import dev.atexit.process.WithScheduling;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import org.quartz.InterruptableJob;
import org.quartz.JobBuilder;
import org.quartz.JobExecutionContext;
import org.quartz.TriggerBuilder;

import org.springframework.beans.factory.DisposableBean;
import org.springframework.boot.autoconfigure.condition.ConditionalOnProperty;
import org.springframework.boot.task.SimpleAsyncTaskExecutorBuilder;
import org.springframework.context.annotation.Bean;
import org.springframework.core.task.SimpleAsyncTaskExecutor;
import org.springframework.jdbc.core.JdbcTemplate;
import org.springframework.scheduling.TaskScheduler;
import org.springframework.scheduling.annotation.EnableScheduling;
import org.springframework.scheduling.annotation.Scheduled;
import org.springframework.scheduling.concurrent.SimpleAsyncTaskScheduler;
import org.springframework.scheduling.concurrent.ThreadPoolTaskExecutor;

import static dev.atexit.process.App.say;
import static org.assertj.core.api.Assertions.assertThat;

/** What the user has set a bean to do at its end outranks the wait for its work. */
@Tag("slow")
@Tag("long")
class PolicyTests extends ChildJvmSupport {

	private void usePeriod(String executor, String period) {
		set("spring.task.execution.shutdown.await-termination=true", "executor=" + executor,
				"spring.task.execution.shutdown.await-termination-period=" + period);
	}

	@Test
	void aTaskThatOutlastsItsPeriodIsCutOffEvenIfItsThreadRunsOn() throws Exception {
		use(Part.JDBC);
		usePeriod("pool", "200ms");
		ChildJvm child = run((app) -> app.serveAndThen(() -> OrdinaryApplication.execute(app, () -> {
			JdbcTemplate jdbc = app.context().getBean(JdbcTemplate.class);
			jdbc.execute("select 1");
			app.exit().requestExit(0, "done");
			while (app.context().isActive()) {
				Thread.sleep(10);
			}
			try {
				jdbc.execute("select 1");
			}
			catch (RuntimeException ex) {
				say(ex.getMessage());
			}
		})));
		child.endsWith(70, "Failed to obtain JDBC Connection");
	}

	@ParameterizedTest
	@CsvSource({ "pool,false", "pool,true", "simple,false", "simple,true" })
	void aTaskThatOutlastsBothOfItsPeriodsIsCutOff(String executor, boolean hook) throws Exception {
		usePeriod(executor, "1s");
		ChildJvm child = run((app) -> (hook ? app.hook("hook", ExitHooks.flush(System.out)) : app).source(Simple.class)
			.runner(() -> OrdinaryApplication.execute(app, () -> App.awaitFile("never")))
			.serve());
		child.awaitReady().signal("TERM");
		child.endsWith(70);
		assertThat(child.output()).containsPattern("Cut off: a task of .*raise its await-termination-period")
			.doesNotContain("Not finished: a task");
	}

	@ParameterizedTest
	@ValueSource(strings = { "pool", "simple" })
	void aTaskThatEndsInThePeriodIsNotCutThoughALoopUsesItUp(String executor) throws Exception {
		usePeriod(executor, "2s");
		ChildJvm child = run((app) -> app.source(Simple.class).bean("owner", DisposableBean.class, () -> {
			CountDownLatch destroyed = new CountDownLatch(1);
			OrdinaryApplication.execute(app, () -> new LinkedBlockingQueue<>().take());
			OrdinaryApplication.execute(app, () -> {
				destroyed.await();
				Thread.sleep(200);
				say("task");
			});
			return destroyed::countDown;
		}).serve());
		child.awaitReady().signal("TERM");
		child.endsWith(143, "task");
	}

	@Test
	void anExecutorThatCancelsItsTasksIsNotAwaited() throws Exception {
		set("spring.lifecycle.timeout-per-shutdown-phase=1h");
		ChildJvm child = run((app) -> app.bean("applicationTaskExecutor", SimpleAsyncTaskExecutor.class, () -> {
			SimpleAsyncTaskExecutor executor = new SimpleAsyncTaskExecutor();
			executor.setCancelRemainingTasksOnClose(true);
			return executor;
		}).serveAndThen(() -> OrdinaryApplication.execute(app, () -> App.awaitFile("never"))));
		child.awaitReady().signal("TERM");
		child.endsWith(143);
		assertThat(child.output()).contains("Not finished: a task of 'applicationTaskExecutor'");
	}

	@Test
	void withNoHookAScheduleGoesOnForAStopThatWaitsForIt() throws Exception {
		set("spring.task.scheduling.shutdown.await-termination=true", "atexit.background-wait=1h");
		ChildJvm child = run((app) -> app.source(Outbox.class).lifecycle(0, () -> {
			Outbox.UNSENT.set(5);
			while (Outbox.UNSENT.get() > 0) {
				Thread.sleep(10);
			}
			say("all sent");
		}).serve());
		child.awaitReady().signal("TERM");
		child.endsWith(143, "all sent");
		assertThat(child.output()).contains("a clean exit");
	}

	@Test
	void quartzInterruptsItsJobBeforeItIsAwaited() throws Exception {
		use(Part.QUARTZ);
		set("spring.quartz.wait-for-jobs-to-complete-on-shutdown=true",
				"spring.quartz.properties.org.quartz.scheduler.interruptJobsOnShutdownWithWait=true");
		ChildJvm child = run((app) -> app.hook("hook")
			.runner(() -> app.context()
				.getBean(org.quartz.Scheduler.class)
				.scheduleJob(JobBuilder.newJob(SavingJob.class).build(), TriggerBuilder.newTrigger().build()))
			.serve());
		child.awaitReady().awaitSaid("began").signal("TERM");
		child.endsWith(143, "began", "saved", "hook");
	}

	@Test
	void aBeanThatThrowsWhenItIsAskedCostsOnlyAWarning() throws Exception {
		ChildJvm child = run(
				(app) -> app.hookInEachPhase().bean("odd", ThreadPoolTaskExecutor.class, OddPool::new).start());
		child.endsWith(0, EACH_PHASE);
		assertThat(child.output()).containsOnlyOnce("'odd' threw an exception");
	}

	@ParameterizedTest
	@CsvSource({ "pool,fixed delay,true", "pool,task,true", "simple,fixed delay,true", "simple,fixed rate,false" })
	void aTaskThatIsGivenUpOnIsInterruptedWhileTheClientsStillRunIfItsExecutorWould(String scheduler, String work,
			boolean interrupted) throws Exception {
		set("spring.lifecycle.timeout-per-shutdown-phase=500ms", "scheduler=" + scheduler,
				"spring.task.execution.mode=force");
		ChildJvm child = run((app) -> app.source(WithScheduling.class)
			.source(SimpleScheduler.class)
			.lifecycle(0, () -> say("client stopped"))
			.serveAndThen(() -> {
				TaskScheduler schedules = app.context().getBean(TaskScheduler.class);
				switch (work) {
					case "fixed delay" -> schedules.scheduleWithFixedDelay(PolicyTests::holdALock, Duration.ofDays(1));
					case "fixed rate" -> schedules.scheduleAtFixedRate(PolicyTests::holdALock, Duration.ofDays(1));
					default -> OrdinaryApplication.execute(app, PolicyTests::holdALock);
				}
			}));
		child.awaitReady()
			.awaitSaid("locked")
			.signal("TERM")
			.endsWith(70, (interrupted ? "locked,unlocked,client stopped" : "locked,client stopped").split(","));
	}

	private static void holdALock() {
		try {
			say("locked");
			App.awaitFile("never");
		}
		catch (InterruptedException ex) {
			LockSupport.parkNanos(TimeUnit.MILLISECONDS.toNanos(300));
			say("unlocked");
		}
	}

	@ConditionalOnProperty(name = "scheduler", havingValue = "simple")
	static class SimpleScheduler {

		@Bean
		SimpleAsyncTaskScheduler taskScheduler() {
			return new SimpleAsyncTaskScheduler();
		}

	}

	@ConditionalOnProperty(name = "executor", havingValue = "simple")
	static class Simple {

		@Bean
		SimpleAsyncTaskExecutor applicationTaskExecutor(SimpleAsyncTaskExecutorBuilder builder) {
			return builder.build();
		}

	}

	@EnableScheduling
	static class Outbox {

		static final AtomicInteger UNSENT = new AtomicInteger();

		@Scheduled(fixedDelay = 1)
		void send() throws InterruptedException {
			Thread.sleep(50);
			UNSENT.updateAndGet((unsent) -> Math.max(0, unsent - 1));
		}

	}

	/** Quartz creates it. */
	public static class SavingJob implements InterruptableJob {

		private final CountDownLatch told = new CountDownLatch(1);

		@Override
		public void execute(JobExecutionContext context) {
			say("began");
			((App.Action) this.told::await).runUnchecked();
			say("saved");
		}

		@Override
		public void interrupt() {
			this.told.countDown();
		}

	}

	@SuppressWarnings("serial")
	static class OddPool extends ThreadPoolTaskExecutor {

		@Override
		public boolean isRunning() {
			if (Thread.currentThread().getName().equals("atexit")) {
				App.fail();
			}
			return super.isRunning();
		}

	}

}
