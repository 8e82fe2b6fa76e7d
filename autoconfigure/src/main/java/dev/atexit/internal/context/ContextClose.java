package dev.atexit.internal.context;

import java.util.Collections;
import java.util.List;
import java.util.concurrent.TimeUnit;
import java.util.function.BooleanSupplier;
import java.util.function.Consumer;

import dev.atexit.internal.exit.SpringClose;
import dev.atexit.internal.exit.SpringClose.Stage;
import dev.atexit.internal.support.JdkInternals;
import dev.atexit.internal.support.Nanos;
import dev.atexit.internal.support.Polling;
import dev.atexit.internal.support.Threads;
import dev.atexit.internal.work.WorkInFlight;
import dev.atexit.internal.work.WorkItem;
import org.jspecify.annotations.Nullable;

import org.springframework.context.ConfigurableApplicationContext;

/**
 * Where the exit and Spring's close meet. Whichever thread closes the context, or unwinds
 * a failed refresh, pauses here after each stage until the exit lets it go on. So the
 * order holds whoever closes, and the exit never depends on the close coming at all.
 */
public final class ContextClose implements SpringClose {

	private final ConfigurableApplicationContext context;

	private final StartUp startUp;

	private final BeanCalls calls;

	private final WorkInFlight inFlight;

	private Stage allowed = Stage.BEGUN;

	private @Nullable Stage reached;

	/**
	 * The thread that was started to call {@code close()}; another thread may get there
	 * first.
	 */
	private @Nullable Thread ownCloser;

	/** The thread that last paused here. */
	private @Nullable Thread closer;

	private @Nullable Work work;

	/**
	 * Whether the closing thread has an interrupt that was meant for its present stage.
	 */
	private boolean interrupted;

	private boolean frozen;

	public ContextClose(ConfigurableApplicationContext context, StartUp startUp, BeanCalls calls,
			WorkInFlight inFlight) {

		this.inFlight = inFlight;
		this.calls = calls;
		this.context = context;
		this.startUp = startUp;
	}

	/** Notes that the caller has finished a stage, and waits until it may go on. */
	synchronized void pauseAfter(Stage stage) {
		if (hasReached(stage)) {
			return;
		}
		this.reached = stage;
		this.closer = Thread.currentThread();
		this.inFlight.markWaitingForTheExit(this.closer);
		this.work = null;
		if (this.interrupted) {
			// That interrupt was meant for the stage before, not for the next.
			this.interrupted = false;
			Thread.interrupted();
		}
		notifyAll();
		waitUntil(() -> !this.frozen && this.allowed.compareTo(stage) > 0, Nanos.NEVER);
		this.work = new Work(Thread.currentThread(), stage.next(), Nanos.now());
	}

	@Override
	public synchronized void proceedTo(Stage stage) {
		this.allowed = Collections.max(List.of(this.allowed, stage));
		notifyAll();
		if (stage == Stage.DRAINED && this.closer == null && !this.frozen && !isAbandoned()) {
			this.ownCloser = Threads.create("atexit-close", this.context::close);
			this.ownCloser.setDaemon(true);
			this.ownCloser.setContextClassLoader(this.context.getClassLoader());
			this.work = new Work(this.startUp.isRefreshing() ? this.startUp.thread : this.ownCloser, stage,
					Nanos.now());
			this.ownCloser.start();
		}
	}

	@Override
	public synchronized boolean isLostInSystemExit() {
		return this.allowed == Stage.CLOSED && this.closer != null && JdkInternals.isInSystemExit(this.closer);
	}

	@Override
	public void closeWithoutPauses() {
		synchronized (this) {
			this.allowed = Stage.CLOSED;
			notifyAll();
			if (this.closer != null || this.frozen || isAbandoned()
					|| (this.ownCloser != null && this.ownCloser.isAlive())) {
				return;
			}
			this.ownCloser = null;
		}
		Thread.currentThread().setContextClassLoader(this.context.getClassLoader());
		this.context.close();
	}

	@Override
	public boolean await(Stage stage, long until) {
		if (stage == Stage.CLOSED) {
			return Polling.until(this::hasReturned, until);
		}
		synchronized (this) {
			return waitUntil(() -> hasReached(stage) || isAbandoned(), until);
		}
	}

	private synchronized boolean hasReturned() {
		return this.closer == null || isAbandoned()
				|| (isCalledByOtherCode() && !SpringInternals.isClosing(this.closer));
	}

	@Override
	public synchronized boolean isCalledByOtherCode() {
		return this.closer != this.ownCloser;
	}

	@Override
	public List<WorkItem> awaited() {
		Work current = work();
		List<WorkItem> items = (current != null) ? this.calls.awaited() : List.of();
		return (current != null && items.isEmpty()) ? List.of(new WorkItem("", current.thread())) : items;
	}

	@Override
	public synchronized boolean hasReached(Stage stage) {
		return this.reached != null && this.reached.compareTo(stage) >= 0;
	}

	/** Tells whether the close will never come, or never go on. */
	private boolean isAbandoned() {
		if (this.closer != null) {
			return !this.closer.isAlive() || JdkInternals.isInSystemExit(this.closer);
		}
		boolean skipped = this.ownCloser != null && !this.ownCloser.isAlive() && !this.context.isActive();
		return skipped || (this.startUp.isRefreshing() && JdkInternals.isInSystemExit(this.startUp.thread));
	}

	private boolean waitUntil(BooleanSupplier condition, long until) {
		return Threads.await(until, condition,
				(nanos) -> TimeUnit.NANOSECONDS.timedWait(this, Math.min(nanos, Polling.POLL_INTERVAL.toNanos())));
	}

	@Override
	public synchronized @Nullable Work work() {
		return (this.work != null && isUnderWay(this.work)) ? this.work : null;
	}

	private boolean isUnderWay(Work work) {
		return work.thread().isAlive() && !isAbandoned() && (work.towards() != Stage.CLOSED || !hasReturned());
	}

	@Override
	public synchronized void ifStillAt(Work work, Consumer<Thread> interrupt) {
		if (work.equals(this.work)) {
			this.interrupted = true;
			interrupt.accept(work.thread());
		}
	}

	@Override
	public long endOfPhase() {
		return this.calls.endOfPhase();
	}

	@Override
	public synchronized void giveWay() {
		this.calls.giveWay();
		this.allowed = Stage.CLOSED;
		notifyAll();
	}

	boolean hasGivenWay() {
		return this.calls.hasGivenWay();
	}

	@Override
	public synchronized void freeze() {
		this.frozen = true;
	}

	/**
	 * Tells whether the exit has gone on to close the context itself, which may happen
	 * while the start is still running.
	 */
	synchronized boolean wasAskedToClose() {
		return this.ownCloser != null;
	}

	synchronized boolean isCloser(Thread thread) {
		return this.closer == thread;
	}

}
