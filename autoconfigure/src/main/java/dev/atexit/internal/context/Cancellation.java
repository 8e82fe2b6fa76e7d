package dev.atexit.internal.context;

import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Supplier;

import dev.atexit.internal.exit.Canceller;
import dev.atexit.internal.exit.SpringClose;
import dev.atexit.internal.exit.SpringClose.Stage;
import dev.atexit.internal.jvm.LibraryThreads;
import dev.atexit.internal.support.Nanos;
import dev.atexit.internal.support.Polling;
import dev.atexit.internal.support.Threads;
import dev.atexit.internal.support.Waits;
import dev.atexit.internal.work.Limit;
import dev.atexit.internal.work.WaitSettings;
import dev.atexit.internal.work.WorkInFlight;
import dev.atexit.internal.work.WorkItem;
import dev.atexit.internal.work.WorkKind;
import dev.atexit.internal.work.WorkSnapshot;
import org.jspecify.annotations.Nullable;

/**
 * Ends the waits of Spring's close: those for work that can never end, and any that holds
 * up the hooks or a set deadline. No other class interrupts that close. It is used by the
 * thread that takes the steps.
 */
public final class Cancellation implements Canceller {

	private final WorkInFlight work;

	private final SpringClose close;

	private final BeanCalls calls;

	private final ServerStop server;

	private final Map<BeanCall, Long> blockedSince = new HashMap<>();

	private SpringClose.@Nullable Work interruptedStage;

	private long lastInterrupt;

	private boolean requestsAreBlocked;

	private long nextCheck;

	public Cancellation(WorkInFlight work, SpringClose close, BeanCalls calls, ServerStop server) {
		this.work = work;
		this.close = close;
		this.calls = calls;
		this.server = server;

	}

	@Override
	public void limitWaits(Supplier<Limit> limit, long endOfStreams) {
		this.calls.limitWaits(limit, endOfStreams);
	}

	@Override
	public void interruptClose(SpringClose.Work stage, long pause) {
		long now = Nanos.now();
		if (!hasInterrupted(stage)) {
			this.interruptedStage = stage;

			// Outside any stop or destruction, the close has only its thread to show.
			this.close.awaited()
				.stream()
				.filter((item) -> item.id() == stage.thread() && item.kind() == WorkKind.KNOWN_WORK)
				.forEach((item) -> this.work.losses().brokeOff(item, WaitSettings.DEADLINE));

		}
		else if (stage.towards() == Stage.DESTROYED && now < this.lastInterrupt + pause) {
			return; // A bean that is being destroyed may be saving data.
		}
		this.lastInterrupt = now;
		if (stage.equals(this.close.work())) {
			this.calls.interrupting(WaitSettings.DEADLINE);
		}
		this.close.ifStillAt(stage, Thread::interrupt);
	}

	@Override
	public boolean hasInterrupted(SpringClose.Work stage) {
		return stage.equals(this.interruptedStage);
	}

	@Override
	public void reportOpenStops() {
		this.calls.reportOpenStops();
	}

	@Override
	public void unblock() {
		try {
			endHopelessWaits();
		}
		catch (RuntimeException | Error ex) {
			// The next look tries again. A heap that is full for a moment must not cost
			// the hooks their turn.
		}
	}

	private void endHopelessWaits() {
		this.server.helpTheDrain();
		if (Nanos.now() >= this.nextCheck) {
			List<BeanCall> open = this.calls.open();
			WorkSnapshot snapshot = this.work.snapshot();
			this.calls.watchDestruction();
			open.stream().filter((call) -> isBlocked(call, snapshot)).forEach(this::skip);
			this.nextCheck = Polling.nextLook(snapshot.time);
		}
		if (this.close.isLostInSystemExit()) {
			// Boot's hook would wait ten minutes for that close.
			Threads.all().stream().filter(LibraryThreads::isBootsShutdownHook).forEach(Thread::interrupt);
		}
		// The server waits for its threads again when it is destroyed, last of all.
		SpringClose.Work stage = this.requestsAreBlocked ? this.close.work() : null;
		if (stage != null && stage.towards() == Stage.CLOSED
				&& (!this.close.isCalledByOtherCode() || LibraryThreads.isBootsShutdownHook(stage.thread()))) {
			stage.thread().interrupt();
		}
	}

	/**
	 * Tells whether Spring is waiting in this call for nothing but loops, or work that
	 * waits for the exit. This must have been so for a short while, since the reply to
	 * another request may still be on its way out.
	 */
	private boolean isBlocked(BeanCall call, WorkSnapshot snapshot) {
		if (this.requestsAreBlocked
				&& (call.bean.equals(SpringInternals.WEB_SERVER) || call.bean.equals(SpringInternals.EVENT_LOOPS))) {
			return true;
		}
		List<WorkItem> items = this.work.sourcesOf(call.bean)
			.stream()
			.flatMap((source) -> snapshot.itemsOf(source).stream())
			.toList();
		// A loop keeps the period of its executor's destruction, for its last item.
		if (items.stream().allMatch((item) -> snapshot.kindOf(item) == WorkKind.LOOP) && items.stream()
			.anyMatch((item) -> call.awaitsCallback() ? item.thread() != null : snapshot.waitsForTheExit(item))) {
			long since = this.blockedSince.computeIfAbsent(call, (key) -> snapshot.time);
			return snapshot.time >= Nanos.plus(since, Waits.SHORT_WAIT);
		}
		this.blockedSince.remove(call);
		return false;
	}

	private void skip(BeanCall call) {
		this.requestsAreBlocked |= call.bean.equals(SpringInternals.WEB_SERVER_DRAIN);
		if (!call.ifInside(Thread::interrupt)) {
			Threads.startDaemon("atexit-call", () -> {
				this.server.drainedBy(call.bean).ifPresent(WebServerWork::abandon);
				call.stopped();
			});
		}
	}

}
