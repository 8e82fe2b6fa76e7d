package dev.atexit.internal.context;

import java.lang.reflect.Field;
import java.time.Duration;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.concurrent.ThreadPoolExecutor;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.stream.Stream;

import dev.atexit.internal.jvm.JdkInternals;
import dev.atexit.internal.support.Fallbacks;
import dev.atexit.internal.support.ThreadStack;
import dev.atexit.internal.work.Policy;
import dev.atexit.internal.work.WaitSettings;
import org.jspecify.annotations.Nullable;

import org.springframework.beans.BeanUtils;
import org.springframework.beans.BeanWrapperImpl;
import org.springframework.beans.BeansException;
import org.springframework.beans.DirectFieldAccessor;
import org.springframework.beans.factory.config.ConfigurableListableBeanFactory;
import org.springframework.beans.factory.support.DefaultSingletonBeanRegistry;
import org.springframework.boot.SpringApplication;
import org.springframework.context.ApplicationContext;
import org.springframework.context.ApplicationListener;
import org.springframework.context.Lifecycle;
import org.springframework.context.support.AbstractApplicationContext;
import org.springframework.core.task.SimpleAsyncTaskExecutor;
import org.springframework.core.task.TaskDecorator;
import org.springframework.scheduling.TaskScheduler;
import org.springframework.scheduling.concurrent.ExecutorConfigurationSupport;
import org.springframework.scheduling.concurrent.SimpleAsyncTaskScheduler;
import org.springframework.util.ClassUtils;
import org.springframework.util.ReflectionUtils;

/**
 * Everything that rests on Spring's insides, because it has no API for the question. Each
 * method says what happens on a version where it no longer holds, and has a test of its
 * name in {@code SpringInternalsTests}, which runs on every supported Boot line.
 */
public final class SpringInternals {

	/** The bean that stops the embedded web server. Else there is no drain delay. */
	public static final String WEB_SERVER = "webServerStartStop";

	/** The bean that waits for its requests. Else the bean is named in their place. */
	public static final String WEB_SERVER_DRAIN = "webServerGracefulShutdown";

	/** The bean that stops Netty's threads. Else it waits 15 s for one in System.exit. */
	public static final String EVENT_LOOPS = "reactorResourceFactory";

	private static final String BOOTS_HOOK = "SpringApplicationShutdownHook";

	private static final String LISTENER_CONTAINER = "MessageListenerContainer";

	private static final String RESCHEDULING = ".ReschedulingRunnable";

	private static final String PERIOD_SETTING = "its await-termination-period";

	private static final String SIMPLE_PERIOD = "taskTerminationTimeout";

	private static final String WAITS_FOR_JOBS = "waitForJobsToCompleteOnShutdown";

	private static final List<String> BEAN_FACTORY_CODE = List.of("dev.atexit.internal.", "java.",
			"org.springframework.beans.", "org.springframework.context.support.");

	private static final List<String> SCHEDULER_CODE = List.of("java.", "jdk.", "org.springframework.scheduling.");

	private static final List<String> SERVER_CODE = List.of("org.springframework.", "org.apache.coyote.",
			"org.eclipse.jetty.server.", "io.undertow.", "reactor.core.publisher.", "com.sun.jmx.",
			"sun.rmi.transport.Transport");

	private SpringInternals() {
	}

	/** Tells Boot's JVM shutdown hook from others. Else a signal takes 2 s longer. */
	public static boolean isBootsShutdownHook(Thread thread) {
		return thread.getName().equals(BOOTS_HOOK);
	}

	/**
	 * Tells whether Boot closes the context when the JVM ends, which a WAR turns off. Its
	 * hook leaves a listener on each such context. Else the process is never ended.
	 */
	public static boolean isClosedAtShutdown(ApplicationContext context) {
		return listenersOf(context)
			.anyMatch((listener) -> listener.getClass().getName().startsWith("org.springframework.boot." + BOOTS_HOOK));
	}

	/** Returns the bean {@link #WEB_SERVER}, if there is one. */
	public static @Nullable Lifecycle webServer(ConfigurableListableBeanFactory beans) {

		return (beans.containsSingleton(WEB_SERVER) && beans.getSingleton(WEB_SERVER) instanceof Lifecycle server)
				? server : null;
	}

	/**
	 * Tells whether a thread is in a context's close, which destroys the web server after
	 * the last bean. Else that part of other code's {@code close()} is not waited for.
	 */
	public static boolean isClosing(Thread thread) {
		return Stream.of(thread.getStackTrace()).anyMatch((frame) -> frame.getMethodName().equals("doClose"));
	}

	/**
	 * Tells whether a thread is still serving a request over HTTP or JMX. Else a reply to
	 * the shutdown endpoint may be lost where the server's shutdown is not graceful.
	 */
	public static boolean isServing(Thread thread) {
		return ThreadStack.of(thread).isIn(SERVER_CODE);
	}

	/**
	 * Tells whether Tomcat is processing HTTP on a thread, which lasts until the reply is
	 * written. A WebSocket's message does not count, nor does discarding an unread
	 * upload. Else the end of a reply may be lost.
	 */
	public static boolean isReplyingInTomcat(Thread thread) {
		ThreadStack stack = ThreadStack.of(thread);
		return stack.isIn(List.of("org.apache.coyote.AbstractProcessorLight")) && !stack
			.isIn(List.of("org.apache.coyote.http11.upgrade.", "org.apache.coyote.http11.Http11InputBuffer"));
	}

	/**
	 * Tells the caller's stop or pause from a failed refresh. Else the hooks run then.
	 */
	public static boolean isCalledByStop() {
		return isCalledBy(AbstractApplicationContext.class, "stop", "pause", "restart");
	}

	/**
	 * Tells the end of all beans from that of one. Else the hooks of a failed refresh run
	 * after its beans are destroyed.
	 */
	public static boolean isCalledByDestroySingletons() {
		return isCalledBy(DefaultSingletonBeanRegistry.class, "destroySingletons");
	}

	/** Else {@code SpringApplication.exit} is a plain close, and misses a failed hook. */
	public static boolean isCalledBySpringApplicationExit() {
		return isCalledBy(SpringApplication.class, "exit");
	}

	/**
	 * Tells whether only Spring's code is between a refresh and the caller, and so no
	 * bean is in the middle of its work. Else an exit waits for the refresh to end.
	 */
	public static boolean isCalledByRefreshAlone() {
		return StackWalker.getInstance()
			.walk((frames) -> frames.takeWhile((frame) -> !isIn(frame, AbstractApplicationContext.class, "refresh"))
				.allMatch((frame) -> BEAN_FACTORY_CODE.stream().anyMatch(frame.getClassName()::startsWith)));
	}

	/**
	 * Creates the shutdown endpoint's reply, which has no public constructor. Else null,
	 * and the endpoint replies with no body.
	 */
	public static <T> @Nullable T shutdownReply(Class<T> type) {
		try {
			return BeanUtils.instantiateClass(type.getDeclaredConstructor(String.class), "Shutting down, bye...");
		}
		catch (NoSuchMethodException | RuntimeException ex) {
			return null;
		}
	}

	/**
	 * Makes Boot put its handler of a failed start on this thread now, so that another
	 * can go in front. Else Boot's comes first, and ends the process with no deadline.
	 */
	public static void installBootsExceptionHandler(Throwable failure) {
		new SpringApplication() {

			void install() {
				registerLoggedException(failure);
			}

		}.install();
	}

	/**
	 * Returns an executor's decorator, which has no getter, or one that changes nothing.
	 * Else null, and its tasks are not awaited.
	 */
	public static @Nullable TaskDecorator taskDecorator(SimpleAsyncTaskExecutor executor) {
		TaskDecorator none = (task) -> task;
		return (TaskDecorator) read(executor, "taskDecorator", none);
	}

	/**
	 * Returns what an executor or Quartz is set to do when it is destroyed, which has no
	 * getters. Else it counts as set to nothing, and a period of its own counts twice.
	 */
	public static Policy policyOf(Object bean) {
		if (bean instanceof ExecutorConfigurationSupport) {
			return new Policy(isSet(bean, "waitForTasksToCompleteOnShutdown") ? Policy.Ending.LEAVES
					: Policy.Ending.INTERRUPTS_FIRST, millis(bean, "awaitTerminationMillis"), PERIOD_SETTING);
		}
		if (!(bean instanceof SimpleAsyncTaskExecutor)) {
			boolean waits = isSet(bean, WAITS_FOR_JOBS);
			return new Policy(Policy.Ending.LEAVES, Duration.ofNanos(waits ? Long.MAX_VALUE : 0),
					waits ? WaitSettings.DEADLINE : "spring.quartz.wait-for-jobs-to-complete-on-shutdown=true");
		}
		Duration period = millis(bean, SIMPLE_PERIOD);
		// The scheduler has a pool inside, for the tasks with a fixed delay.
		Policy.Ending plain = (bean instanceof TaskScheduler) ? Policy.Ending.INTERRUPTS_FIRST : Policy.Ending.LEAVES;
		// Spring 6.2 cannot cancel, and has no such field.
		boolean cancels = ClassUtils.hasMethod(SimpleAsyncTaskExecutor.class, "setCancelRemainingTasksOnClose",
				boolean.class) && isSet(bean, "cancelRemainingTasksOnClose");
		return new Policy(cancels ? Policy.Ending.CANCELS : period.isZero() ? plain : Policy.Ending.INTERRUPTS_LAST,
				period, PERIOD_SETTING);
	}

	/**
	 * Returns the pools inside a {@link SimpleAsyncTaskScheduler}, first the one for
	 * fixed delays. Else the tasks that it refuses are not counted.
	 */
	public static List<ThreadPoolExecutor> poolsOf(SimpleAsyncTaskExecutor executor) {
		return !(executor instanceof SimpleAsyncTaskScheduler) ? List.of()
				: Stream.of("fixedDelayExecutor", "triggerExecutor")
					.map((field) -> read(executor, field, ""))
					.filter(ThreadPoolExecutor.class::isInstance)
					.map(ThreadPoolExecutor.class::cast)
					.toList();
	}

	/**
	 * Tells whether the caller is a schedule with a trigger that has run, and asks for
	 * its next run. Else that counts as a refused task if it is overdue.
	 */
	public static boolean isCalledToScheduleNextRun() {
		return StackWalker.getInstance()
			.walk((frames) -> frames.dropWhile((frame) -> !frame.getClassName().endsWith(RESCHEDULING))
				.limit(2)
				.filter((frame) -> frame.getClassName().endsWith(RESCHEDULING))
				.count()) == 2;
	}

	/**
	 * Tells whether a schedule is handing one of its runs to a new thread, with no other
	 * code between it and the caller. Else a run that was scheduled by hand counts as a
	 * task.
	 */
	public static boolean isCalledByASchedule() {
		return StackWalker.getInstance()
			.walk((frames) -> frames.dropWhile((frame) -> !isIn(frame, SimpleAsyncTaskScheduler.class, "execute"))
				.takeWhile((frame) -> SCHEDULER_CODE.stream().anyMatch(frame.getClassName()::startsWith))
				.anyMatch((frame) -> repeatsTask(frame.toStackTraceElement())));
	}

	/**
	 * Returns the frames inside the advice around an {@code @Async} method, or all frames
	 * if there is none. Else the suggested entry for a loop may name an aspect.
	 */
	public static List<StackTraceElement> insideAdvice(List<StackTraceElement> frames) {
		boolean async = false;
		for (int i = frames.size() - 1; i >= 0; i--) {
			async |= frames.get(i).getClassName().endsWith(".AsyncExecutionInterceptor");
			if (async && frames.get(i).getMethodName().equals("invokeJoinpointUsingReflection")) {
				return frames.subList(0, i);
			}
		}
		return frames;
	}

	/**
	 * Keeps Quartz's scheduler thread from firing another trigger. Quartz's own method
	 * for that also interrupts the thread, which can close an embedded database. Else a
	 * scheduler whose workers were all busy starts one more job.
	 */
	public static boolean haltQuartz(Object factory) {
		if (quartzField(factory, "schedThread.halted",
				"one more Quartz job may start during an exit") instanceof AtomicBoolean halted) {
			halted.set(true);
			return true;
		}
		return false;
	}

	private static @Nullable Object quartzField(Object factory, String path, String consequence) {
		try {
			return new DirectFieldAccessor(factory).getPropertyValue("scheduler.sched." + path);
		}
		catch (RuntimeException ex) {
			Fallbacks.report("QuartzScheduler." + path, consequence);
			return null;
		}
	}

	/**
	 * Tells a library's non-daemon thread that ends by itself within a second: Netty's
	 * last one, and Quartz's idle ones. Else an exit that is no signal's waits that
	 * second.
	 */
	public static boolean endsByItself(ThreadStack thread) {
		return thread.name().startsWith("globalEventExecutor-") || thread.frames()
			.stream()
			.map(StackTraceElement::getClassName)
			.filter((name) -> !name.startsWith("java."))
			.findFirst()
			.filter((name) -> name.equals("org.quartz.simpl.SimpleThreadPool$WorkerThread"))
			.isPresent();
	}

	/**
	 * Sets an executor's period. Its setter would make it forget the running tasks. Else
	 * the period counts twice.
	 */
	public static void setPeriod(SimpleAsyncTaskExecutor executor, Duration period) {
		fieldOf(executor, SIMPLE_PERIOD)
			.ifPresent((field) -> ReflectionUtils.setField(field, executor, period.toMillis()));
	}

	/**
	 * Tells whether Quartz is set to interrupt its jobs when it is destroyed. Else it
	 * does so only then, after the wait.
	 */
	public static boolean interruptsJobs(Object factory) {
		return Boolean.TRUE.equals(quartzField(factory,
				"resources.interruptJobsOnShutdown" + (isSet(factory, WAITS_FOR_JOBS) ? "WithWait" : ""),
				"Quartz interrupts its jobs only after the exit has waited for them"));
	}

	/**
	 * Tells whether a thread that is parked under this frame goes on only after the
	 * close: a stopped listener container's consumer, or a second caller of
	 * {@code close()}. Else it is awaited as if it worked.
	 */
	public static boolean waitsForTheClose(StackTraceElement caller) {
		return caller.getClassName().contains(LISTENER_CONTAINER)
				|| caller.getClassName().startsWith(AbstractApplicationContext.class.getName());
	}

	/**
	 * Tells whether a thread is a listener's. Else a Batch job on it is stopped at once.
	 */
	public static boolean isInListenerContainer(ThreadStack stack) {
		return stack.frames().stream().anyMatch((frame) -> frame.getClassName().contains(LISTENER_CONTAINER));
	}

	/**
	 * Tells the frame of a scheduled run. Else a long one from the start is uncertain.
	 */
	public static boolean isScheduledRun(StackTraceElement frame) {
		return frame.getClassName().endsWith(".ScheduledMethodRunnable")
				|| frame.getClassName().endsWith(".ReschedulingRunnable");
	}

	private static boolean isSet(Object bean, String field) {
		return Objects.equals(read(bean, field, false), true);
	}

	private static Duration millis(Object bean, String field) {
		return Duration.ofMillis((read(bean, field, 0L) instanceof Long millis) ? millis : 0);
	}

	/**
	 * Keeps Jetty from waiting for its threads, which it does through interrupts. Tells
	 * whether that worked. Else it waits 5 s for one that is in {@code System.exit}.
	 */
	public static boolean skipJettysWait(ApplicationContext context) {
		try {
			new BeanWrapperImpl(context).setPropertyValue("webServer.server.threadPool.stopTimeout", 0L);
			return true;
		}
		catch (BeansException | LinkageError ex) {
			return false;
		}
	}

	/**
	 * Tells whether a scheduler's thread is inside a task that repeats and is no
	 * {@code @Scheduled} method. On its way in or out, or in the error handler, the task
	 * is unknown, and the answer is no. Else such a task may run again.
	 */
	public static boolean runsPeriodicTaskByHand(Thread thread) {
		// One reading of the stack, since the thread moves on. Outermost frame first.
		List<StackTraceElement> frames = Arrays.asList(thread.getStackTrace());
		Collections.reverse(frames);
		for (StackTraceElement frame : frames.stream().dropWhile((frame) -> !repeatsTask(frame)).toList()) {
			String type = frame.getClassName();
			if (type.endsWith(".ScheduledMethodRunnable") || frame.getMethodName().equals("handleError")) {
				return false;
			}
			if (SCHEDULER_CODE.stream().noneMatch(type::startsWith)) {
				return true;
			}
		}
		return false;
	}

	private static boolean repeatsTask(StackTraceElement frame) {
		return JdkInternals.repeatsTask(frame)
				|| (frame.getClassName().endsWith(".ReschedulingRunnable") && frame.getMethodName().equals("run"));
	}

	private static @Nullable Object read(Object bean, String name, Object ifNull) {
		return fieldOf(bean, name)
			.map((field) -> Objects.requireNonNullElse(ReflectionUtils.getField(field, bean), ifNull))
			.orElse(null);
	}

	private static Optional<Field> fieldOf(Object bean, String name) {
		try {
			Class<?> type = bean.getClass();
			// A subclass may have a field of the same name.
			while (!type.getName().matches("org\\.springframework\\.(core|scheduling)\\..*")) {
				type = Objects.requireNonNull(type.getSuperclass());
			}
			Field field = Objects.requireNonNull(ReflectionUtils.findField(type, name));
			ReflectionUtils.makeAccessible(field);
			return Optional.of(field);
		}
		catch (RuntimeException ex) {
			Fallbacks.report("the field '" + name + "' of Spring's executors and schedulers",
					"an exit may not wait for their tasks as they are set up");
			return Optional.empty();
		}
	}

	static Stream<ApplicationListener<?>> listenersOf(ApplicationContext context) {
		return (context instanceof AbstractApplicationContext known)
				? List.copyOf(known.getApplicationListeners()).stream() : Stream.empty();
	}

	private static boolean isCalledBy(Class<?> type, String... methods) {
		return StackWalker.getInstance().walk((frames) -> frames.anyMatch((frame) -> isIn(frame, type, methods)));
	}

	private static boolean isIn(StackWalker.StackFrame frame, Class<?> type, String... methods) {
		return frame.getClassName().equals(type.getName()) && List.of(methods).contains(frame.getMethodName());
	}

}
