package dev.atexit.internal.jvm;

import java.lang.management.LockInfo;
import java.lang.management.ManagementFactory;
import java.lang.management.ThreadInfo;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.stream.Stream;

import dev.atexit.internal.exit.ThreadStack;

/** Reads the state of the JVM off its threads, which is the only place that shows it. */
public final class JvmThreads {

	/** The launcher's thread that waits for all other non-daemon threads. */
	static final String LAST_WAITER = "DestroyJavaVM";

	private static final String SHUTDOWN = "java.lang.Shutdown";

	private JvmThreads() {
	}

	static ThreadGroup rootGroup() {
		ThreadGroup group = Objects.requireNonNull(Thread.currentThread().getThreadGroup());
		while (group.getParent() != null) {
			group = group.getParent();
		}
		return group;
	}

	static List<Thread> in(ThreadGroup group) {
		for (int size = group.activeCount() + 16;; size *= 2) {
			Thread[] threads = new Thread[size];
			int count = group.enumerate(threads);
			if (count < size) {
				return Arrays.asList(threads).subList(0, count);
			}
		}
	}

	public static Optional<Thread> named(String name) {
		return in(rootGroup()).stream().filter((thread) -> thread.getName().equals(name)).findFirst();
	}

	/** Returns the threads of a group that keep the JVM alive, bar the caller. */
	static List<Thread> keepingAlive(ThreadGroup group) {
		return in(group).stream()
			.filter((thread) -> !thread.isDaemon() && thread != Thread.currentThread()
					&& !thread.getName().equals(LAST_WAITER))
			.toList();
	}

	public static boolean isShuttingDown() {
		try {
			Runtime.getRuntime().removeShutdownHook(Thread.currentThread());
			return false;
		}
		catch (IllegalStateException ex) {
			return true;
		}
	}

	/** Tells whether a thread has called {@code System.exit}, and so will never go on. */
	public static boolean isInSystemExit(Thread thread) {
		return isShuttingDown() && lastIndexOf(thread.getStackTrace(), SHUTDOWN) >= 0;
	}

	/** Tells whether a thread of a pool or a timer is waiting for its next task. */
	static boolean isIdle(Thread thread) {
		StackTraceElement[] stack = thread.getStackTrace();
		for (StackTraceElement frame : stack) {
			String method = frame.getClassName() + "." + frame.getMethodName();
			if (method.equals("java.util.concurrent.ThreadPoolExecutor.getTask")
					|| method.equals("java.util.TimerThread.mainLoop")) {
				return thread.getState() == Thread.State.WAITING || thread.getState() == Thread.State.TIMED_WAITING;
			}
			if (!method.startsWith("java.") && !method.startsWith("jdk.")) {
				return false;
			}
		}
		return false;
	}

	/** Describes the code that made the JVM shut down. */
	public static String shutdownCaller() {
		return hookRunner().map((thread) -> {
			StackTraceElement[] stack = thread.getStackTrace();
			int caller = Math.max(lastIndexOf(stack, SHUTDOWN),
					Math.max(lastIndexOf(stack, "java.lang.Runtime"), lastIndexOf(stack, "java.lang.System"))) + 1;
			return ((caller < stack.length) ? ThreadStack.describe(stack[caller]) : "the JVM") + " on thread '"
					+ thread.getName() + "'";
		}).orElse("a virtual thread");
	}

	/** Returns the shutdown hook that the JVM waits for, and then the other suspects. */
	static List<ThreadStack> shutdownBlockers() {
		Optional<Thread> runner = hookRunner();
		Optional<LockInfo> awaited = runner
			.map((thread) -> ManagementFactory.getThreadMXBean().getThreadInfo(thread.getId()))
			.map(ThreadInfo::getLockInfo);
		Stream<Thread> joined = in(rootGroup()).stream()
			.filter((thread) -> awaited.isPresent()
					&& awaited.get().getIdentityHashCode() == System.identityHashCode(thread));
		Stream<Thread> others = keepingAlive(rootGroup()).stream().filter((thread) -> !isInSystemExit(thread));
		return Stream.concat(joined, others).distinct().limit(10).map(ThreadStack::of).toList();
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
