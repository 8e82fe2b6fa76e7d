package dev.atexit.internal.report;

import java.util.ArrayDeque;
import java.util.Queue;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.FutureTask;

import dev.atexit.internal.support.Nanos;
import dev.atexit.internal.support.Threads;
import dev.atexit.internal.support.Waits;
import org.jspecify.annotations.Nullable;

/**
 * Writes to the log on a thread of its own, because an appender can block for ever on a
 * full pipe. A caller waits briefly until its line is written, which keeps the log in
 * order with what the hooks write; once the log is stuck, it does not wait at all.
 */
final class LogQueue {

	private static final int CAPACITY = 1000;

	private final Queue<FutureTask<?>> lines = new ArrayDeque<>();

	private @Nullable Thread writer;

	private long stuckAt = Nanos.NEVER;

	void write(Runnable line) {
		CountDownLatch written = new CountDownLatch(1);
		long until = Nanos.in(Waits.SHORT_WAIT);
		synchronized (this) {
			if (this.lines.size() >= CAPACITY) {
				return;
			}
			this.lines.add(new FutureTask<Boolean>(line, true) {

				@Override
				protected void done() {
					written.countDown();
				}

			});
			until = Math.min(until, this.stuckAt);
			if (this.writer == null) {
				try {
					this.writer = Threads.startDaemon("atexit-log", this::drain);
				}
				catch (OutOfMemoryError ex) {
					return; // The line waits for the next writer.
				}
			}
		}
		Threads.await(written, until);
	}

	private void drain() {
		for (Runnable line = next(); line != null; line = next()) {
			line.run();
		}
	}

	private synchronized @Nullable Runnable next() {
		Runnable line = this.lines.poll();
		this.stuckAt = (line != null) ? Nanos.in(Waits.SHORT_WAIT) : Nanos.NEVER;
		if (line == null) {
			this.writer = null;
		}
		return line;
	}

	/**
	 * Waits for the lines so far, unless one has been stuck for a second. Tells whether
	 * they are out.
	 */
	boolean flush() {
		Thread current;
		long until;
		synchronized (this) {
			current = this.writer;
			until = Nanos.plus(Math.min(this.stuckAt, Nanos.now()), Waits.OUTPUT_TIMEOUT);
		}
		return current == null || Threads.join(current, until);
	}

}
