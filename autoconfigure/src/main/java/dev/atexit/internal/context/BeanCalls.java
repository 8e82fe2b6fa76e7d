package dev.atexit.internal.context;

import java.time.Duration;
import java.util.ArrayList;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Supplier;

import dev.atexit.internal.outcome.Timeline;
import dev.atexit.internal.support.Nanos;
import dev.atexit.internal.support.Waits;
import dev.atexit.internal.work.Limit;
import dev.atexit.internal.work.LossRecorder;
import dev.atexit.internal.work.TrackedSource;
import dev.atexit.internal.work.WorkInFlight;
import dev.atexit.internal.work.WorkItem;
import dev.atexit.internal.work.WorkKind;
import dev.atexit.internal.work.WorkSnapshot;
import org.jspecify.annotations.Nullable;

/**
 * Follows each stop and destruction of a close. It puts the slow ones in the timeline,
 * and reports the work that Spring stops waiting for.
 */
public final class BeanCalls {

	/** How long before the end of Spring's wait the streams are ended. */
	private static final Duration TIME_TO_END_STREAMS = Duration.ofSeconds(1);

	private final Set<BeanCall> open = new LinkedHashSet<>();

	/**
	 * The stops that Spring has hardly waited for. They have until the end of the close.
	 */
	private final Set<BeanCall> notAwaited = ConcurrentHashMap.newKeySet();

	private final WorkInFlight work;

	private final ServerStop server;

	private final Timeline timeline;

	private volatile Supplier<Limit> limit = () -> Limit.NONE;

	private volatile long endOfStreams = Nanos.NEVER;

	/** When Spring's wait for the present phase ends. */
	private volatile Limit endOfPhase = Limit.NONE;

	private volatile boolean phaseIsAwaited;

	private volatile boolean givenWay;

	private volatile @Nullable Destruction destruction;

	public BeanCalls(WorkInFlight work, ServerStop server, Timeline timeline) {
		this.work = work;
		this.server = server;
		this.timeline = timeline;
	}

	/** Follows no further call, since the starter has broken down. */
	void giveWay() {
		this.givenWay = true;
	}

	boolean hasGivenWay() {
		return this.givenWay;
	}

	void limitWaits(Supplier<Limit> limit, long endOfStreams) {
		this.limit = limit;
		this.endOfStreams = endOfStreams;
	}

	/**
	 * Returns how long Spring may wait for a phase, if it begins to wait now. That is
	 * always a moment, since a stop that is about to end must not count as cut off.
	 * @param setting what sets Spring's own timeout
	 * @param least what it gets of that timeout even after the exit's limit
	 */
	Duration timeoutOfPhase(Duration timeout, String setting, Duration least) {
		long now = Nanos.now();
		this.endOfPhase = Limit.after(now, timeout, setting)
			.or(this.limit.get().notBefore(Nanos.plus(now, least)))
			.notBefore(Nanos.plus(now, Waits.SHORT_WAIT));
		Duration time = Duration.ofNanos(this.endOfPhase.time() - now);
		this.phaseIsAwaited = time.compareTo(Waits.SHORT_WAIT) > 0;
		return time;
	}

	/** Returns when Spring stops waiting for the asynchronous stops that are open. */
	long endOfPhase() {
		return open().stream().anyMatch(BeanCall::awaitsCallback) ? this.endOfPhase.time() : Nanos.NEVER;
	}

	/**
	 * Called on the closing thread.
	 * @param callback what tells Spring that an asynchronous stop is over
	 */
	BeanCall beginStop(String bean, @Nullable Runnable callback) {
		this.server.stopBegins(bean,
				Math.min(this.endOfStreams, this.endOfPhase.time() - TIME_TO_END_STREAMS.toNanos()));
		if (this.work.sourcesOf(bean).stream().anyMatch((source) -> source.kind == WorkKind.TASK)) {
			// Spring's wait for a pool begins here.
			this.work.waitBegins();
		}
		return begin(new BeanCall(BeanCall.STOP, bean, callback, this::ended));
	}

	/** Called on the closing thread, when Spring has stopped waiting for a phase. */
	void phaseTimedOut() {
		giveUpOnOpenCalls(this.endOfPhase.setting(), this.phaseIsAwaited);
	}

	/** Called just before the closing thread is interrupted, which ends all its waits. */
	void interrupting(String setting) {
		WorkSnapshot snapshot = this.work.snapshot();
		open().forEach((call) -> this.work.sourcesOf(call.bean)
			.forEach((source) -> this.work.losses().cutOffWhatWasLeftTo(source, snapshot, false)));
		giveUpOnOpenCalls(setting, true);
	}

	/**
	 * Reports a bean's tasks or requests where they are known, and else the bean.
	 * @param wereAwaited false if Spring has hardly waited. Even an idle listener's stop
	 * takes a while.
	 */
	private void giveUpOnOpenCalls(String setting, boolean wereAwaited) {
		WorkSnapshot snapshot = this.work.snapshot();
		LossRecorder losses = this.work.losses();
		for (BeanCall call : open()) {
			this.server.drainedBy(call.bean).ifPresent(WebServerWork::countOpenStreams);
			List<TrackedSource> sources = this.work.sourcesOf(call.bean);
			sources.forEach((source) -> losses.giveUp(source, snapshot.openWorkOf(source), snapshot, setting));
			if (sources.stream().anyMatch((source) -> !snapshot.itemsOf(source).isEmpty())) {
				losses.listedElsewhere(call.describe());
			}
			else if (!wereAwaited) {
				this.notAwaited.add(call);
			}
			else if (!snapshot.ledger.has(call.describe().id())) {
				losses.brokeOff(call.describe(), setting);
			}
			if (call.awaitsCallback()) {
				call.end(Timeline.Mark.OVERRAN);
			}
		}
	}

	void reportOpenStops() {
		this.notAwaited.stream()
			.filter((call) -> !call.hasCalledBack())
			.forEach((call) -> this.work.losses().brokeOff(call.describe(), this.endOfPhase.setting()));
	}

	/**
	 * Called when Spring begins to destroy a bean. Spring gives no notice when a
	 * destruction ends, so this also ends the previous one.
	 */
	void beginDestruction(String bean) {
		endDestruction();
		this.destruction = new Destruction(this.work, begin(new BeanCall("the destruction", bean, null, this::ended)));
	}

	void endDestruction() {
		Destruction last = this.destruction;
		this.destruction = null;
		if (last != null && !this.givenWay) {
			last.end();
		}
	}

	void watchDestruction() {
		Optional.ofNullable(this.destruction).ifPresent(Destruction::watch);
	}

	private BeanCall begin(BeanCall call) {
		this.work.lostTasks().rememberQueues();
		synchronized (this) {
			this.open.add(call);
		}
		return call;
	}

	private void ended(BeanCall call, Timeline.Mark mark) {
		synchronized (this) {
			if (!this.open.remove(call)) {
				return;
			}
		}
		if (Nanos.now() >= Nanos.plus(call.start, Waits.NOTICEABLE)) {
			this.timeline.add(call.bean, call.start, mark);
		}
	}

	synchronized List<BeanCall> open() {
		return List.copyOf(this.open);
	}

	/** Names a bean's tasks or requests where they are known, and else the bean. */
	List<WorkItem> awaited() {
		List<WorkItem> awaited = new ArrayList<>();
		WorkSnapshot snapshot = this.work.snapshot();
		for (BeanCall call : open()) {
			List<WorkItem> items = this.work.openWorkOf(call.bean, snapshot)
				.stream()
				.filter((item) -> !snapshot.waitsForTheExit(item))
				.toList();
			awaited.addAll(!items.isEmpty() ? items : List.of(call.describe()));
		}
		return awaited;
	}

}
