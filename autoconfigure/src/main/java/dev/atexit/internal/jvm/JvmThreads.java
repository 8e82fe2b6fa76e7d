package dev.atexit.internal.jvm;

import java.util.Arrays;
import java.util.List;
import java.util.Objects;

/** Lists the JVM's threads, and tells whether it is shutting down. */
public final class JvmThreads {

	private JvmThreads() {
	}

	static ThreadGroup rootGroup() {
		ThreadGroup group = Objects.requireNonNull(Thread.currentThread().getThreadGroup());
		while (group.getParent() != null) {
			group = group.getParent();
		}
		return group;
	}

	public static List<Thread> all() {
		return in(rootGroup());
	}

	private static List<Thread> in(ThreadGroup group) {
		for (int size = group.activeCount() + 16;; size *= 2) {
			Thread[] threads = new Thread[size];
			int count = group.enumerate(threads);
			if (count < size) {
				return Arrays.asList(threads).subList(0, count);
			}
		}
	}

	/** Returns the threads of a group that keep the JVM alive, bar the caller. */
	static List<Thread> keepingAlive(ThreadGroup group) {
		return in(group).stream()
			.filter((thread) -> !thread.isDaemon() && thread != Thread.currentThread()
					&& !thread.getName().equals(JdkInternals.LAUNCHER_THREAD))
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

}
