package dev.atexit.internal.context;

import java.util.ArrayList;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import java.util.concurrent.atomic.AtomicBoolean;

import dev.atexit.internal.exit.ExitSettings;
import dev.atexit.internal.exit.StatusTable;
import dev.atexit.internal.exit.Timeline;
import dev.atexit.internal.exit.WorkInFlight;
import dev.atexit.internal.exit.WorkItem;
import dev.atexit.internal.exit.WorkSource;
import dev.atexit.internal.support.Nanos;
import dev.atexit.internal.support.Threads;
import org.jspecify.annotations.Nullable;

/** Follows each stop and destruction of a close, and reports the work that it drops. */
public final class BeanCalls {

	private final Set<Call> open = new LinkedHashSet<>();

	private final WorkInFlight work;

	private final Timeline timeline;

	private final StatusTable table;

	private volatile boolean requestsAreBlocked;

	private volatile @Nullable Call destruction;

	public BeanCalls(WorkInFlight work, Timeline timeline, StatusTable table) {
		this.table = table;
		this.work = work;
		this.timeline = timeline;
	}

	/**
	 * Called on the closing thread.
	 * @param callback what tells Spring that an asynchronous stop is over
	 */
	Call beginStop(String bean, @Nullable Runnable callback) {
		if (bean.equals(SpringInternals.WEB_SERVER)) {
			// A server without a graceful shutdown is about to break these off.
			this.work.lastItemsOf(SpringInternals.WEB_SERVER_DRAIN)
				.forEach((request) -> this.table.notFinished(request.toString()));
		}
		this.work.sourceOf(bean).ifPresent(WorkSource::stopBegins);
		return begin(new Call("the stop", bean, callback));
	}

	/** Spring tells only of each one's beginning, so that ends the one before. */
	void beginDestruction(String bean) {
		endDestruction();
		this.destruction = begin(new Call("the destruction", bean, null));
		if (this.work.sourceOf(bean).filter((source) -> source.ownWait().isZero()).isPresent()) {
			reportDroppedTasks(bean);
		}
	}

	void endDestruction() {
		Call call = this.destruction;
		if (call != null) {
			this.destruction = null;
			call.returned();
			reportDroppedTasks(call.bean);
		}
	}

	/** A destroyed executor drops its tasks: at once, or after its own wait. */
	private void reportDroppedTasks(String bean) {
		if (this.work.sourceOf(bean).filter((source) -> source.kind() == WorkSource.Kind.TASKS).isPresent()) {
			this.work.lastItemsOf(bean)
				.forEach((task) -> this.table.cut(task.toString(), "its await-termination-period"));
		}
	}

	private synchronized Call begin(Call call) {
		this.open.add(call);
		return call;
	}

	private synchronized List<Call> open() {
		return List.copyOf(this.open);
	}

	/** Names a bean's tasks or requests where they are known, and else the bean. */
	List<WorkItem> awaited() {
		List<WorkItem> awaited = new ArrayList<>();
		for (Call call : open()) {
			List<WorkItem> items = this.work.itemsOf(call.bean);
			awaited.addAll(!items.isEmpty() ? items
					: List.of(new WorkItem(call.action + " of the bean '" + call.bean + "'", call.thread)));
		}
		return awaited;
	}

	void phaseTimedOut() {
		awaited().forEach((item) -> this.table.cut(item.toString(), ExitSettings.PHASE_TIMEOUT));
		giveUp();
	}

	/** Notes that Spring no longer waits for the asynchronous stops. */
	void giveUp() {
		for (Call call : open()) {
			this.work.giveUp(call.bean);
			if (call.thread == null) {
				call.end(Timeline.Outcome.OVERRAN);
			}
		}
	}

	/** Ends Spring's wait for each bean whose last work is waiting for the exit. */
	void skipBlocked() {
		for (Call call : open()) {
			boolean stopsServer = this.requestsAreBlocked
					&& (call.bean.equals(SpringInternals.WEB_SERVER) || call.bean.equals(SpringInternals.EVENT_LOOPS));
			if (stopsServer || this.work.isBlocked(call.bean)) {
				this.requestsAreBlocked |= call.bean.equals(SpringInternals.WEB_SERVER_DRAIN);
				call.skip();
			}
		}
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

		private Call(String action, String bean, @Nullable Runnable callback) {
			this.action = action;
			this.bean = bean;
			this.callback = callback;
		}

		private synchronized void skip() {
			Thread inside = this.thread;
			if (inside != null) {
				this.interrupted = true;
				inside.interrupt();
			}
			else {
				Threads.startDaemon("atexit-call", () -> {
					BeanCalls.this.work.sourceOf(this.bean).ifPresent(WorkSource::abandon);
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
				BeanCalls.this.timeline.add(this.bean, this.start, outcome);
			}
		}

	}

}
