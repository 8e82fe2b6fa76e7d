package dev.atexit.internal.source.web;

import java.time.Duration;
import java.util.Collection;
import java.util.function.Consumer;

import dev.atexit.internal.support.Nanos;
import dev.atexit.internal.support.Text;
import dev.atexit.internal.work.WorkItem;
import dev.atexit.internal.work.WorkKind;
import org.jspecify.annotations.Nullable;

import org.springframework.http.MediaType;
import org.springframework.util.StringUtils;

/** One request in flight. */
abstract class Request {

	private static final int MAX_PATH = 100;

	final long start = Nanos.now();

	private volatile boolean ending;

	/** Returns the thread that serves it, for as long as one does. */
	@Nullable Thread thread() {
		return null;
	}

	/**
	 * Tells whether this is a stream that has yet to be ended. It returns true only once,
	 * so that only one caller ends or counts the stream.
	 */
	synchronized boolean claimEnd() {
		boolean due = !this.ending && stream() != null;
		this.ending |= due;
		return due;
	}

	/** Returns what a report calls it, if it is a stream. */
	abstract @Nullable String stream();

	/** Tells whether it is a stream that has no end of its own, and so is no reply. */
	boolean isEndless() {
		return stream() != null && method().equals("GET");
	}

	/** Ends a stream as a complete reply. Runs the application's callbacks. */
	abstract void endStream();

	abstract String method();

	/** Returns the pattern that it has matched, or else its path. */
	abstract String route();

	/** Returns the version of HTTP, such as {@code HTTP/1.1}; empty if it is unknown. */
	abstract String protocol();

	boolean isHttp2() {
		return protocol().startsWith("HTTP/2");
	}

	abstract @Nullable String userAgent();

	/** Tells whether its reply can no longer reach the client, as far as is known. */
	abstract boolean isBrokenOff();

	/** A path may carry a session's id after a semicolon. */
	WorkItem describe() {
		String stream = stream();
		return new WorkItem(this,
				((stream != null) ? stream : "the request") + " " + Text.cut(method(), 20) + " "
						+ Text.cut(route().split(";", 2)[0], MAX_PATH) + " ("
						+ Text.time(Duration.ofNanos(Nanos.now() - this.start)) + " old"
						+ ((isEndless() && !this.ending) ? "; see atexit.streams.end-after)" : ")"),
				thread(), isEndless() ? WorkKind.LOOP : WorkKind.KNOWN_WORK);
	}

	static void forEach(Collection<Request> requests, Consumer<Request> action) {
		for (Request request : requests) {
			try {
				action.accept(request);
			}
			catch (RuntimeException ex) {
				// It has just ended, and the server has recycled its objects.
			}
		}
	}

	static @Nullable String eventStream(@Nullable String type) {
		return (type != null && StringUtils.startsWithIgnoreCase(type, MediaType.TEXT_EVENT_STREAM_VALUE))
				? "the event stream" : null;
	}

}
