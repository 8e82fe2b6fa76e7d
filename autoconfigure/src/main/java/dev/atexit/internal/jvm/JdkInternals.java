package dev.atexit.internal.jvm;

import java.lang.management.ManagementFactory;
import java.lang.management.ThreadInfo;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.locks.LockSupport;

import dev.atexit.internal.support.Nanos;
import dev.atexit.internal.support.ThreadStack;
import dev.atexit.internal.support.Threads;
import dev.atexit.internal.support.Waits;

/**
 * Everything that rests on the JDK's insides, because it has no API for the question.
 * Each method says what happens on a JDK where it no longer holds, and has a test of its
 * name in {@code JdkInternalsTests}.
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

	private static final Set<String> WAITING_FOR_A_TASK = Set.of("java.util.concurrent.ThreadPoolExecutor.getTask",
			"java.util.TimerThread.mainLoop", "java.util.concurrent.ForkJoinPool.awaitWork");

	private static final Set<String> PARKING = Set.of("park", "parkNanos", "wait", "wait0");

	private JdkInternals() {
	}

	/**
	 * Tells whether a thread has called {@code System.exit}, and so will never go on.
	 * Else it is waited for until its time is up.
	 */
	public static boolean isInSystemExit(Thread thread) {
		// It waits for a hook or for the shutdown's monitor, which spares most stacks.
		Thread.State state = thread.getState();
		return (state == Thread.State.WAITING || state == Thread.State.BLOCKED)
				&& LockSupport.getBlocker(thread) == null && JvmThreads.isShuttingDown()
				&& lastIndexOf(thread.getStackTrace(), SHUTDOWN) >= 0;
	}

	/** Describes the code that made the JVM shut down. Else the report is vaguer. */
	public static String shutdownCaller() {
		return hookRunner().map((thread) -> {
			StackTraceElement[] stack = thread.getStackTrace();
			int caller = Math.max(lastIndexOf(stack, SHUTDOWN),
					Math.max(lastIndexOf(stack, "java.lang.Runtime"), lastIndexOf(stack, "java.lang.System"))) + 1;
			return ((caller < stack.length) ? ThreadStack.describe(stack[caller]) : "the JVM") + " on thread '"
					+ thread.getName() + "'";
		}).orElse("a virtual thread");
	}

	/** Returns the shutdown hook that the JVM waits for. Else all suspects are named. */
	public static Optional<Thread> awaitedShutdownHook() {
		return hookRunner().map((thread) -> ManagementFactory.getThreadMXBean().getThreadInfo(thread.getId()))
			.map(ThreadInfo::getLockInfo)
			.flatMap((lock) -> JvmThreads.all()
				.stream()
				.filter((thread) -> lock.getIdentityHashCode() == System.identityHashCode(thread))
				.findAny());
	}

	/**
	 * Calls {@code System.exit} on a new thread, and returns the shutdown hooks that then
	 * run. Ids grow with each thread, which tells a hook from a thread that it starts.
	 * Else the hooks run beside the destruction of the beans, as under Boot alone.
	 */
	public static List<Thread> startShutdownHooks(int status) {
		Set<Thread> before = new HashSet<>(JvmThreads.all());
		Thread caller = Threads.startDaemon("atexit-shutdown", () -> System.exit(status));
		Threads.await(() -> caller.getState() == Thread.State.WAITING, Nanos.in(Waits.UNWINDING));
		return JvmThreads.all()
			.stream()
			.filter((thread) -> !before.contains(thread) && thread.getId() < caller.getId() && !Threads.isOwn(thread))
			.toList();
	}

	/**
	 * Tells from the JDK's frames at the top of a stack whether a thread of a pool or a
	 * timer is waiting for its next task. Else it gets the time of one that works.
	 */
	public static boolean awaitsTask(List<StackTraceElement> frames) {
		return isParked(frames) && frames.stream()
			.anyMatch((frame) -> WAITING_FOR_A_TASK.contains(frame.getClassName() + "." + frame.getMethodName()));
	}

	/**
	 * Tells from the JDK's frames at the top of a stack whether the thread is blocked in
	 * them. Else an idle thread or a loop is awaited as if it worked.
	 */
	public static boolean isParked(List<StackTraceElement> frames) {
		return frames.stream().anyMatch((frame) -> PARKING.contains(frame.getMethodName()));
	}

	/** Tells the frame of one run of a schedule. Else the next runs are awaited too. */
	public static boolean repeatsTask(StackTraceElement frame) {
		return frame.getMethodName().equals("runAndReset") || frame.getClassName().equals("java.util.TimerThread");
	}

	/**
	 * Tells the executor of {@code newVirtualThreadPerTaskExecutor}. Else its tasks are
	 * not awaited.
	 */
	public static boolean startsAThreadPerTask(ExecutorService executor) {
		return executor.getClass().getName().equals("java.util.concurrent.ThreadPerTaskExecutor");
	}

	/**
	 * Tells the JVM's own signal handler from other code's. Else signals are left alone.
	 */
	public static boolean isJvmsHandler(Object handler) {
		return handler.getClass().getName().startsWith("sun.misc.");
	}

	private static Optional<Thread> hookRunner() {
		return Thread.getAllStackTraces()
			.entrySet()
			.stream()
			.filter((entry) -> lastIndexOf(entry.getValue(), "java.lang.ApplicationShutdownHooks") >= 0
					&& lastIndexOf(entry.getValue(), SHUTDOWN) >= 0)
			.map(Map.Entry::getKey)
			.findAny();
	}

	private static int lastIndexOf(StackTraceElement[] stack, String className) {
		int index = stack.length - 1;
		while (index >= 0 && !stack[index].getClassName().equals(className)) {
			index--;
		}
		return index;
	}

}
