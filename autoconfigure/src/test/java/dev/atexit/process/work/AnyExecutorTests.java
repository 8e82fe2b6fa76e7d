package dev.atexit.process.work;

import java.time.Duration;
import java.util.Objects;
import java.util.concurrent.Executor;
import java.util.concurrent.Executors;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.TimeUnit;
import java.util.stream.IntStream;

import dev.atexit.process.App;
import dev.atexit.process.ChildJvm;
import dev.atexit.process.ChildJvmSupport;
import dev.atexit.process.Jms;
import dev.atexit.process.OrdinaryApplication;
import dev.atexit.process.Part;
import dev.atexit.process.Schedules;
import dev.atexit.process.SimpleExecutor;
import dev.atexit.process.TestExecutors;
import jakarta.jms.MessageListener;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.NullSource;
import org.junit.jupiter.params.provider.ValueSource;

import org.springframework.beans.factory.DisposableBean;
import org.springframework.core.task.SimpleAsyncTaskExecutor;
import org.springframework.jms.listener.DefaultMessageListenerContainer;

import static dev.atexit.process.App.say;
import static org.assertj.core.api.Assertions.assertThat;

/** A task is awaited on any executor bean, whenever it began. */
@Tag("slow")
class AnyExecutorTests extends ChildJvmSupport {

	/** Null stands for a thread-per-task executor. */
	@ParameterizedTest
	@EnumSource(names = { "WRAPPER", "SINGLE", "SCHEDULED", "FORK_JOIN", "VIRTUAL" })
	@NullSource
	@Tag("java25")
	void tasksFromTheStartOnAnyExecutorBeanEndBeforeTheFlush(BacklogTests.Pool pool) throws Exception {
		virtualThreads(true);
		set("atexit.background-wait=0s");
		ChildJvm child = run((app) -> app
			.bean("mails", Executor.class, () -> (pool != null) ? pool.create() : TestExecutors.threadPerTask())
			.onDestroy(() -> say("flush"))
			.runner(() -> IntStream.range(0, 3).forEach((i) -> execute(app, "mails", () -> {
				app.outlastTheDrain();
				say("sent");
			})))
			.serve());
		child.awaitReady().signal("TERM");
		child.endsWith(143, "sent", "sent", "sent", "flush");
		assertThat(child.output()).contains("a clean exit");
	}

	@ParameterizedTest
	@Tag("long")
	@CsvSource({ "true,9,", "false,9,", "false,13,20s" })
	void aJobFromTheStartEndsBeforeTheFlush(boolean virtual, int seconds, String period) throws Exception {
		virtualThreads(virtual);
		set("spring.task.execution.shutdown.await-termination=true",
				"spring.task.execution.shutdown.await-termination-period=" + Objects.toString(period, ""));
		ChildJvm child = run((app) -> app.bean("buffer", DisposableBean.class, () -> {
			app.context().getBean("applicationTaskExecutor");
			return () -> say("flush");
		}).runner(() -> OrdinaryApplication.execute(app, () -> {
			app.outlastTheDrain();
			TimeUnit.SECONDS.sleep(seconds);
			say("job");
		})).serve());
		child.awaitReady().signal("TERM");
		child.endsWith(143, "job", "flush");
		assertThat(child.output()).contains("a clean exit").doesNotContain("shutdown hooks start now");
	}

	@Test
	@Tag("java25")
	@Tag("long")
	void anIdleServerAnIdleListenerAndACalmScheduleCostNoWait() throws Exception {
		useWeb(Part.SERVLET);
		use(Part.JMS);
		virtualThreads(true);
		ChildJvm child = run((app) -> IdleListener.addTo(app).source(Schedules.class).serveAndThen(Thread::yield));
		assertThat(child.awaitReady().signal("TERM").endsWith(143).output()).contains("a clean exit")
			.doesNotContain("The exit is waiting");
		System.out.println("an idle application:" + child.exitTime());
	}

	/** On Boot's default pool it is Spring that waits. */
	@ParameterizedTest
	@ValueSource(strings = { "simple", "default" })
	@Tag("long")
	void anUnnamedLoopIsNamedWithItsRemediesAndThenCutOff(String executor) throws Exception {
		set("executor=" + executor, "atexit.background-wait=1s", "spring.lifecycle.timeout-per-shutdown-phase=4500ms");
		ChildJvm child = run((app) -> app.source(SimpleExecutor.class)
			.runner(() -> OrdinaryApplication.execute(app, App::block))
			.serve());
		child.awaitReady().signal("TERM");
		child.endsWith(70);
		assertThat(child.output()).contains("Cut off: a task")
			.containsPattern(
					"The exit is waiting .*a task of .*Worker.*BEFORE_DRAIN.*only if this method never returns.*is lost: atexit.loops=");
	}

	@Test
	void noStackIsReadWhileTheApplicationRuns() throws Exception {
		ChildJvm child = run((app) -> {
			Watched own = new Watched();
			app.runner(own::start).start();
			App.awaitThreadEnd("atexit-start", Duration.ofMinutes(1));

			say(own.wasRead);
			app.exit().halt(0);
		});
		child.endsWith(0, "false");
	}

	private static void execute(App app, String executor, App.Action task) {
		app.context().getBean(executor, Executor.class).execute(task::runUnchecked);
	}

	/** A class of its own, since only one child has these jars. */
	private static final class IdleListener {

		static App addTo(App app) {
			return app.bean("consumers", SimpleAsyncTaskExecutor.class, SimpleAsyncTaskExecutor::new)
				.bean("listener", DefaultMessageListenerContainer.class, () -> {
					DefaultMessageListenerContainer container = new DefaultMessageListenerContainer();
					container.setConnectionFactory(Jms.broker());
					container.setDestinationName("work");
					container.setReceiveTimeout(100);
					container.setTaskExecutor(app.context().getBean("consumers", Executor.class));
					container.setMessageListener((MessageListener) App::say);
					return container;
				})
				.bean("timer", ScheduledExecutorService.class, () -> {
					ScheduledExecutorService timer = Executors.newScheduledThreadPool(1);
					timer.scheduleWithFixedDelay(Thread::yield, 0, 100, TimeUnit.MILLISECONDS);
					return timer;
				});
		}

	}

	private static final class Watched extends Thread {

		private volatile boolean wasRead;

		@Override
		public void run() {
			App.block();
		}

		@Override
		public StackTraceElement[] getStackTrace() {
			this.wasRead = true;
			return super.getStackTrace();
		}

	}

}
