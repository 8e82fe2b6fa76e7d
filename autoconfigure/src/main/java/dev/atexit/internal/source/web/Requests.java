package dev.atexit.internal.source.web;

import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;

import dev.atexit.ExitGate;
import dev.atexit.internal.context.SpringInternals;
import dev.atexit.internal.context.WebServerWork;
import dev.atexit.internal.exit.DrainDelay;
import dev.atexit.internal.work.LossRecorder;
import dev.atexit.internal.work.WorkItem;
import dev.atexit.internal.work.WorkSnapshot;
import org.jspecify.annotations.Nullable;

import org.springframework.context.ConfigurableApplicationContext;

/**
 * The requests that the web server is serving, and when their connections and streams
 * end.
 */
public final class Requests implements WebServerWork {

	private final Set<Request> open = ConcurrentHashMap.newKeySet();

	/**
	 * The threads whose last request ended during the exit. Tomcat writes the end of a
	 * reply after that, when Boot's graceful shutdown no longer counts it.
	 */
	private final Set<Thread> replying = ConcurrentHashMap.newKeySet();

	private final ConfigurableApplicationContext context;

	private final ExitGate gate;

	private final DrainDelay delay;

	private final Http2Drain http2;

	/** Null where the delay does not follow the traffic. */
	private final @Nullable Probes probes;

	private final OpenStreams streams;

	public Requests(ConfigurableApplicationContext context, ExitGate gate, DrainDelay delay, OpenStreams streams,
			LossRecorder losses) {
		this.http2 = new Http2Drain(context, losses);
		this.delay = delay;
		this.probes = delay.followsTraffic() ? new Probes(context.getEnvironment()) : null;
		this.context = context;
		this.gate = gate;
		this.streams = streams;
	}

	/**
	 * Tells whether a reply is to have {@code Connection: close}. HTTP/2 forbids that
	 * header, and a WebSocket's handshake needs it for itself.
	 */
	static boolean endsConnection(String protocol, @Nullable String upgrade) {
		return protocol.startsWith("HTTP/1") && !"websocket".equalsIgnoreCase(upgrade);
	}

	boolean isExiting() {
		return this.gate.isExiting();
	}

	void began(Request request) {
		this.open.add(request);
		if (isExiting()) {
			this.replying.remove(Thread.currentThread());
		}
	}

	boolean followsTraffic() {
		return this.probes != null;
	}

	/** Counts a request as traffic, unless it only asks how the application is. */
	void count(Request request, String path) {
		if (this.probes != null && !this.probes.include(path, request.userAgent())) {
			this.delay.requestCame(request.start);
		}
	}

	void ended(Request request) {
		if (isExiting()) {
			this.replying.add(Thread.currentThread());
			if (this.open.contains(request)) {
				this.http2.ended(request);
			}
		}
		this.open.remove(request);
	}

	@Override
	public List<WorkItem> items(WorkSnapshot snapshot) {
		List<WorkItem> items = new ArrayList<>();
		Request.forEach(this.open, (request) -> items.add(request.describe()));
		return items;
	}

	@Override
	public List<WorkItem> finishing() {
		return this.replying.stream()
			.filter(SpringInternals::isReplyingInTomcat)
			.map((thread) -> new WorkItem("the end of a reply", thread))
			.toList();
	}

	@Override
	public void drainBegins(long endOfStreams) {
		this.http2.begins(this.open);
		this.streams.drainBegins(endOfStreams);
	}

	@Override
	public void countOpenStreams() {
		this.streams.countTheRest(this.open);
	}

	@Override
	public void helpTheDrain() {
		// Each request may have a virtual thread of its own.
		this.replying.removeIf((thread) -> !thread.isAlive());
		this.http2.sendGoAwayIfSafe(this.open);
		this.streams.endIfDue(this.open);
	}

	@Override
	public void abandon() {
		SpringInternals.skipJettysWait(this.context);
	}

}
