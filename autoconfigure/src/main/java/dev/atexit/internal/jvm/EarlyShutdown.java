package dev.atexit.internal.jvm;

import java.util.List;
import java.util.concurrent.CompletableFuture;

import dev.atexit.internal.support.JdkInternals;
import dev.atexit.internal.support.Nanos;
import dev.atexit.internal.support.Threads;
import org.jspecify.annotations.Nullable;

/**
 * A JVM shutdown that is begun ahead of the exit's end, which is the only way to start
 * other code's shutdown hooks. Beginning it fixes the exit code, so only a halt can
 * change the exit code afterwards.
 */
final class EarlyShutdown {

	private final int code;

	private final CompletableFuture<Integer> finalCode = new CompletableFuture<>();

	private final CompletableFuture<List<Thread>> hooks = new CompletableFuture<>();

	EarlyShutdown(int code) {
		this.code = code;
	}

	void begin() {
		try {
			Runtime.getRuntime().addShutdownHook(Threads.create("atexit-status", this::correctStatus));
		}
		catch (IllegalStateException ex) {
			this.hooks.complete(List.of()); // Other code has just begun the shutdown.
			return;
		}
		this.hooks.complete(JdkInternals.startShutdownHooks(() -> System.exit(this.code)));
	}

	/** Returns the hooks of other code that were running just after their start. */
	@Nullable List<Thread> hooks() {
		return this.hooks.getNow(null);
	}

	void end(int code) {
		this.finalCode.complete(code);
	}

	/** A halt skips {@code deleteOnExit} and cuts hooks, so it is the last resort. */
	private void correctStatus() {
		int status = this.finalCode.join();
		if (status != this.code) {
			this.hooks.join().forEach((hook) -> Threads.join(hook, Nanos.NEVER));
			Runtime.getRuntime().halt(status);
		}
	}

}
