package dev.atexit.internal.jvm;

import java.util.List;

import dev.atexit.internal.support.JdkInternals;
import dev.atexit.internal.support.JvmThreads;
import dev.atexit.internal.support.Polling;
import dev.atexit.internal.support.Threads;

/**
 * Notices the end of the last non-daemon thread while there is still time to choose the
 * exit code. The watcher is a non-daemon thread itself. It polls, because {@code join}
 * would wait on the monitor of the application's thread, and could take a {@code notify}
 * that is meant for the application.
 * <p>
 * Two threads that each wait for all other threads would wait for each other for ever.
 * Any code that waits like this already has to skip the launcher's {@code DestroyJavaVM}
 * thread by its name, so the watcher takes that name too.
 */
final class LastThreadWatcher {

	/** Each takes a full garbage collection. */
	private static final int MOST_FAILED_LOOKS = 10;

	private final Thread thread;

	private volatile boolean stopped;

	LastThreadWatcher(ThreadGroup group, Runnable onLastEnded) {
		this.thread = Threads.create(group, JdkInternals.LAUNCHER_THREAD, () -> watch(group, onLastEnded));
		this.thread.start();
	}

	private void watch(ThreadGroup group, Runnable onLastEnded) {
		// One check can miss a thread that is started by another as that one ends.
		int emptyLooks = 0;
		int failedLooks = 0;
		while (!this.stopped && emptyLooks < 2) {
			try {
				List<Thread> alive = JvmThreads.keepingAlive(group);
				failedLooks = 0;
				emptyLooks = alive.isEmpty() ? emptyLooks + 1 : 0;
				if (!alive.isEmpty()) {
					Thread first = alive.get(0);
					Polling.whileRunning(() -> !first.isAlive());
				}
			}
			catch (InterruptedException ex) {
				// Look again, unless stopped.
			}
			catch (OutOfMemoryError ex) {
				if (++failedLooks > MOST_FAILED_LOOKS) {
					return; // The JVM can then end by itself, and its shutdown begins the
							// exit.
				}
			}
		}
		if (!this.stopped) {
			onLastEnded.run();
		}
	}

	void stop() {
		this.stopped = true;
		this.thread.interrupt();
	}

}
