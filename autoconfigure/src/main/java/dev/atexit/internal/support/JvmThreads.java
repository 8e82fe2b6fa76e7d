package dev.atexit.internal.support;

import java.util.List;

/** Lists the threads that keep the JVM alive, and tells whether it is shutting down. */
public final class JvmThreads {

	private JvmThreads() {
	}

	/** Returns the threads of a group that keep the JVM alive, except the caller. */
	public static List<Thread> keepingAlive(ThreadGroup group) {
		return Threads.in(group)
			.stream()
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
