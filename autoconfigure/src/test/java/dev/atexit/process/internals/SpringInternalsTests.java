package dev.atexit.process.internals;

import java.io.IOException;
import java.lang.ref.Reference;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Properties;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Future;
import java.util.concurrent.FutureTask;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.ThreadPoolExecutor;
import java.util.function.Consumer;
import java.util.stream.IntStream;
import java.util.stream.Stream;

import dev.atexit.internal.context.SpringInternals;
import dev.atexit.internal.jvm.LibraryThreads;
import dev.atexit.internal.source.tasks.SpringTaskInternals;
import dev.atexit.internal.support.Fallbacks;
import dev.atexit.internal.support.Nanos;
import dev.atexit.internal.support.Polling;
import dev.atexit.internal.support.ThreadStack;
import dev.atexit.internal.support.Threads;
import dev.atexit.internal.work.ShutdownPolicy;
import dev.atexit.internal.work.ShutdownPolicy.Ending;
import dev.atexit.process.App;
import dev.atexit.process.ChildJvm;
import dev.atexit.process.Jms;
import dev.atexit.process.LateReplies;
import dev.atexit.process.Part;
import dev.atexit.process.Routes;
import jakarta.jms.MessageListener;
import org.junit.jupiter.api.DynamicTest;
import org.junit.jupiter.api.TestFactory;

import org.springframework.aop.framework.ProxyFactory;
import org.springframework.aop.interceptor.AsyncExecutionInterceptor;
import org.springframework.beans.factory.config.BeanPostProcessor;
import org.springframework.beans.factory.support.DefaultListableBeanFactory;
import org.springframework.boot.SpringApplication;
import org.springframework.boot.actuate.context.ShutdownEndpoint;
import org.springframework.context.ApplicationListener;
import org.springframework.context.Lifecycle;
import org.springframework.context.annotation.Bean;
import org.springframework.context.support.GenericApplicationContext;
import org.springframework.core.task.SimpleAsyncTaskExecutor;
import org.springframework.core.task.TaskDecorator;
import org.springframework.jms.core.JmsTemplate;
import org.springframework.jms.listener.DefaultMessageListenerContainer;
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
		use(Part.JETTY, Part.REACTIVE, Part.ACTUATOR, Part.QUARTZ, Part.JMS, Part.BATCH);
		set("atexit.enabled=false");
		ChildJvm child = run((app) -> {
			checkStart(app);
			checkNames(app);
			checkDestruction();
			BatchSteps.check();
			checkExecutors();
			checkAdvice();
			checkQuartz();
			Listener.checkContainer();
			App.awaitFile("go on");
			checkEnd(app);
		});
		child.get("/serving").join();
		child.createFile("go on");
		ChildJvm tomcat = checkTomcat();
		return Stream.concat(testsOf(SpringInternals.class, child, tomcat),
				Stream.concat(testsOf(SpringTaskInternals.class, child), testsOf(LibraryThreads.class, child)));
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

	private static void checkNames(App app) throws ReflectiveOperationException {
		List<String> warnings = new ArrayList<>();
		Consumer<String> log = warnings::add;
		Fallbacks.logTo(log);
		SpringInternals.checkNames();
		check("checkNames", warnings.isEmpty());
		SpringInternals.checkWebServer(app.context());
		check("checkWebServer", warnings.isEmpty());
		Fallbacks.require(SpringApplication.class, SpringApplication.class.getName(), "renamed", "something is off");
		Fallbacks.require(SpringApplication.class, SpringApplication.class.getName(), "renamed", "something is off");
		check("checkNames", warnings.size() == 1 && warnings.get(0).endsWith("so something is off"));
		Reference.reachabilityFence(log);
		// NoSurpriseTests has real restarts, of DevTools and of Spring Cloud.
		check("isRestartable", !SpringInternals.isRestartable(App.class.getClassLoader()));
		check("isCalledByRestart", !SpringInternals.isCalledByRestart());

	}

	private static void checkDestruction() {
		DefaultListableBeanFactory beans = new DefaultListableBeanFactory();
		List<String> order = new ArrayList<>();
		for (String name : List.of("last", "dependent", "newest", "now")) {
			SpringInternals.destroyWith(beans, name, () -> order.add("replaced"));
			SpringInternals.destroyWith(beans, name, () -> order.add(name));
		}
		beans.registerDependentBean("newest", "dependent");
		SpringInternals.destroyNow(beans, "now");
		check("destroyNow", order.equals(List.of("now")));

		beans.destroySingletons();
		check("destroyWith", order.equals(List.of("now", "dependent", "newest", "last")));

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
		check("METER_REGISTRY_CLOSER",
				app.context().getBean(SpringInternals.METER_REGISTRY_CLOSER) instanceof ApplicationListener);
		app.context().stop();
		check("webServer", !server.isRunning());
		app.context().start();
		Thread.UncaughtExceptionHandler before = Thread.currentThread().getUncaughtExceptionHandler();
		SpringInternals.installBootsExceptionHandler(new IllegalStateException());
		check("installBootsExceptionHandler", Thread.currentThread().getUncaughtExceptionHandler() != before);
		SpringApplication.getShutdownHandlers().add(() -> check("callBeforeLoggingStops", false));
		SpringInternals.callBeforeLoggingStops(() -> {
			check("isBootsShutdownHook", LibraryThreads.isBootsShutdownHook(Thread.currentThread()));
			check("callBeforeLoggingStops", true);
			return false;
		});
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
		check("taskDecorator", SpringTaskInternals.taskDecorator(simple) == decorator);
		ThreadPoolTaskScheduler pool = new ThreadPoolTaskScheduler();
		pool.setAwaitTerminationSeconds(2);
		check("policyOf",
				SpringTaskInternals.policyOf(simple)
					.equals(new ShutdownPolicy(Ending.INTERRUPTS_LAST, Duration.ofSeconds(1),
							"its await-termination-period", false))
						&& SpringTaskInternals.policyOf(pool)
							.equals(new ShutdownPolicy(Ending.INTERRUPTS_FIRST, Duration.ofSeconds(2),
									"its await-termination-period", true)));

		pool.setAcceptTasksAfterContextClose(true);
		check("policyOf", !SpringTaskInternals.policyOf(pool).drainedBySpring());
		simple.setCancelRemainingTasksOnClose(true);
		pool.setWaitForTasksToCompleteOnShutdown(true);
		check("policyOf", SpringTaskInternals.policyOf(simple).ending() == Ending.CANCELS
				&& SpringTaskInternals.policyOf(pool).ending() == Ending.LEAVES);
		pool.initialize();
		checkPeriodicTasks(pool);
		checkPoolsInside(new SimpleAsyncTaskScheduler());
	}

	private static void checkPoolsInside(SimpleAsyncTaskScheduler scheduler) throws Exception {
		List<ThreadPoolExecutor> pools = SpringTaskInternals.poolsOf(scheduler);
		scheduler.scheduleWithFixedDelay(Thread::yield, Instant.now().plusSeconds(3600), Duration.ofDays(1));
		check("poolsOf", pools.stream().map((pool) -> pool.getQueue().size()).toList().equals(List.of(1, 0))
				&& SpringTaskInternals.poolsOf(new SimpleAsyncTaskExecutor()).isEmpty());
		BlockingQueue<Boolean> answers = new LinkedBlockingQueue<>();
		scheduler.schedule(Thread::yield, (context) -> {
			answers.add(SpringTaskInternals.isCalledToScheduleNextRun());
			return (context.lastCompletion() == null) ? Instant.now() : null;
		});
		check("isCalledToScheduleNextRun", !answers.take() && answers.take());
		scheduler.setTaskDecorator((task) -> {
			answers.add(SpringTaskInternals.isCalledByASchedule());
			return task;
		});
		scheduler.execute(Thread::yield);
		scheduler.scheduleAtFixedRate(Thread::yield, Duration.ofDays(1));
		check("isCalledByASchedule", !answers.take() && answers.take());
		scheduler.setTaskDecorator((task) -> {
			answers.add(SpringTaskInternals.isCalledForAFixedDelay());
			return task;
		});
		scheduler.execute(Thread::yield);
		scheduler.scheduleWithFixedDelay(Thread::yield, Duration.ofDays(1));
		// Spring 6.2 does not decorate such a task.
		check("isCalledForAFixedDelay", !answers.take() && !answers.contains(false));
	}

	private static void checkAdvice() throws Exception {
		ProxyFactory factory = new ProxyFactory();
		BlockingQueue<List<StackTraceElement>> stacks = new LinkedBlockingQueue<>();
		factory.setTarget((Runnable) () -> stacks.add(List.of(new Throwable().getStackTrace())));
		factory.setInterfaces(Runnable.class);
		factory.addAdvice(new AsyncExecutionInterceptor(new SimpleAsyncTaskExecutor()));
		((Runnable) factory.getProxy()).run();
		List<StackTraceElement> inside = SpringTaskInternals.insideAdvice(stacks.take());
		List<StackTraceElement> own = List.of(new Throwable().getStackTrace());
		check("insideAdvice",
				!inside.isEmpty() && inside.stream().noneMatch((frame) -> frame.getClassName().contains(".aop."))
						&& SpringTaskInternals.insideAdvice(own).equals(own));
	}

	private static void checkQuartz() throws Exception {
		SchedulerFactoryBean quartz = new SchedulerFactoryBean();
		Properties properties = new Properties();
		properties.put("org.quartz.scheduler.interruptJobsOnShutdownWithWait", "true");
		properties.put("org.quartz.threadPool.threadCount", "1");
		quartz.setQuartzProperties(properties);
		quartz.setSchedulerName("probe");
		quartz.afterPropertiesSet();
		check("interruptsJobs", !SpringTaskInternals.interruptsJobs(quartz));
		check("policyOf", SpringTaskInternals.policyOf(quartz).period().isZero());
		quartz.setWaitForJobsToCompleteOnShutdown(true);
		check("interruptsJobs", SpringTaskInternals.interruptsJobs(quartz));
		check("policyOf", SpringTaskInternals.policyOf(quartz).period().toDays() > 365);
		Thread worker = named("probe_Worker-1");
		Thread scheduler = named("probe_QuartzSchedulerThread");
		check("endsByItself", LibraryThreads.endsByItself(ThreadStack.of(worker))
				&& !LibraryThreads.endsByItself(ThreadStack.of(scheduler)));
		check("haltQuartz",
				SpringTaskInternals.haltQuartz(quartz) && Threads.join(scheduler, Nanos.in(Duration.ofSeconds(20))));
		quartz.destroy();
	}

	private static Thread named(String name) {
		return Threads.all().stream().filter((thread) -> thread.getName().equals(name)).findAny().orElseThrow();
	}

	private static void checkPeriodicTasks(ThreadPoolTaskScheduler pool) throws Exception {
		String name = "runsPeriodicTaskByHand";
		Runnable byHand = () -> check(name, SpringTaskInternals.runsPeriodicTaskByHand(Thread.currentThread()));
		pool.scheduleAtFixedRate(byHand, Duration.ofDays(1));
		pool.schedule(byHand, new PeriodicTrigger(Duration.ofDays(1)));
		check(name, !pool.submit(() -> SpringTaskInternals.runsPeriodicTaskByHand(Thread.currentThread())).get());
		Callable<Boolean> isScheduled = () -> Stream.of(new Throwable().getStackTrace())
			.anyMatch(SpringTaskInternals::isScheduledRun);
		check("isScheduledRun", !pool.submit(isScheduled).get());
		FutureTask<Boolean> run = new FutureTask<>(isScheduled);
		pool.schedule(run, new PeriodicTrigger(Duration.ofDays(1)));
		check("isScheduledRun", run.get());
		// A method that returns at once is caught at every point on its way in and out.
		Thread thread = pool.submit(Thread::currentThread).get();
		Future<?> method = pool.scheduleAtFixedRate(new ScheduledMethodRunnable("", "length"), Duration.ofNanos(1));
		check(name, IntStream.range(0, 2000).noneMatch((i) -> SpringTaskInternals.runsPeriodicTaskByHand(thread)));
		method.cancel(false);
	}

	@RestController
	static class Probe {

		@GetMapping("/serving")
		void serving() {
			check("isServing", SpringInternals.isServing(Thread.currentThread()));
		}

		@Bean
		static BeanPostProcessor processor() {
			return new dev.atexit.internal.context.RefreshProbe(InternalsSupport::check);
		}

	}

	private static final class Listener {

		static void checkContainer() throws Exception {
			CompletableFuture<Thread> consumer = new CompletableFuture<>();
			DefaultMessageListenerContainer container = new DefaultMessageListenerContainer();
			container.setConnectionFactory(Jms.broker());
			container.setDestinationName("work");
			container.setMessageListener((MessageListener) (message) -> {
				check("isCalledByListenerContainer", SpringTaskInternals.isCalledByListenerContainer());
				consumer.complete(Thread.currentThread());
			});
			container.afterPropertiesSet();
			container.start();
			new JmsTemplate(Jms.broker()).convertAndSend("work", "first");
			consumer.get();
			check("isCalledByListenerContainer", !SpringTaskInternals.isCalledByListenerContainer());
			container.stop();
			check("waitsForTheClose",
					Polling.until(
							() -> consumer.join().getState() == Thread.State.WAITING
									&& Stream.of(consumer.join().getStackTrace())
										.dropWhile(ThreadStack::isJdks)
										.limit(1)
										.anyMatch(SpringTaskInternals::waitsForTheClose),
							Nanos.in(Duration.ofSeconds(20))));
			container.destroy();
		}

	}

}
