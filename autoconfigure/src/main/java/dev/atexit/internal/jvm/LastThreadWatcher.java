package dev.atexit.internal.jvm;

import java.util.List;

/**
 * Notices the end of the last non-daemon thread while there is still time to choose the
 * status. It is itself one, and only ever sleeps in {@code join}.
 * <p>
 * Two threads that each wait for all others would wait for each other. Any such thread
 * has to pass over the launcher's, by name, so this one takes that name too.
 */
final class LastThreadWatcher {

	private final Thread thread;

	private volatile boolean stopped;

	LastThreadWatcher(ThreadGroup group, Runnable onLastEnded) {
		this.thread = new Thread(group, () -> watch(group, onLastEnded), JdkInternals.LAUNCHER_THREAD, 0, false);
		this.thread.setDaemon(false);
		this.thread.start();
	}

	private void watch(ThreadGroup group, Runnable onLastEnded) {
		// One look can miss a thread that is started by another as that one ends.
		int emptyLooks = 0;
		while (!this.stopped && emptyLooks < 2) {
			try {
				List<Thread> alive = JvmThreads.keepingAlive(group);
				emptyLooks = alive.isEmpty() ? emptyLooks + 1 : 0;
				if (!alive.isEmpty()) {
					alive.get(0).join();
				}
			}
			catch (InterruptedException | OutOfMemoryError ex) {
				// Look again, unless stopped.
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
