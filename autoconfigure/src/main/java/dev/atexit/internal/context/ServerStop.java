package dev.atexit.internal.context;

import java.util.ArrayList;
import java.util.List;
import java.util.Optional;

import dev.atexit.internal.support.Nanos;
import dev.atexit.internal.support.Polling;
import dev.atexit.internal.support.Waits;
import dev.atexit.internal.work.WorkInFlight;
import dev.atexit.internal.work.WorkItem;
import dev.atexit.internal.work.WorkKind;
import dev.atexit.internal.work.WorkSnapshot;
import org.jspecify.annotations.Nullable;

/** Reports the requests that are still open when Spring stops the web server. */
public final class ServerStop {

	private final WorkInFlight work;

	private volatile @Nullable WebServerWork server;

	public ServerStop(WorkInFlight work) {
		this.work = work;

	}

	public void addServer(WebServerWork server) {
		this.server = server;
		this.work.add(SpringInternals.WEB_SERVER_DRAIN, WorkKind.KNOWN_WORK, server);
	}

	/** Returns the server's requests, if this is the bean that waits for them. */
	Optional<WebServerWork> drainedBy(String bean) {
		return Optional.ofNullable(bean.equals(SpringInternals.WEB_SERVER_DRAIN) ? this.server : null);
	}

	void helpTheDrain() {
		Optional.ofNullable(this.server).ifPresent(WebServerWork::helpTheDrain);
	}

	/** Called before the stop of any bean. */
	void stopBegins(String bean, long endOfStreams) {
		if (bean.equals(SpringInternals.WEB_SERVER)) {
			reportOpenRequests();
		}
		drainedBy(bean).ifPresent((requests) -> requests.drainBegins(endOfStreams));
	}

	/**
	 * Names the requests that the server's stop is about to break off. A reply that is
	 * being written gets up to a second to finish, unless the caller is interrupted.
	 */
	void reportOpenRequests() {
		WebServerWork requests = this.server;
		if (requests == null
				|| this.work.losses().ledger().has(BeanCall.idOf(BeanCall.STOP, SpringInternals.WEB_SERVER_DRAIN))) {
			// The exit has given up on the drain, and has listed its requests.
			return;
		}
		requests.countOpenStreams();
		long endOfShortWait = Nanos.in(Waits.SHORT_WAIT);
		Look last = Polling.look(() -> look(requests), (look) -> look.all().isEmpty()
				|| (look.time() >= endOfShortWait && (!look.hasReplies() || Thread.currentThread().isInterrupted())),
				Nanos.in(Waits.CLEANUP_WAIT));
		this.work.losses().goesOnWithout(last.all(), "");
	}

	/** Reads in the order in which a request moves on, so that none is missed. */
	private Look look(WebServerWork requests) {
		WorkSnapshot snapshot = this.work.snapshot();
		List<WorkItem> all = new ArrayList<>(this.work.openWorkOf(SpringInternals.WEB_SERVER_DRAIN, snapshot));
		all.removeIf(WorkItem::isLoop);
		boolean hasReplies = all
			.addAll(requests.finishing().stream().filter((reply) -> !snapshot.waitsForTheExit(reply)).toList());
		return new Look(snapshot.time, all, hasReplies);
	}

	private record Look(long time, List<WorkItem> all, boolean hasReplies) {
	}

}
