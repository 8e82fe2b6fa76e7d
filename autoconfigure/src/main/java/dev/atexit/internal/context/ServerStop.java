package dev.atexit.internal.context;

import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.Optional;

import dev.atexit.internal.outcome.LostWork;
import dev.atexit.internal.support.Nanos;
import dev.atexit.internal.support.Threads;
import dev.atexit.internal.support.Waits;
import dev.atexit.internal.work.WorkInFlight;
import dev.atexit.internal.work.WorkItem;
import org.jspecify.annotations.Nullable;

/** Reports the requests that are still open when Spring stops the web server. */
public final class ServerStop {

	private final WorkInFlight work;

	private final LostWork lost;

	private volatile @Nullable WebServerWork server;

	private volatile boolean requestsAreReported;

	public ServerStop(WorkInFlight work, LostWork lost) {
		this.work = work;
		this.lost = lost;
	}

	public void addServer(WebServerWork server) {
		this.server = server;
		this.work.add(SpringInternals.WEB_SERVER_DRAIN, server);
	}

	/** Returns the server's requests, if this is the bean that waits for them. */
	Optional<WebServerWork> drainedBy(String bean) {
		return Optional.ofNullable(bean.equals(SpringInternals.WEB_SERVER_DRAIN) ? this.server : null);
	}

	/** Called before the stop of any bean. */
	void stopBegins(String bean) {
		if (bean.equals(SpringInternals.WEB_SERVER)) {
			reportOpenRequests();
		}
		drainedBy(bean).ifPresent(WebServerWork::drainBegins);
	}

	/** Called when the exit has given up on a bean's work, and has reported it. */
	void gaveUpOn(String bean) {
		drainedBy(bean).ifPresent((requests) -> {
			this.requestsAreReported = true;
			requests.countOpenStreams();
		});
	}

	/**
	 * Names the requests that the server's stop is about to break off. A reply that is
	 * being written gets up to a second to finish, unless the caller is interrupted.
	 */
	void reportOpenRequests() {
		WebServerWork requests = this.server;
		if (requests == null || this.requestsAreReported) {
			return;
		}
		requests.countOpenStreams();
		long until = Nanos.in(Waits.CLEANUP_WAIT);
		if (!Threads.await(() -> allOf(requests).isEmpty(), Nanos.in(Waits.SHORT_WAIT))) {
			awaitFinishing(requests, until);
			this.lost.notFinished(allOf(requests), "");
		}
	}

	private void awaitFinishing(WebServerWork requests, long until) {
		while (!finishingOf(requests).isEmpty() && Nanos.now() < until && !Thread.currentThread().isInterrupted()) {
			Threads.sleep(Nanos.in(Waits.POLL_INTERVAL));
		}
	}

	/** Reads in the order in which a request moves on, so that none is missed. */
	private List<WorkItem> allOf(WebServerWork requests) {
		List<WorkItem> all = new ArrayList<>(this.work.openWorkOf(SpringInternals.WEB_SERVER_DRAIN));
		all.removeIf((request) -> request.role() == WorkItem.Role.STREAM);
		all.addAll(finishingOf(requests));
		return all;
	}

	private List<WorkItem> finishingOf(WebServerWork requests) {
		return requests.finishing()
			.stream()
			.filter((reply) -> !this.work.waitsForTheExit(Objects.requireNonNull(reply.thread())))
			.toList();
	}

}
