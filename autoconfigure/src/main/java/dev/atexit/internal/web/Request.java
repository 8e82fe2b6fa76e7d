package dev.atexit.internal.web;

import java.time.Duration;

import dev.atexit.internal.exit.WorkItem;
import dev.atexit.internal.support.Nanos;
import dev.atexit.internal.support.Text;
import org.jspecify.annotations.Nullable;

/** One request in flight. */
abstract class Request {

	private static final int MAX_PATH = 100;

	private final long start = Nanos.now();

	/** The thread that serves it, for as long as one does. */
	volatile @Nullable Thread thread;

	abstract String method();

	/** Returns the pattern that it has matched, or else its path. */
	abstract String route();

	/** A path may carry a session's id after a semicolon. */
	WorkItem describe() {
		String route = route().split(";", 2)[0];
		return new WorkItem("the request " + Text.cut(method(), 20) + " " + Text.cut(route, MAX_PATH) + " ("
				+ Text.time(Duration.ofNanos(Nanos.now() - this.start)) + " old)", this.thread);
	}

}
