package dev.atexit;

import java.io.Flushable;
import java.nio.file.Path;
import java.util.Objects;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;

/**
 * Ready-made hooks for common clean-ups. None does anything until it runs, so cancelling
 * its registration cancels the clean-up.
 */
public final class ExitHooks {

	private ExitHooks() {
	}

	/** Returns a hook that closes the resource. */
	public static ExitHook close(AutoCloseable resource) {
		Objects.requireNonNull(resource, "'resource' must not be null");
		return (exit) -> resource.close();
	}

	/** Returns a hook that flushes the output. */
	public static ExitHook flush(Flushable output) {
		Objects.requireNonNull(output, "'output' must not be null");
		return (exit) -> output.flush();
	}

	/**
	 * Returns a hook that shuts the executor down and lets its tasks finish. After three
	 * quarters of the hook's time it interrupts them and drops the queued ones; the hook
	 * then counts as failed, because work was lost.
	 */
	public static ExitHook stop(ExecutorService executor) {
		Objects.requireNonNull(executor, "'executor' must not be null");
		return (exit) -> {
			executor.shutdown();
			if (!endsInTime(exit, (nanos) -> executor.awaitTermination(nanos, TimeUnit.NANOSECONDS))) {
				int dropped = executor.shutdownNow().size();
				boolean ended = executor.awaitTermination(politeNanos(exit), TimeUnit.NANOSECONDS);
				throw new TimeoutException("The executor was stopped by force: " + dropped
						+ ((dropped == 1) ? " queued task was" : " queued tasks were")
						+ " dropped, and the running ones " + (ended ? "were interrupted" : "ignore interrupts"));
			}
		};
	}

	/** Returns a hook that waits for the thread to end. It does not tell it to. */
	public static ExitHook join(Thread thread) {
		Objects.requireNonNull(thread, "'thread' must not be null");
		return (exit) -> thread.join();
	}

	/**
	 * Returns a hook that asks the process and its descendants to end, and kills those
	 * that are left after three quarters of the hook's time. A descendant whose parent
	 * ended before the hook ran cannot be found.
	 */
	public static ExitHook destroy(Process process) {
		Objects.requireNonNull(process, "'process' must not be null");
		return (exit) -> {
			ProcessTree tree = new ProcessTree(process.toHandle());
			tree.signal(ProcessHandle::destroy);
			if (!endsInTime(exit, tree::awaitEnd)) {
				tree.signal(ProcessHandle::destroyForcibly);
				process.waitFor();
			}
		};
	}

	/**
	 * Returns a hook that deletes a file, or a directory with all that it holds. It
	 * deletes a link, never its target. A missing path is no failure. What cannot be
	 * deleted fails the hook, after the rest is gone.
	 * @throws IllegalArgumentException for the empty path, which would mean the working
	 * directory
	 */
	public static ExitHook delete(Path path) {
		if (Objects.requireNonNull(path, "'path' must not be null").toString().isEmpty()) {
			throw new IllegalArgumentException("The path to delete is empty, which would mean the working directory");
		}
		return (exit) -> TreeDeleter.delete(path);
	}

	private static boolean endsInTime(Exit exit, TimedWait wait) {
		try {
			return wait.await(politeNanos(exit));
		}
		catch (InterruptedException ex) {
			// The hook's time was cut short, which is all the more reason to use force.
			Thread.currentThread().interrupt();
			return false;
		}
	}

	/** Leaves a quarter of the time for the use of force. */
	private static long politeNanos(Exit exit) {
		return exit.remaining().toNanos() / 4 * 3;
	}

	private interface TimedWait {

		boolean await(long nanos) throws InterruptedException;

	}

}
