package dev.atexit.internal.context;

import java.time.Duration;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;

import dev.atexit.internal.support.Nanos;
import dev.atexit.internal.support.Polling;

/**
 * The requests for an exit that have yet to be answered. A parent and its children share
 * one, since the server may belong to any of them.
 */
public final class PendingReplies {

	/** With little CPU, a server's first reply can take seconds. */
	private static final Duration LONGEST_WAIT = Duration.ofSeconds(5);

	/** The serving threads, and until when each is awaited. */
	private final Map<Thread, Long> threads = new ConcurrentHashMap<>();

	/**
	 * Holds the drain back until the caller's request has been answered.
	 */
	public void addCaller() {
		this.threads.put(Thread.currentThread(), Nanos.in(LONGEST_WAIT));
	}

	void await(long limit) {
		this.threads.forEach((thread, until) -> {
			Polling.until(() -> !SpringInternals.isServing(thread), Math.min(until, limit));
			this.threads.remove(thread, until);
		});
	}

}
