package dev.atexit.internal.source.web;

import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.concurrent.atomic.LongAdder;

import dev.atexit.internal.support.Nanos;
import dev.atexit.internal.support.Threads;
import dev.atexit.internal.work.LossRecorder;
import dev.atexit.internal.work.WaitSettings;
import org.jspecify.annotations.Nullable;

/**
 * Ends the event streams and WebSockets that hold up the drain, and counts them. A stream
 * that answers another method than GET is more likely a reply, so it gets longer, and is
 * lost work if it has to be ended.
 */
public final class OpenStreams {

	private final @Nullable Duration endAfter;

	private final Duration extraForReplies;

	private final LossRecorder losses;

	private volatile long end = Nanos.NEVER;

	/**
	 * Creates the instance for one server.
	 * @param endAfter how far into the drain they are ended; null for as late as can be
	 */
	public OpenStreams(@Nullable Duration endAfter, Duration extraForReplies, LossRecorder losses) {
		this.endAfter = endAfter;
		this.extraForReplies = extraForReplies;
		this.losses = losses;
	}

	void drainBegins(long latest) {
		this.end = (this.endAfter != null) ? Math.min(Nanos.in(this.endAfter), latest) : latest;
	}

	void endIfDue(Set<Request> open) {
		long now = Nanos.now();
		if (now < this.end) {
			return;
		}
		boolean repliesToo = now >= Nanos.plus(this.end, this.extraForReplies);
		List<Request> streams = new ArrayList<>();
		Request.forEach(open, (request) -> {
			if ((repliesToo || request.isEndless()) && request.claimEnd()) {
				streams.add(request);
				if (!request.isEndless()) {
					this.losses.goesOnWithout(List.of(request.describe()), WaitSettings.BACKGROUND_WAIT);
				}
			}
		});
		if (!streams.isEmpty()) {
			this.losses.streamsEnded(streams.size(), advice());
			Threads.startDaemon("atexit-streams", () -> Request.forEach(streams, Request::endStream));
		}
	}

	/** Counts those that the server's stop breaks off. */
	void countTheRest(Set<Request> open) {
		LongAdder count = new LongAdder();
		Request.forEach(open, (request) -> count.add((request.isEndless() && request.claimEnd()) ? 1 : 0));
		if (count.sum() > 0) {
			this.losses.streamsEnded(count.sum(), advice());
		}
	}

	private String advice() {
		return (this.endAfter == null) ? "atexit.streams.end-after=500ms" : "";
	}

}
