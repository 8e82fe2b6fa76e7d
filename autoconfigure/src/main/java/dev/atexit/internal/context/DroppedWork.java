package dev.atexit.internal.context;

import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.Optional;

import dev.atexit.internal.outcome.StatusTable;
import dev.atexit.internal.support.Nanos;
import dev.atexit.internal.support.Threads;
import dev.atexit.internal.support.Waits;
import dev.atexit.internal.work.Notice;
import dev.atexit.internal.work.Policy;
import dev.atexit.internal.work.Snapshot;
import dev.atexit.internal.work.TrackedSource;
import dev.atexit.internal.work.WorkInFlight;
import dev.atexit.internal.work.WorkItem;
import org.jspecify.annotations.Nullable;

/** Reports the work that is still there when Spring stops or destroys its bean. */
public final class DroppedWork {

	private final WorkInFlight work;

	private final StatusTable table;

	private volatile @Nullable WebServerWork server;

	private volatile boolean requestsAreReported;

	private volatile @Nullable Interrupting interrupting;

	private volatile List<WorkItem> lastBeforeInterrupt = List.of();

	public DroppedWork(WorkInFlight work, StatusTable table) {
		this.work = work;
		this.table = table;
	}

	public void addServer(WebServerWork server) {
		this.server = server;
		this.work.add(SpringInternals.WEB_SERVER_DRAIN, server);
	}

	Optional<WebServerWork> serverOf(String bean) {
		return Optional.ofNullable(bean.equals(SpringInternals.WEB_SERVER_DRAIN) ? this.server : null);
	}

	/** Spring's wait for a pool begins here, so what it takes from now on came later. */
	void stopBegins(String bean) {
		this.work.announce(Notice.CLOSING);
		this.work.cutOff().rememberQueues();
		if (bean.equals(SpringInternals.WEB_SERVER)) {
			serverStops();
		}
		serverOf(bean).ifPresent(WebServerWork::drainBegins);
		this.work.sourceOf(bean).ifPresent(TrackedSource::markAccepted);
	}

	/** Returns a bean's work, bar that of excused threads. */
	List<WorkItem> itemsOf(String bean) {
		return this.work.sourceOf(bean).map((source) -> source.open(this.work.snapshot())).orElse(List.of());
	}

	/** Reports the work that Spring no longer waits for. Tells whether there was any. */
	boolean giveUp(String bean, String setting) {
		Snapshot snapshot = this.work.snapshot();
		List<WorkItem> items = itemsOf(bean);
		this.requestsAreReported |= serverOf(bean).isPresent();
		this.work.sourceOf(bean).ifPresent((source) -> giveUp(source, items, snapshot, setting));
		return !items.isEmpty();
	}

	private void giveUp(TrackedSource source, List<WorkItem> items, Snapshot snapshot, String setting) {
		this.table.work().left(source.giveUp(items, snapshot, setting), setting);
	}

	void update(String bean, Snapshot snapshot) {
		this.work.sourceOf(bean).ifPresent((source) -> source.update(snapshot));
	}

	/**
	 * Names the requests that the server's stop is about to break off. A reply that is
	 * being written has a second, unless the caller is interrupted.
	 */
	void serverStops() {
		WebServerWork requests = this.server;
		if (requests == null || this.requestsAreReported) {
			return;
		}
		long until = Nanos.in(Waits.UNWINDING);
		if (!Threads.await(() -> allOf(requests).isEmpty(), Nanos.in(Waits.MOMENT))) {
			awaitFinishing(requests, until);
			allOf(requests).forEach((request) -> this.table.work().notFinished(request.toString()));
		}
	}

	private void awaitFinishing(WebServerWork requests, long until) {
		while (!finishingOf(requests).isEmpty() && Nanos.now() < until && !Thread.currentThread().isInterrupted()) {
			Threads.sleep(Nanos.in(Waits.TICK));
		}
	}

	/** Reads in the order in which a request moves on, so that none is missed. */
	private List<WorkItem> allOf(WebServerWork requests) {
		List<WorkItem> all = new ArrayList<>(itemsOf(SpringInternals.WEB_SERVER_DRAIN));
		all.addAll(finishingOf(requests));
		return all;
	}

	private List<WorkItem> finishingOf(WebServerWork requests) {
		return requests.finishing()
			.stream()
			.filter((reply) -> !this.work.isExcused(Objects.requireNonNull(reply.thread())))
			.toList();
	}

	/**
	 * A destroyed executor drops its tasks: at once, or after its own wait.
	 * @return what to call when the destruction has ended
	 */
	Runnable destructionBegins(String bean) {
		this.work.cutOff().rememberQueues();
		TrackedSource source = this.work.sourceOf(bean).filter((found) -> found.policy().isOfTasks()).orElse(null);
		if (source == null || !source.policy().waitsByItself()) {
			Optional.ofNullable(source).ifPresent(this::reportAfterAMoment);
			return () -> {
			};
		}
		long timeout = Nanos.in(source.periodLeft());
		this.lastBeforeInterrupt = List.of();
		if (source.policy().ending() == Policy.Ending.INTERRUPTS_LAST) {
			this.interrupting = new Interrupting(source, timeout);
			watchDestruction(this.work.snapshot());
		}
		return () -> {
			this.interrupting = null;
			if (!reportAfterAMoment(source) && Nanos.now() >= timeout - Waits.TICK.toNanos()) {
				giveUp(source, this.lastBeforeInterrupt, this.work.snapshot(), source.policy().setting());
			}
		};
	}

	/** Tasks that the bean interrupts as its period ends are gone before it returns. */
	void watchDestruction(Snapshot snapshot) {
		Interrupting bean = this.interrupting;
		if (bean != null) {
			List<WorkItem> items = bean.source().openWithoutLoops(snapshot);
			if (Nanos.now() < bean.timeout()) {
				this.lastBeforeInterrupt = items;
			}
		}
	}

	private boolean reportAfterAMoment(TrackedSource source) {
		if (Threads.await(() -> source.openWithoutLoops(this.work.snapshot()).isEmpty(), Nanos.in(Waits.MOMENT))) {
			return false;
		}
		Snapshot snapshot = this.work.snapshot();
		giveUp(source, source.open(snapshot), snapshot, source.policy().setting());
		return true;
	}

	boolean isBlocked(String bean, Snapshot snapshot) {
		return this.work.sourceOf(bean).filter((source) -> source.isBlocked(snapshot)).isPresent();
	}

	Snapshot snapshot() {
		return this.work.snapshot();
	}

	private record Interrupting(TrackedSource source, long timeout) {

	}

}
