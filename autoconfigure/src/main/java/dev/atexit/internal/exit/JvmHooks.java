package dev.atexit.internal.exit;

import java.util.List;
import java.util.function.BooleanSupplier;
import java.util.stream.Stream;

import dev.atexit.ExitCause;
import dev.atexit.internal.outcome.ExitFacts;
import dev.atexit.internal.outcome.Step;
import dev.atexit.internal.outcome.Timeline;
import dev.atexit.internal.outcome.Trigger;
import dev.atexit.internal.support.Nanos;
import dev.atexit.internal.support.Text;
import dev.atexit.internal.support.Threads;
import dev.atexit.internal.support.Waits;
import dev.atexit.internal.work.WorkItem;

/**
 * Decides when other JVM shutdown hooks start on a signal. A library's hook closes what
 * requests and exit hooks need, so they start late; an application's may be what ends its
 * work, so they start as soon as the close seems to wait for them.
 */
final class JvmHooks implements Watchdog.Duty {

	private final JvmHookOrder order;

	private final ProcessControl process;

	private final BooleanSupplier waitIsExplained;

	private final Awaited awaited;

	private final ExitFacts facts;

	/** Those of the application that owns the process. */
	private volatile JvmHooks owner = this;

	private volatile long heldUpSince = Nanos.NEVER;

	/**
	 * Creates those of one application.
	 * @param waitIsExplained whether the exit is waiting for work that needs no JVM hook
	 */
	JvmHooks(JvmHookOrder order, ProcessControl process, BooleanSupplier waitIsExplained, Awaited awaited,
			ExitFacts facts) {
		this.order = order;
		this.process = process;
		this.waitIsExplained = waitIsExplained;
		this.awaited = awaited;
		this.facts = facts;
	}

	void leaveTo(JvmHooks owner) {
		this.owner = owner;
	}

	/** Starts them, and waits until they have ended or had their head start. */
	void runBeforeDestroy(BooleanSupplier outOfTime) {
		if (mayStartOn(ExitCause.SIGNAL)) {
			this.facts.timeline().begin(Step.EARLY_JVM_HOOKS);
			this.process.startJvmHooksOnceAllAsk(this.facts.table().status().code());
			Threads.await(() -> {
				List<Thread> hooks = this.process.startedJvmHooks();
				List<String> running = (hooks != null)
						? hooks.stream().filter(Thread::isAlive).map(Thread::getName).toList() : List.of();
				this.facts.timeline().track(running, Timeline.NOTICEABLE);
				return outOfTime.getAsBoolean() || (hooks != null && running.isEmpty());
			}, Nanos.in(Waits.COURTESY));
		}
	}

	/** Boot alone starts them at once on a signal, and when the last thread has ended. */
	@Override
	public void tick(Budget budget, long now) {
		Step step = this.facts.timeline().current();
		boolean heldUp = (step == Step.DRAIN || step == Step.WORK || step == Step.DESTROY)
				&& !this.waitIsExplained.getAsBoolean();
		long since = heldUp ? Math.min(this.heldUpSince, now) : Nanos.NEVER;
		this.heldUpSince = since;
		boolean pastDeadline = now >= budget.deadline();
		if ((pastDeadline || now >= Nanos.plus(since, Waits.GRACE)) && (this.owner.mayStartNowOn(ExitCause.SIGNAL)
				|| (pastDeadline && this.owner.mayStartNowOn(ExitCause.COMPLETED)))) {
			List<WorkItem> items = this.awaited.items();
			String names = Text.list(items);
			this.facts.listener().jvmHooksStartEarly(names);
			this.owner.startNow();
			Threads.startDaemon("atexit-report", () -> adviseIfFreed(items, names));
		}
	}

	/**
	 * Work that ends as soon as they have started was waiting for one of them. A stop
	 * that is on no thread, such as a listener's drain, waits for none.
	 */
	private void adviseIfFreed(List<WorkItem> items, String names) {
		List<Thread> threads = items.stream().flatMap((item) -> Stream.ofNullable(item.thread())).toList();
		if (!threads.isEmpty() && Threads.await(
				() -> this.awaited.items()
					.stream()
					.noneMatch((item) -> item.thread() != null && threads.contains(item.thread())),
				Nanos.in(Waits.MOMENT))) {
			this.facts.listener().jvmHookEndedWork(names);
		}
	}

	void startNowOn(ExitCause cause) {
		if (this.owner.mayStartNowOn(cause)) {
			this.owner.startNow();
		}
	}

	private void startNow() {
		this.process.startJvmHooks(this.facts.table().status().code());
	}

	private boolean mayStartNowOn(ExitCause cause) {
		return mayStartOn(cause) && !this.process.isShuttingDown();
	}

	private boolean mayStartOn(ExitCause cause) {
		Trigger ending = this.facts.table().ending();
		return this.order == JvmHookOrder.BEFORE_DESTROY && this.process.isOwned() && ending != null
				&& ending.cause() == cause && !this.facts.table().isAborted();
	}

}
