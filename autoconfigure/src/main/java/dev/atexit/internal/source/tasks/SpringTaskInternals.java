package dev.atexit.internal.source.tasks;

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

import dev.atexit.internal.context.SpringInternals;
import dev.atexit.internal.support.Fallbacks;
import dev.atexit.internal.support.JdkInternals;
import dev.atexit.internal.work.ShutdownPolicy;
import org.jspecify.annotations.Nullable;

import org.springframework.beans.DirectFieldAccessor;
import org.springframework.context.support.AbstractApplicationContext;
import org.springframework.core.task.SimpleAsyncTaskExecutor;
import org.springframework.core.task.TaskDecorator;
import org.springframework.scheduling.concurrent.ExecutorConfigurationSupport;
import org.springframework.scheduling.concurrent.SimpleAsyncTaskScheduler;
import org.springframework.util.ClassUtils;
import org.springframework.util.ReflectionUtils;

/**
 * What rests on the insides of Spring, as in {@link SpringInternals}, and is about
 * executors, schedulers, listeners, Quartz and Batch. The same rules hold for it.
 */
public final class SpringTaskInternals {

	private static final String LISTENER_CONTAINER = "MessageListenerContainer";

	private static final String RESCHEDULING = ".ReschedulingRunnable";

	private static final String PERIOD_SETTING = "its await-termination-period";

	private static final String WAITS_FOR_JOBS = "waitForJobsToCompleteOnShutdown";

	private static final String MISSES_A_START_LIMIT = "a Batch job may be stopped although a step's startLimit forbids a restart";

	private static final List<String> SCHEDULER_CODE = List.of("java.", "jdk.", "org.springframework.scheduling.");

	private SpringTaskInternals() {
	}

	/**
	 * Returns an executor's decorator, which has no getter, or a decorator that changes
	 * nothing if it has none. If the field cannot be read, this returns null, and the
	 * executor's tasks are not awaited.
	 */
	public static @Nullable TaskDecorator taskDecorator(SimpleAsyncTaskExecutor executor) {
		TaskDecorator none = (task) -> task;
		return (TaskDecorator) read(executor, "taskDecorator", none);
	}

	/**
	 * Returns what an executor or Quartz is set to do when it is destroyed, which has no
	 * getters. If the fields cannot be read, the bean is taken to have the default
	 * settings.
	 */
	public static ShutdownPolicy policyOf(Object bean) {
		if (bean instanceof ExecutorConfigurationSupport) {
			boolean leaves = isSet(bean, "waitForTasksToCompleteOnShutdown");
			return new ShutdownPolicy(leaves ? ShutdownPolicy.Ending.LEAVES : ShutdownPolicy.Ending.INTERRUPTS_FIRST,
					millis(bean, "awaitTerminationMillis"), PERIOD_SETTING,
					!leaves && !isSet(bean, "acceptTasksAfterContextClose"));
		}
		if (!(bean instanceof SimpleAsyncTaskExecutor)) {
			return new ShutdownPolicy(ShutdownPolicy.Ending.NOT_SPRINGS,
					Duration.ofNanos(isSet(bean, WAITS_FOR_JOBS) ? Long.MAX_VALUE : 0), "", false);
		}
		Duration period = millis(bean, "taskTerminationTimeout");

		// Spring 6.2 cannot cancel, and has no such field.
		boolean cancels = ClassUtils.hasMethod(SimpleAsyncTaskExecutor.class, "setCancelRemainingTasksOnClose",
				boolean.class) && isSet(bean, "cancelRemainingTasksOnClose");
		return new ShutdownPolicy(
				cancels ? ShutdownPolicy.Ending.CANCELS
						: period.isZero() ? ShutdownPolicy.Ending.LEAVES : ShutdownPolicy.Ending.INTERRUPTS_LAST,
				period, PERIOD_SETTING, false);
	}

	/**
	 * Returns the pools inside a {@link SimpleAsyncTaskScheduler}, first the one for
	 * fixed delays. If a later version breaks this, the tasks that it refuses are not
	 * counted.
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
	 * its next run. If a later version breaks this, an overdue next run counts as a
	 * refused task.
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
	 * code between it and the caller. If a later version breaks this, a run that was
	 * scheduled by hand counts as a task.
	 */
	public static boolean isCalledByASchedule() {
		return StackWalker.getInstance()
			.walk((frames) -> frames.dropWhile((frame) -> !isIn(frame, SimpleAsyncTaskScheduler.class, "execute"))
				.takeWhile((frame) -> SCHEDULER_CODE.stream().anyMatch(frame.getClassName()::startsWith))
				.anyMatch((frame) -> repeatsTask(frame.toStackTraceElement())));
	}

	/**
	 * Returns the frames inside the advice around an {@code @Async} method, or all frames
	 * if there is none. If a later version breaks this, the suggested entry for a loop
	 * may name an aspect.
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
	 * for that also interrupts the thread, which can close an embedded database. If a
	 * later version breaks this, a scheduler whose workers were all busy starts one more
	 * job.
	 */
	public static boolean haltQuartz(Object factory) {
		if (fieldAt(factory, "scheduler.sched.schedThread.halted",
				"one more Quartz job may start during an exit") instanceof AtomicBoolean halted) {
			halted.set(true);
			return true;
		}
		return false;
	}

	/**
	 * Returns the flow of Batch's {@code FlowStep} or {@code FlowJob}, which has no
	 * getter. If a later version breaks this, a job may be stopped in the last start that
	 * an inner step's limit allows.
	 */
	public static @Nullable Object flowOf(Object step) {
		return fieldAt(step, "flow", MISSES_A_START_LIMIT);
	}

	/** Does for the steps of a {@code SimpleJob} what {@link #flowOf} does. */
	public static @Nullable Object stepsOf(Object job) {
		return fieldAt(job, "steps", MISSES_A_START_LIMIT);
	}

	/** Does for the handler of a {@code PartitionStep} what {@link #flowOf} does. */
	public static @Nullable Object partitionHandlerOf(Object step) {
		return fieldAt(step, "partitionHandler", MISSES_A_START_LIMIT);
	}

	private static @Nullable Object fieldAt(Object bean, String path, String consequence) {
		try {
			return new DirectFieldAccessor(bean).getPropertyValue(path);
		}
		catch (RuntimeException ex) {
			Fallbacks.report(bean.getClass().getSimpleName() + "." + path, consequence);
			return null;
		}
	}

	/**
	 * Tells whether the caller is scheduling a task with a fixed delay, which is
	 * decorated once for all its runs. If a later version breaks this, an exit waits for
	 * such a task before its first run.
	 */
	public static boolean isCalledForAFixedDelay() {
		return StackWalker.getInstance()
			.walk((frames) -> frames
				.anyMatch((frame) -> isIn(frame, SimpleAsyncTaskScheduler.class, "scheduleWithFixedDelay")));
	}

	/**
	 * Tells whether Quartz is set to interrupt its jobs when it is destroyed. If that
	 * setting cannot be read, the jobs are interrupted only when Quartz is destroyed,
	 * after the exit has waited for them.
	 */
	public static boolean interruptsJobs(Object factory) {
		return Boolean.TRUE.equals(fieldAt(factory,
				isSet(factory, WAITS_FOR_JOBS) ? "scheduler.sched.resources.interruptJobsOnShutdownWithWait"
						: "scheduler.sched.resources.interruptJobsOnShutdown",
				"Quartz interrupts its jobs only after the exit has waited for them"));
	}

	/**
	 * Tells whether a thread that is parked under this frame goes on only after the
	 * close: a stopped listener container's consumer, or a second caller of {@code
	 * close()}. If a later version breaks this, such a thread is awaited as if it were
	 * busy.
	 */
	public static boolean waitsForTheClose(StackTraceElement caller) {
		return caller.getClassName().contains(LISTENER_CONTAINER)
				|| caller.getClassName().startsWith(AbstractApplicationContext.class.getName());
	}

	/**
	 * Tells whether the caller is a listener. If a later version breaks this, a Batch job
	 * on it is stopped at once.
	 */
	public static boolean isCalledByListenerContainer() {
		return StackWalker.getInstance()
			.walk((frames) -> frames.anyMatch((frame) -> frame.getClassName().contains(LISTENER_CONTAINER)));
	}

	/**
	 * Tells whether a frame belongs to a scheduled run. If a later version breaks this,
	 * such a run counts as a task.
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
	 * Tells whether a scheduler's thread is inside a task that repeats and is no
	 * {@code @Scheduled} method. On its way in or out, or in the error handler, the task
	 * is unknown, and the answer is no. If a later version breaks this, such a task may
	 * run again.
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

	private static boolean isIn(StackWalker.StackFrame frame, Class<?> type, String method) {
		return frame.getClassName().equals(type.getName()) && frame.getMethodName().equals(method);
	}

}
