package dev.atexit.process;

import java.io.IOException;
import java.time.Duration;
import java.util.concurrent.Future;
import java.util.stream.IntStream;
import java.util.stream.Stream;

import dev.atexit.internal.context.SpringInternals;
import org.jspecify.annotations.Nullable;
import org.junit.jupiter.api.DynamicTest;
import org.junit.jupiter.api.TestFactory;

import org.springframework.beans.factory.config.BeanPostProcessor;
import org.springframework.boot.SpringApplication;
import org.springframework.boot.actuate.context.ShutdownEndpoint;
import org.springframework.context.Lifecycle;
import org.springframework.context.annotation.Bean;
import org.springframework.context.support.GenericApplicationContext;
import org.springframework.core.task.SimpleAsyncTaskExecutor;
import org.springframework.core.task.TaskDecorator;
import org.springframework.scheduling.concurrent.SimpleAsyncTaskScheduler;
import org.springframework.scheduling.concurrent.ThreadPoolTaskScheduler;
import org.springframework.scheduling.quartz.SchedulerFactoryBean;
import org.springframework.scheduling.support.PeriodicTrigger;
import org.springframework.scheduling.support.ScheduledMethodRunnable;
import org.springframework.util.ClassUtils;
import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.bind.annotation.RestController;

class SpringInternalsTests extends InternalsSupport {

	@TestFactory
	Stream<DynamicTest> eachHoldsOnThisBoot() throws Exception {
		use(Part.JETTY, Part.REACTIVE, Part.ACTUATOR, Part.QUARTZ);
		set("atexit.enabled=false");
		ChildJvm child = run((app) -> {
			checkStart(app);
			checkExecutors();
			App.awaitCue("go on");
			checkEnd(app);
		});
		child.get("/serving").join();
		child.give("go on");
		return testsOf(SpringInternals.class, child, checkTomcat());
	}

	private ChildJvm checkTomcat() throws Exception {
		useOnly(Part.SERVLET);
		ChildJvm child = run((app) -> {
			String name = "isReplyingInTomcat";
			check(name, !SpringInternals.isReplyingInTomcat(Thread.currentThread()));
			LateReplies.addTo(app, () -> {
				check(name, SpringInternals.isReplyingInTomcat(Thread.currentThread()));
				App.say("on Tomcat");
			}).source(Routes.class).serve();
		});
		child.get("/ping?late").join();
		return child.awaitSaid("on Tomcat").signal("TERM");
	}

	private static void checkStart(App app) throws IOException {
		app.source(Probe.class).onInit("first", () -> {
			check("isCalledByRefreshAlone", !SpringInternals.isCalledByRefreshAlone());
			check("isClosing", !SpringInternals.isClosing(Thread.currentThread()));
		})
			.lifecycle(0, () -> check("isCalledByStop", SpringInternals.isCalledByStop() != app.context().isClosed()))
			.onDestroy(() -> {
				check("isCalledByDestroySingletons", SpringInternals.isCalledByDestroySingletons());
				check("isCalledBySpringApplicationExit", SpringInternals.isCalledBySpringApplicationExit());
				check("isClosing", SpringInternals.isClosing(Thread.currentThread()));
			})
			.start();
		check("isCalledByDestroySingletons", !SpringInternals.isCalledByDestroySingletons());
		check("isCalledBySpringApplicationExit", !SpringInternals.isCalledBySpringApplicationExit());
		check("isServing", !SpringInternals.isServing(Thread.currentThread()));
		check("isClosedAtShutdown", SpringInternals.isClosedAtShutdown(app.context())
				&& !SpringInternals.isClosedAtShutdown(new GenericApplicationContext()));
		check("shutdownReply",
				SpringInternals.shutdownReply(ShutdownEndpoint.ShutdownDescriptor.class)
					.getMessage()
					.equals("Shutting down, bye..."));
		app.ready();
	}

	private static void checkEnd(App app) {
		Lifecycle server = SpringInternals.webServer(app.context().getBeanFactory());
		check("webServer", server.isRunning());
		check("WEB_SERVER", app.context().getBean(SpringInternals.WEB_SERVER) == server);
		check("WEB_SERVER_DRAIN",
				app.context()
					.getBean(SpringInternals.WEB_SERVER_DRAIN)
					.getClass()
					.getName()
					.contains("GracefulShutdownLifecycle"));
		check("skipJettysWait", SpringInternals.skipJettysWait(app.context()));
		check("EVENT_LOOPS", hasEventLoops());
		app.context().stop();
		check("webServer", !server.isRunning());
		app.context().start();
		Thread.UncaughtExceptionHandler before = Thread.currentThread().getUncaughtExceptionHandler();
		SpringInternals.installBootsExceptionHandler(new IllegalStateException());
		check("installBootsExceptionHandler", Thread.currentThread().getUncaughtExceptionHandler() != before);
		SpringApplication.getShutdownHandlers()
			.add(() -> check("isBootsShutdownHook", SpringInternals.isBootsShutdownHook(Thread.currentThread())));
		System.exit(SpringApplication.exit(app.context()));
	}

	private static boolean hasEventLoops() {
		// Jetty is the server here, so this reads Netty's configuration.
		String name = Stream.of("reactor.netty.autoconfigure", "autoconfigure.reactor.netty")
			.map((place) -> "org.springframework.boot." + place
					+ ".ReactorNettyConfigurations$ReactorResourceFactoryConfiguration")
			.filter((type) -> ClassUtils.isPresent(type, null))
			.findFirst()
			.orElseThrow();
		return Stream.of(ClassUtils.resolveClassName(name, null).getDeclaredMethods())
			.anyMatch((bean) -> bean.getName().equals(SpringInternals.EVENT_LOOPS));
	}

	private static void checkExecutors() throws Exception {
		SimpleAsyncTaskExecutor simple = new SimpleAsyncTaskScheduler();
		TaskDecorator decorator = (task) -> Thread::yield;
		simple.setTaskDecorator(decorator);
		simple.setTaskTerminationTimeout(1000);
		check("taskDecorator", SpringInternals.taskDecorator(simple) == decorator);
		ThreadPoolTaskScheduler pool = new ThreadPoolTaskScheduler();
		pool.setAwaitTerminationSeconds(2);
		SchedulerFactoryBean quartz = new SchedulerFactoryBean();
		quartz.setWaitForJobsToCompleteOnShutdown(true);
		check("waitOnDestroy",
				SpringInternals.waitOnDestroy(simple).toSeconds() == 1
						&& SpringInternals.waitOnDestroy(pool).toSeconds() == 2
						&& SpringInternals.waitOnDestroy(quartz).toDays() > 365);
		pool.initialize();
		checkPeriodicTasks(pool);
	}

	private static void checkPeriodicTasks(ThreadPoolTaskScheduler pool) throws Exception {
		String name = "runsPeriodicTaskByHand";
		Runnable byHand = () -> check(name, SpringInternals.runsPeriodicTaskByHand(Thread.currentThread()));
		pool.scheduleAtFixedRate(byHand, Duration.ofDays(1));
		pool.schedule(byHand, new PeriodicTrigger(Duration.ofDays(1)));
		check(name, !pool.submit(() -> SpringInternals.runsPeriodicTaskByHand(Thread.currentThread())).get());
		// A method that returns at once is caught at every point on its way in and out.
		Thread thread = pool.submit(Thread::currentThread).get();
		Future<?> method = pool.scheduleAtFixedRate(new ScheduledMethodRunnable("", "length"), Duration.ofNanos(1));
		check(name, IntStream.range(0, 2000).noneMatch((i) -> SpringInternals.runsPeriodicTaskByHand(thread)));
		method.cancel(false);
	}

	@RestController
	static class Probe {

		@GetMapping("/serving")
		void serving() {
			check("isServing", SpringInternals.isServing(Thread.currentThread()));
		}

		@Bean
		static @Nullable Runnable nothing() {
			return null;
		}

		@Bean
		static BeanPostProcessor processor() {
			return new dev.atexit.internal.context.RefreshProbe(InternalsSupport::check);
		}

	}

}
