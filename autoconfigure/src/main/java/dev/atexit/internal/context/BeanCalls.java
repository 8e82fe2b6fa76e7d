package dev.atexit.internal.context;

import java.time.Duration;
import java.util.ArrayList;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicReference;

import dev.atexit.internal.outcome.StatusTable;
import dev.atexit.internal.outcome.Timeline;
import dev.atexit.internal.support.Nanos;
import dev.atexit.internal.support.Threads;
import dev.atexit.internal.support.Waits;
import dev.atexit.internal.work.Snapshot;
import dev.atexit.internal.work.WorkItem;
import org.jspecify.annotations.Nullable;

/** Follows each stop and destruction of a close. */
public final class BeanCalls {

	private final Set<Call> open = new LinkedHashSet<>();

	private final Set<String> stopped = ConcurrentHashMap.newKeySet();

	private final DroppedWork work;

	private final LateEndings lateEndings;

	private volatile @Nullable Thread closer;

	private final Timeline timeline;

	private final StatusTable table;

	private volatile boolean requestsAreBlocked;

	/** What ends the destruction that is under way. */
	private final AtomicReference<Runnable> destruction = new AtomicReference<>();

	private volatile long nextLook;

	public BeanCalls(DroppedWork work, LateEndings lateEndings, Timeline timeline, StatusTable table) {
		this.lateEndings = lateEndings;
		this.table = table;
		this.work = work;
		this.timeline = timeline;
	}

	/**
	 * Called on the closing thread.
	 * @param callback what tells Spring that an asynchronous stop is over
	 */
	Call beginStop(String bean, @Nullable Runnable callback) {
		this.stopped.add(bean);
		this.work.stopBegins(bean);
		return begin(new Call("the stop", bean, callback));
	}

	/** Tells whether this close has called the bean's stop. */
	boolean hasStopped(String bean) {
		return this.stopped.contains(bean);
	}

	/** Spring tells only of each one's beginning, so that ends the one before. */
	void beginDestruction(String bean) {
		endDestruction();
		Call call = begin(new Call("the destruction", bean, null));
		Runnable reportDroppedTasks = this.work.destructionBegins(bean);
		this.destruction.set(() -> {
			call.returned();
			reportDroppedTasks.run();
		});
	}

	void endDestruction() {
		Optional.ofNullable(this.destruction.getAndSet(null)).ifPresent(Runnable::run);
	}

	private Call begin(Call call) {
		this.closer = Thread.currentThread();
		this.lateEndings.callBegins();
		synchronized (this) {
			this.open.add(call);
		}
		return call;
	}

	private void checkLateEndings() {
		Optional.ofNullable(this.closer).ifPresent(this.lateEndings::check);
	}

	private synchronized List<Call> open() {
		return List.copyOf(this.open);
	}

	/** Names a bean's tasks or requests where they are known, and else the bean. */
	List<WorkItem> awaited() {
		List<WorkItem> awaited = new ArrayList<>();
		for (Call call : open()) {
			List<WorkItem> items = this.work.itemsOf(call.bean);
			awaited.addAll(!items.isEmpty() ? items : List.of(call.describe()));
		}
		return awaited;
	}

	boolean isEmpty() {
		return open().isEmpty();
	}

	/** Reports what Spring no longer waits for, and the setting that gives it longer. */
	void giveUp(String setting) {
		for (Call call : open()) {
			if (!this.work.giveUp(call.bean, setting) && !call.reported.getAndSet(true)) {
				this.table.work().cut(call.describe().toString(), setting);
			}
			call.reported.set(true);
			if (call.thread == null) {
				call.end(Timeline.Outcome.OVERRAN);
			}
		}
	}

	/** Returns when Spring stops waiting for the asynchronous stops that are open. */
	long endOfPhase(Duration timeout) {
		return open().stream()
			.filter((call) -> call.thread == null)
			.mapToLong((call) -> Nanos.plus(call.start, timeout))
			.max()
			.orElse(Nanos.NEVER);
	}

	/**
	 * Ends Spring's wait for each bean whose last work is waiting for the exit. It must
	 * have been so for a moment, since a reply that has just ended may still be on its
	 * way out.
	 */
	void skipBlocked() {
		if (!isEmpty()) {
			checkLateEndings();
		}
		if (Nanos.now() < this.nextLook) {
			return;
		}
		Snapshot snapshot = this.work.snapshot();
		this.work.watchDestruction(snapshot);
		
		for (Call call : open()) {
			this.work.update(call.bean, snapshot);
			boolean stopsServer = this.requestsAreBlocked
					&& (call.bean.equals(SpringInternals.WEB_SERVER) || call.bean.equals(SpringInternals.EVENT_LOOPS));
			if (stopsServer || call.hasBeenBlocked(this.work.isBlocked(call.bean, snapshot))) {
				this.requestsAreBlocked |= call.bean.equals(SpringInternals.WEB_SERVER_DRAIN);
				call.skip();
			}
		}
		this.nextLook = snapshot.next(Duration.ZERO);
	}

	/** Tells whether the web server would wait for a request that cannot end. */
	boolean requestsAreBlocked() {
		return this.requestsAreBlocked;
	}

	final class Call {

		private final String action;

		final String bean;

		private final @Nullable Runnable callback;

		private final long start = Nanos.now();

		/** The closing thread, for as long as it is inside the bean. */
		private volatile @Nullable Thread thread = Thread.currentThread();

		private boolean interrupted;

		private final AtomicBoolean calledBack = new AtomicBoolean();

		private final AtomicBoolean reported = new AtomicBoolean();

		private long blockedSince = Nanos.NEVER;

		private Call(String action, String bean, @Nullable Runnable callback) {
			this.action = action;
			this.bean = bean;
			this.callback = callback;
		}

		private WorkItem describe() {
			return new WorkItem(this.action + " of the bean '" + this.bean + "'", this.thread);
		}

		private synchronized boolean hasBeenBlocked(boolean blockedNow) {
			this.blockedSince = blockedNow ? Math.min(this.blockedSince, Nanos.now()) : Nanos.NEVER;
			return Nanos.now() >= Nanos.plus(this.blockedSince, Waits.MOMENT);
		}

		private synchronized void skip() {
			Thread inside = this.thread;
			if (inside != null) {
				this.interrupted = true;
				inside.interrupt();
			}
			else {
				Threads.startDaemon("atexit-call", () -> {
					BeanCalls.this.work.serverOf(this.bean).ifPresent(WebServerWork::abandon);
					stopped();
				});
			}
		}

		/** Called on the closing thread as it leaves the bean. */
		synchronized void returned() {
			this.thread = null;
			if (this.interrupted) {
				Thread.interrupted();
			}
			if (this.callback == null || this.calledBack.get()) {
				end(Timeline.Outcome.DONE);
			}
		}

		/** Called, on any thread, when an asynchronous stop is over. */
		void stopped() {
			if (!this.calledBack.getAndSet(true) && this.callback != null) {
				if (this.thread == null) {
					end(Timeline.Outcome.DONE);
				}
				this.callback.run();
			}
		}

		void end(Timeline.Outcome outcome) {
			synchronized (BeanCalls.this) {
				if (!BeanCalls.this.open.remove(this)) {
					return;
				}
			}
			if (Nanos.now() >= Nanos.plus(this.start, Timeline.NOTICEABLE)) {
				checkLateEndings();
				BeanCalls.this.timeline.add(this.bean, this.start, outcome);
			}
		}

	}

}
