package dev.atexit.internal.output.report;

import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.ThreadPoolExecutor;
import java.util.concurrent.TimeUnit;

import dev.atexit.internal.support.Nanos;
import dev.atexit.internal.support.Threads;
import dev.atexit.internal.support.Waits;

/**
 * Writes to the log on a thread of its own, because an appender can block for ever on a
 * full pipe. A caller waits briefly until its line is written, which keeps the log in
 * order with what the hooks write. Once the log is stuck, it does not wait at all.
 */
final class LogQueue {

	private static final int CAPACITY = 1000;

	/** Its thread ends as soon as it is idle. */
	private final Executor writer = new ThreadPoolExecutor(0, 1, 0, TimeUnit.SECONDS,
			new LinkedBlockingQueue<>(CAPACITY), (task) -> Threads.createDaemon("atexit-log", task));

	private volatile CompletableFuture<?> last = CompletableFuture.completedFuture(true);

	/** When the line that is being written has taken too long. */
	private volatile long stuckAt = Nanos.NEVER;

	void write(Runnable line) {
		try {
			CompletableFuture<?> written = enqueue(line);
			Threads.await(written, Math.min(this.stuckAt, Nanos.in(Waits.SHORT_WAIT)));
		}
		catch (RejectedExecutionException | OutOfMemoryError ex) {
			// The queue is full, or the line has to wait for a thread.
		}
	}

	private synchronized CompletableFuture<?> enqueue(Runnable line) {
		this.last = CompletableFuture.runAsync(() -> {
			this.stuckAt = Nanos.in(Waits.SHORT_WAIT);
			try {
				line.run();
			}
			finally {
				this.stuckAt = Nanos.NEVER;
			}
		}, this.writer);
		return this.last;
	}

	/**
	 * Waits for the lines so far, unless one is stuck for that long. True if they are
	 * out.
	 */
	boolean flush(Duration patience) {
		return Threads.await(this.last, Nanos.plus(Math.min(this.stuckAt, Nanos.now()), patience));
	}

}
