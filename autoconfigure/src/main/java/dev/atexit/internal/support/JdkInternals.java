package dev.atexit.internal.support;

import java.lang.management.ManagementFactory;
import java.lang.management.ThreadInfo;
import java.lang.reflect.Field;
import java.util.HashSet;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.FutureTask;
import java.util.concurrent.ScheduledThreadPoolExecutor;
import java.util.concurrent.ThreadPoolExecutor;
import java.util.concurrent.locks.LockSupport;
import java.util.stream.Stream;

import org.jspecify.annotations.Nullable;

/**
 * Everything that rests on the JDK's insides, because it has no API for the question.
 * Each method says what happens on a JDK where it no longer holds, and has a test of the
 * same name in {@code JdkInternalsTests}.
 */
public final class JdkInternals {

	/**
	 * The launcher's thread that waits for all other non-daemon threads. Under another
	 * name it would be waited for, so the end of the last thread would go unnoticed.
	 */
	public static final String LAUNCHER_THREAD = "DestroyJavaVM";

	/** The only way to handle a signal. Without it the JVM's shutdown hook stands in. */
	public static final String SIGNAL = "sun.misc.Signal";

	public static final String SIGNAL_HANDLER = "sun.misc.SignalHandler";

	private static final String SHUTDOWN = "java.lang.Shutdown";

	private static final String THREAD_PER_TASK = "java.util.concurrent.ThreadPerTaskExecutor";

	private static final String DELEGATING = "java.util.concurrent.Executors$DelegatedExecutorService";

	/** The JVM's default limit is 1,024 frames, and it leaves some hidden ones out. */
	private static final int DEEP = 512;

	private static final Set<String> WAITING_FOR_A_TASK = Set.of("java.util.concurrent.ThreadPoolExecutor.getTask",
			"java.util.TimerThread.mainLoop", "java.util.concurrent.ForkJoinPool.awaitWork");

	private static final Set<String> PARKING = Set.of("park", "parkNanos", "wait", "wait0");

	private JdkInternals() {
	}

	/** Warns of each class or method that is known here only by its name, and is gone. */
	public static void checkNames() {
		Fallbacks.require(Thread.class, SHUTDOWN, "exit", "an exit waits for a thread that has called System.exit");
		Fallbacks.require(Thread.class, "java.lang.ApplicationShutdownHooks", "",
				"the caller of System.exit is not named");
		Fallbacks.require(Thread.class, FutureTask.class.getName(), "runAndReset",
				"an exit also waits for a schedule's next runs");
		Fallbacks.require(Thread.class, DELEGATING, "", "the backlog of a single-thread executor is not seen");
		for (String method : WAITING_FOR_A_TASK) {
			int dot = method.lastIndexOf('.');
			Fallbacks.require(Thread.class, method.substring(0, dot), method.substring(dot + 1),
					"an exit may wait for idle threads");
		}
		if (Runtime.version().feature() >= 21) {
			Fallbacks.require(Thread.class, THREAD_PER_TASK, "",
					"the tasks of a thread-per-task executor are not awaited");
		}
	}

	/**
	 * Tells whether a thread has called {@code System.exit}, and so will never go on. If
	 * a later version breaks this, the thread is waited for until its time is up.
	 */
	public static boolean isInSystemExit(Thread thread) {
		// Such a thread waits for a shutdown hook or for the shutdown's monitor. Checking
		// its state first avoids reading most stacks.
		Thread.State state = thread.getState();
		return (state == Thread.State.WAITING || state == Thread.State.BLOCKED)
				&& LockSupport.getBlocker(thread) == null && JvmThreads.isShuttingDown()
				&& lastIndexOf(thread.getStackTrace(), SHUTDOWN) >= 0;
	}

	/**
	 * Describes the code that made the JVM shut down. If a later version breaks this, the
	 * report is vaguer.
	 */
	public static String shutdownCaller() {
		return hookRunner().map((thread) -> {
			StackTraceElement[] stack = thread.getStackTrace();
			int caller = Math.max(lastIndexOf(stack, SHUTDOWN),
					Math.max(lastIndexOf(stack, "java.lang.Runtime"), lastIndexOf(stack, "java.lang.System"))) + 1;
			return ((caller < stack.length) ? ThreadStack.describe(stack[caller]) : "the JVM") + " on thread '"
					+ thread.getName() + "'";
		}).orElse("a virtual thread");
	}

	/**
	 * Returns the shutdown hook that the JVM waits for. If a later version breaks this,
	 * the log names every thread that could be that hook.
	 */
	public static Optional<Thread> awaitedShutdownHook() {
		return hookRunner().map((thread) -> ManagementFactory.getThreadMXBean().getThreadInfo(thread.getId()))
			.map(ThreadInfo::getLockInfo)
			.flatMap((lock) -> Threads.all()
				.stream()
				.filter((thread) -> lock.getIdentityHashCode() == System.identityHashCode(thread))
				.findAny());
	}

	/**
	 * Calls {@code System.exit} on a new thread, and returns the shutdown hooks that then
	 * run. Ids grow with each thread, which tells a hook from a thread that it starts. If
	 * a later version breaks this, the hooks run beside the destruction of the beans, as
	 * under Boot alone.
	 */
	public static List<Thread> startShutdownHooks(Runnable systemExit) {
		Set<Thread> before = new HashSet<>(Threads.all());
		Thread caller = Threads.startDaemon("atexit-shutdown", systemExit);
		Polling.until(() -> caller.getState() == Thread.State.WAITING, Nanos.in(Waits.CLEANUP_WAIT));
		return Threads.all()
			.stream()
			.filter((thread) -> !before.contains(thread) && thread.getId() < caller.getId() && !Threads.isOwn(thread))
			.toList();
	}

	/**
	 * Tells from the JDK's frames at the top of a stack whether a thread of a pool or a
	 * timer is waiting for its next task. If a later version breaks this, an idle thread
	 * is awaited as if it were busy.
	 */
	public static boolean awaitsTask(List<StackTraceElement> frames) {
		return isParked(frames) && frames.stream()
			.anyMatch((frame) -> WAITING_FOR_A_TASK.contains(frame.getClassName() + "." + frame.getMethodName()));
	}

	/**
	 * Tells whether a thread is inside a task of one of the JDK's pools, and not in the
	 * pool's own code. If a later version breaks this, a task that never ran may go
	 * uncounted.
	 */
	public static boolean isInAPoolsTask(List<StackTraceElement> frames) {
		for (int i = frames.size() - 1; i >= 0; i--) {
			if (frames.get(i).getMethodName().equals("runWorker")) {
				return i > 0 && !frames.get(i - 1).getClassName().startsWith(ThreadPoolExecutor.class.getName());
			}
		}
		return mayBeShortened(frames);
	}

	/**
	 * Tells whether the caller is inside a task of a JDK scheduler. If a later version
	 * breaks this, a timer's next run counts as a refused task.
	 */
	public static boolean isCalledByAScheduler() {
		String task = ScheduledThreadPoolExecutor.class.getName() + "$";
		return StackWalker.getInstance()
			.walk((frames) -> frames.anyMatch((frame) -> frame.getClassName().startsWith(task)));
	}

	/**
	 * Returns the class of the innermost {@code main} method on the caller's stack. If
	 * there is none, the jar of the main class does not count as the application's.
	 */
	public static Optional<String> callersMainClass() {
		return StackWalker.getInstance()
			.walk((frames) -> frames.filter((frame) -> frame.getMethodName().equals("main"))
				.map(StackWalker.StackFrame::getClassName)
				.findFirst());
	}

	/**
	 * Tells from the JDK's frames at the top of a stack whether the thread is blocked in
	 * them. If a later version breaks this, an idle thread or a loop is awaited as if it
	 * were busy.
	 */
	public static boolean isParked(List<StackTraceElement> frames) {
		return frames.stream().anyMatch((frame) -> PARKING.contains(frame.getMethodName()));
	}

	/**
	 * Tells whether a frame belongs to one run of a schedule. If a later version breaks
	 * this, the next runs are awaited too.
	 */
	public static boolean repeatsTask(StackTraceElement frame) {
		return frame.getMethodName().equals("runAndReset") || frame.getClassName().equals("java.util.TimerThread")
				|| frame.getClassName().equals("java.util.concurrent.DelayScheduler$ScheduledForkJoinTask");
	}

	/**
	 * Tells whether a stack may lack its outermost frames, since Java 21 and later give
	 * only so many of another thread's. If a later version breaks this, a job that deep
	 * is taken for a background thread.
	 */
	public static boolean mayBeShortened(List<StackTraceElement> frames) {
		return frames.size() >= DEEP;
	}

	/**
	 * Returns the live set of a thread-per-task executor's threads, if the application
	 * has opened the JDK's package, as Micrometer needs. Otherwise it returns null, and
	 * the bean is wrapped.
	 */
	@SuppressWarnings("unchecked")
	public static @Nullable Set<Thread> threadsOf(ExecutorService executor) {
		return (startsAThreadPerTask(executor)
				&& read(executor, executor.getClass().getName(), "threads") instanceof Set<?> threads)
						? (Set<Thread>) threads : null;
	}

	/**
	 * Tells whether this is the JDK's wrapper around the pool of {@code
	 * newSingleThreadExecutor}. If a later version breaks this, its backlog gets only the
	 * background wait.
	 */
	public static boolean hidesAPool(ExecutorService executor) {
		// The base class itself may be around any pool, whose queue may cast its tasks.
		return isDelegating(executor) && !executor.getClass().getName().equals(DELEGATING);
	}

	private static boolean isDelegating(ExecutorService executor) {
		return Stream.<Class<?>>iterate(executor.getClass(), Objects::nonNull, Class::getSuperclass)
			.anyMatch((type) -> type.getName().equals(DELEGATING));
	}

	/**
	 * Returns the pool inside that wrapper, if the application has opened its package.
	 * Otherwise it returns null, and the bean is wrapped.
	 */
	public static @Nullable ThreadPoolExecutor hiddenPool(ExecutorService executor) {
		return (isDelegating(executor) && read(executor, DELEGATING, "e") instanceof ThreadPoolExecutor pool) ? pool
				: null;
	}

	/**
	 * Returns the threads that a pool has, if that package is open. Otherwise a thread
	 * that the pool already had is not known, and its running task counts as a background
	 * thread.
	 */
	public static List<Thread> workersOf(ThreadPoolExecutor pool) {
		String type = ThreadPoolExecutor.class.getName();
		return (read(pool, type, "workers") instanceof Set<?> workers) ? Stream.of(workers.toArray())
			.flatMap((worker) -> Stream.ofNullable((Thread) read(worker, type + "$Worker", "thread")))
			.toList() : List.of();
	}

	/**
	 * Reads a field of the JDK's. Returns null unless the application has opened its
	 * package.
	 */
	private static @Nullable Object read(Object object, String type, String name) {
		try {
			Field field = Class.forName(type).getDeclaredField(name);
			return field.trySetAccessible() ? field.get(object) : null;
		}
		catch (ReflectiveOperationException | RuntimeException ex) {
			Fallbacks.report(type + "." + name, "an exit does not see all the tasks of such an executor");
			return null;
		}
	}

	/**
	 * Tells whether this is the executor of {@code newVirtualThreadPerTaskExecutor}. If a
	 * later version breaks this, its tasks are not awaited.
	 */
	public static boolean startsAThreadPerTask(ExecutorService executor) {
		return executor.getClass().getName().equals(THREAD_PER_TASK);
	}

	/**
	 * Tells the JVM's own signal handler from other code's. If a later version breaks
	 * this, signals are left alone.
	 */
	public static boolean isJvmsHandler(Object handler) {
		return handler.getClass().getName().startsWith("sun.misc.");
	}

	private static Optional<Thread> hookRunner() {
		// Most idle threads are parked, and the thread that runs the shutdown hooks is
		// not. Skipping parked threads avoids reading their stacks.
		return Threads.all()
			.stream()
			.filter((thread) -> thread.getState() != Thread.State.TIMED_WAITING
					&& LockSupport.getBlocker(thread) == null)
			.filter((thread) -> {
				StackTraceElement[] stack = thread.getStackTrace();
				return lastIndexOf(stack, "java.lang.ApplicationShutdownHooks") >= 0
						&& lastIndexOf(stack, SHUTDOWN) >= 0;
			})
			.findFirst();
	}

	private static int lastIndexOf(StackTraceElement[] stack, String className) {
		int index = stack.length - 1;
		while (index >= 0 && !stack[index].getClassName().equals(className)) {
			index--;
		}
		return index;
	}

}
