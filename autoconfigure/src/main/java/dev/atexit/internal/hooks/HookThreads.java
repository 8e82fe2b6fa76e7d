package dev.atexit.internal.hooks;

import java.util.concurrent.ExecutorService;

import dev.atexit.internal.support.Machine;
import org.jspecify.annotations.Nullable;

/** The threads that run hooks. */
final class HookThreads {

	/** Long enough to serve a stream of scopes, each closed by its request. */
	private static final long IDLE_MILLIS = 200;

	private final ExecutorService pool = Machine.current().newPool(HookThread::new, IDLE_MILLIS);

	/** Returns the run whose hook is calling, if any. */
	static @Nullable HookRun runOfCaller() {
		return (Thread.currentThread() instanceof HookThread thread) ? thread.run : null;
	}

	static boolean includes(Thread thread) {
		return thread instanceof HookThread;
	}

	void start(HookRun run) {
		this.pool.execute(() -> ((HookThread) Thread.currentThread()).serve(run));
	}

	/**
	 * Ends the idle threads now, since a servlet container would take them for a leak.
	 */
	void stop() {
		this.pool.shutdown();
	}

	private static final class HookThread extends Thread {

		private @Nullable HookRun run;

		HookThread(Runnable task) {
			super(null, task, "atexit-hook", 0, false);
			setDaemon(true);
		}

		void serve(HookRun run) {
			this.run = run;
			run.work();
			this.run = null;
			setContextClassLoader(null);
		}

	}

}
