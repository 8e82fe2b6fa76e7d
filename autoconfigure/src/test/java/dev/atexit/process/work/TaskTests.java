package dev.atexit.process.work;

import java.net.http.HttpResponse;
import java.time.Duration;
import java.util.Collections;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import java.util.stream.IntStream;

import dev.atexit.process.App;
import dev.atexit.process.AsyncMailer;
import dev.atexit.process.ChildJvm;
import dev.atexit.process.ChildJvmSupport;
import dev.atexit.process.OrdinaryApplication;
import dev.atexit.process.Part;
import dev.atexit.process.Routes;
import dev.atexit.process.WithScheduling;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.ValueSource;
import org.quartz.JobBuilder;
import org.quartz.JobDetail;
import org.quartz.JobExecutionContext;
import org.quartz.TriggerBuilder;

import org.springframework.beans.factory.DisposableBean;
import org.springframework.boot.SpringApplication;
import org.springframework.boot.task.ThreadPoolTaskSchedulerCustomizer;
import org.springframework.context.annotation.Bean;
import org.springframework.core.task.SimpleAsyncTaskExecutor;
import org.springframework.core.task.TaskDecorator;
import org.springframework.scheduling.TaskScheduler;
import org.springframework.scheduling.annotation.EnableScheduling;
import org.springframework.scheduling.annotation.Scheduled;
import org.springframework.scheduling.annotation.SchedulingConfigurer;
import org.springframework.scheduling.concurrent.ThreadPoolTaskScheduler;
import org.springframework.util.ErrorHandler;

import static dev.atexit.process.App.say;
import static org.assertj.core.api.Assertions.assertThat;

/** Tasks that were accepted end before the default hooks. */
@Tag("slow")
class TaskTests extends ChildJvmSupport {

	private void awaitTermination(boolean on) {
		set("spring.task.execution.shutdown.await-termination=" + on,
				"spring.task.scheduling.shutdown.await-termination=" + on, "spring.task.execution.pool.core-size=1");
	}

	@ParameterizedTest
	@CsvSource({ "false,false", "true,false", "false,true", "true,true" })
	@Tag("java25")
	void runningAndQueuedAsyncTasksFinishWithTheUsersDecorator(boolean awaitTermination, boolean virtual)
			throws Exception {
		awaitTermination(awaitTermination);
		virtualThreads(virtual);
		ChildJvm child = run((app) -> app.hook("hook")
			.source(AsyncMailer.class)
			.bean("decorator", TaskDecorator.class, () -> (task) -> () -> {
				task.run();
				say("decorated");
			})
			.runner(() -> IntStream.range(0, 3)
				.forEach((i) -> app.context().getBean(AsyncMailer.class).send(app::outlastTheDrain)))
			.serve());
		child.awaitReady().signal("TERM");
		child.endsWith(143, "decorated", "decorated", "decorated", "hook");
	}

	@ParameterizedTest
	@CsvSource({ "rate,false,false", "rate,true,false", "delay,true,false", "cron,true,false", "by hand,true,false",
			"rate,false,true", "delay,true,true", "cron,false,true" })
	@Tag("java25")
	void aScheduledRunFinishesAndNoNextOneStarts(String schedule, boolean awaitTermination, boolean virtual)
			throws Exception {
		awaitTermination(awaitTermination);
		virtualThreads(virtual);
		ChildJvm child = run((app) -> {
			Runnable task = ((App.Action) () -> {
				say("began");
				app.outlastTheDrain();
				say("ended");
			})::runUnchecked;
			app.source(WithScheduling.class).hook("hook", (exit) -> {
				say("hook");
				Thread.sleep(1100);
			}).bean("schedule", SchedulingConfigurer.class, () -> (tasks) -> {
				switch (schedule) {
					case "rate" -> tasks.addFixedRateTask(task, Duration.ofMillis(200));
					case "delay" -> tasks.addFixedDelayTask(task, Duration.ofMillis(1));
					case "cron" -> tasks.addCronTask(task, "* * * * * *");
					default ->
						app.context().getBean(TaskScheduler.class).scheduleAtFixedRate(task, Duration.ofMillis(1));
				}
			}).serve();
		}).awaitReady().awaitSaid("began").signal("TERM");
		assertThat(child.status()).as(child::output).isEqualTo(143);
		// On virtual threads, runs overlap.
		assertThat(String.join(" ", child.said())).matches(virtual ? "(began )+(ended )+hook" : "began ended hook");
		assertThat(Collections.frequency(child.said(), "ended"))
			.isEqualTo(Collections.frequency(child.said(), "began"));
	}

	@ParameterizedTest
	@ValueSource(booleans = { false, true })
	void aThreadPerTaskIsAwaitedUnlessThatIsTurnedOff(boolean awaitTasks) throws Exception {
		set("atexit.await-tasks=" + awaitTasks);
		ChildJvm child = run((app) -> app.hook("hook")
			.bean("applicationTaskExecutor", SimpleAsyncTaskExecutor.class, SimpleAsyncTaskExecutor::new)
			.runner(() -> OrdinaryApplication.execute(app, awaitTasks ? () -> {
				app.outlastTheDrain();
				say("task");
			} : App::block))
			.serve());
		child.awaitReady().signal("TERM");
		child.endsWith(143, awaitTasks ? new String[] { "task", "hook" } : new String[] { "hook" });
		assertThat(child.output())
			.contains(awaitTasks ? "a clean exit" : "Not finished: a task of 'applicationTaskExecutor'");
	}

	@ParameterizedTest
	@CsvSource({ "0s,70", "1m,143" })
	@Tag("long")
	void aTaskHasTheLifecycleTimeoutOrItsExecutorsOwnPeriod(String period, int status) throws Exception {
		awaitTermination(true);
		set("spring.lifecycle.timeout-per-shutdown-phase=100ms",
				"spring.task.execution.shutdown.await-termination-period=" + period);
		ChildJvm child = run((app) -> app
			.runner(() -> OrdinaryApplication.execute(app, (status == 70) ? App::block : app::outlastTheDrain))
			.serve());
		child.awaitReady().signal("TERM");
		child.endsWith(status);
		assertThat(child.output().contains("Cut off: a task of 'applicationTaskExecutor'")).isEqualTo(status == 70);
	}

	@Test
	void aTaskThatADefaultHookHandsOnEndsBeforeTheBeansGo() throws Exception {
		ChildJvm child = run((app) -> app.onDestroy(() -> say("destroyed"))
			.hook("hook", (exit) -> OrdinaryApplication.execute(app, () -> {
				app.outlastTheDrain();
				app.gate().hold("late").close();
				say("task");
			}))
			.start());
		child.endsWith(0, "task", "destroyed");
	}

	@Test
	void aTaskThatADestroyMethodHandsOnAndItsExecutorDropsIsNamed() throws Exception {
		ChildJvm child = run((app) -> app.bean("sender", DisposableBean.class, () -> {
			Executor executor = app.context().getBean("applicationTaskExecutor", Executor.class);
			return () -> executor.execute(App::block);
		}).start());
		child.endsWith(0);
		assertThat(child.output()).contains("Not finished: a task of 'applicationTaskExecutor'")
			.doesNotContain("clean");
	}

	@Test
	void aPoolThatWasPausedStillRunsItsTasks() throws Exception {
		awaitTermination(true);
		ChildJvm child = run((app) -> {
			app.hook("hook").start().stop();
			OrdinaryApplication.execute(app, () -> say("task"));
			app.context().close();
		});
		child.endsWith(0, "task", "hook");
	}

	@ParameterizedTest
	@ValueSource(booleans = { false, true })
	void aSchedulerWithAwaitTerminationStillTakesAHooksTask(boolean inErrorHandler) throws Exception {
		awaitTermination(true);
		ChildJvm child = run((app) -> app.source(inErrorHandler ? FailingTicker.class : Ticker.class)
			.bean("app", App.class, () -> app)
			.hook("hook",
					(exit) -> say(app.context().getBean(ThreadPoolTaskScheduler.class).submit(() -> "taken").get()))
			.serve());
		child.awaitReady().awaitSaid("began").signal("TERM");
		child.endsWith(143, "began", "taken");
	}

	@Test
	void aRequestThatAnImmediateShutdownBreaksOffIsNamed() throws Exception {
		use(Part.SERVLET);
		set("server.shutdown=immediate");
		ChildJvm child = run((app) -> app.source(Routes.class).serve());
		child.get("/slow");
		assertThat(child.awaitSaid("request began").signal("TERM").endsWith(143, "request began").output())
			.contains("Not finished: the request GET /slow")
			.doesNotContain("clean");
	}

	@ParameterizedTest
	@CsvSource({ "false,30s", "true,30s", "true,100ms" })
	@Tag("long")
	void aQuartzJobFinishesAndItsOwnSettingOutranksTheLifecycleTimeout(boolean waitForJobs, String timeout)
			throws Exception {
		use(Part.QUARTZ);
		set("spring.quartz.wait-for-jobs-to-complete-on-shutdown=" + waitForJobs,
				"spring.lifecycle.timeout-per-shutdown-phase=" + timeout);
		ChildJvm child = run((app) -> app.hook("hook").source(Nightly.class).serve());
		child.awaitReady()
			.awaitSaid("began")
			.signal("TERM")
			.awaitOutput("for the Quartz job 'DEFAULT.nightly'")
			.createFile("go on");
		child.endsWith(143, "began", "ended", "hook");
		assertThat(child.output()).contains("a clean exit");
	}

	@ParameterizedTest
	@ValueSource(booleans = { false, true })
	void aTaskInSystemExitIsNotAwaitedButTheOthersAre(boolean awaitTermination) throws Exception {
		awaitTermination(awaitTermination);
		set("spring.task.execution.pool.core-size=2", "spring.lifecycle.timeout-per-shutdown-phase=1h",
				"spring.task.execution.shutdown.await-termination-period=1h");
		ChildJvm child = run((app) -> {
			app.hook("hook").start();
			OrdinaryApplication.execute(app, () -> {
				app.outlastTheDrain();
				say("other task");
			});
			OrdinaryApplication.execute(app, () -> System.exit(7));
		});
		child.endsWith(7, "other task", "hook");
		assertThat(child.output()).doesNotContain("Cut off");
	}

	@Test
	void aTaskThatClosesTheContextDuringTheExitIsNotAwaited() throws Exception {
		set("spring.lifecycle.timeout-per-shutdown-phase=1h");
		ChildJvm child = run((app) -> app.hook("hook").runner(() -> OrdinaryApplication.execute(app, () -> {
			say("began");
			app.outlastTheDrain();
			System.exit(SpringApplication.exit(app.context()));
		})).serve());
		child.awaitReady().awaitSaid("began").signal("TERM");
		child.endsWith(143, "began", "hook");
		// The reason for the status is the signal or the task's call, whichever the exit
		// sees.
		assertThat(child.output()).contains("and ends with").doesNotContain("cut off", "had not finished");
	}

	@ParameterizedTest
	@EnumSource(names = { "SERVLET", "JETTY", "REACTIVE" })
	@Tag("long")
	void aRequestInSystemExitIsNotAwaitedButTheOthersAre(Part server) throws Exception {
		use(server);
		set("spring.lifecycle.timeout-per-shutdown-phase=1h");
		ChildJvm child = run((app) -> app.hook("hook").source(Routes.class).serve());
		CompletableFuture<HttpResponse<String>> other = child.get("/slow");
		child.awaitSaid("request began").get("/system-exit");
		child.awaitOutput("Commencing graceful shutdown").createFile("answer");
		assertThat(other.join().body()).isEqualTo("answered");
		assertThat(child.endsWith(4, "request began", "request ended", "hook").output()).doesNotContain("Cut off",
				"couldn't be disposed");
		System.out.println("System.exit in a request: " + server + child.exitTime());
	}

	@EnableScheduling
	record Ticker(App app) {

		@Scheduled(fixedDelay = 1)
		void tick() throws InterruptedException {
			say("began");
			this.app.outlastTheDrain();
		}

	}

	@EnableScheduling
	record FailingTicker(App app) implements ThreadPoolTaskSchedulerCustomizer, ErrorHandler {

		@Scheduled(fixedDelay = 1)
		void tick() {
			throw new IllegalStateException("no tick");
		}

		@Override
		public void customize(ThreadPoolTaskScheduler scheduler) {
			scheduler.setErrorHandler(this);
		}

		@Override
		public void handleError(Throwable failure) {
			say("began");
			((App.Action) this.app::outlastTheDrain).runUnchecked();
		}

	}

	static class Nightly {

		@Bean
		JobDetail nightly() {
			return JobBuilder.newJob(NightlyJob.class).withIdentity("nightly").storeDurably().build();
		}

		@Bean
		org.quartz.Trigger now(JobDetail nightly) {
			return TriggerBuilder.newTrigger().forJob(nightly).startNow().build();
		}

	}

	/** Quartz creates it. */
	public static class NightlyJob implements org.quartz.Job {

		@Override
		public void execute(JobExecutionContext context) {
			say("began");
			((App.Action) () -> App.awaitFile("go on")).runUnchecked();
			say("ended");
		}

	}

}
