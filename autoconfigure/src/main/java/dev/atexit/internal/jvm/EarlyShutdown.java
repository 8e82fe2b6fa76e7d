package dev.atexit.internal.jvm;

import java.time.Duration;
import java.util.HashSet;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import java.util.concurrent.CompletableFuture;

import dev.atexit.internal.exit.Threads;
import dev.atexit.internal.hooks.Nanos;
import org.jspecify.annotations.Nullable;

/**
 * A JVM shutdown that is begun ahead of the exit's end, which is the only way to start
 * other code's shutdown hooks. It fixes the status, so a later change takes a halt.
 */
final class EarlyShutdown {

	private static final Duration START_LIMIT = Duration.ofSeconds(1);

	private final int code;

	private final CompletableFuture<Integer> finalCode = new CompletableFuture<>();

	private volatile @Nullable List<Thread> hooks;

	EarlyShutdown(int code) {
		this.code = code;
	}

	void begin() {
		try {
			Runtime.getRuntime().addShutdownHook(Threads.create("atexit-status", false, this::correctStatus));
		}
		catch (IllegalStateException ex) {
			this.hooks = List.of(); // Other code has just begun the shutdown.
			return;
		}
		Set<Thread> before = new HashSet<>(JvmThreads.in(JvmThreads.rootGroup()));
		Thread caller = Threads.startDaemon("atexit-shutdown", () -> System.exit(this.code));
		Threads.await(() -> caller.getState() == Thread.State.WAITING, Nanos.in(START_LIMIT));
		// A hook was created before the caller; a thread that a hook starts was not.
		this.hooks = JvmThreads.in(JvmThreads.rootGroup())
			.stream()
			.filter((thread) -> !before.contains(thread) && thread.getId() < caller.getId() && !Threads.isOwn(thread))
			.toList();
	}

	/** Returns the hooks of other code that were running just after their start. */
	@Nullable List<Thread> hooks() {
		return this.hooks;
	}

	void end(int code) {
		this.finalCode.complete(code);
	}

	/** A halt skips {@code deleteOnExit} and cuts hooks, so it is the last resort. */
	private void correctStatus() {
		int status = this.finalCode.join();
		if (status != this.code) {
			Threads.await(() -> this.hooks != null, Nanos.NEVER);
			Objects.requireNonNull(this.hooks).forEach((hook) -> Threads.join(hook, Nanos.NEVER));
			Runtime.getRuntime().halt(status);
		}
	}

}
