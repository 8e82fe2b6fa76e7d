package dev.atexit.internal.exit;

import java.time.Duration;
import java.util.List;
import java.util.function.BooleanSupplier;
import java.util.function.Supplier;

import dev.atexit.ExitCause;
import dev.atexit.internal.support.Nanos;
import dev.atexit.internal.support.Text;
import dev.atexit.internal.support.Threads;
import dev.atexit.internal.support.Waits;
import dev.atexit.internal.work.WorkItem;
import org.jspecify.annotations.Nullable;

/**
 * Decides when other JVM shutdown hooks start on a signal. A library's hook closes what
 * requests and exit hooks need, so they start late; an application's may be what ends its
 * work, so they start as soon as the close seems to wait for them.
 */
final class JvmHooks {

	/** How long they have before the beans are destroyed. */
	private static final Duration HEAD_START = Duration.ofSeconds(2);

	/** They start if the close still waits this long after the web server. */
	private static final Duration HELD_UP = Duration.ofSeconds(5);

	private final JvmHookOrder order;

	private final ProcessControl process;

	private final ContextAccess context;

	private final StatusTable table;

	private final Timeline timeline;

	private final Supplier<List<WorkItem>> awaited;

	private final ExitListener listener;

	/** Those of the application that owns the process. */
	private volatile JvmHooks owner = this;

	private volatile long heldUpSince = Nanos.NEVER;

	JvmHooks(JvmHookOrder order, ProcessControl process, ContextAccess context, StatusTable table, Timeline timeline,
			Supplier<List<WorkItem>> awaited, ExitListener listener) {
		this.order = order;
		this.process = process;
		this.context = context;
		this.table = table;
		this.timeline = timeline;
		this.awaited = awaited;
		this.listener = listener;
	}

	void leaveTo(JvmHooks owner) {
		this.owner = owner;
	}

	/** Starts them, and waits until they have ended or had their head start. */
	void runBeforeDestroy(BooleanSupplier outOfTime) {
		if (mayStartOn(ExitCause.SIGNAL)) {
			this.timeline.begin(Step.EARLY_JVM_HOOKS);
			this.process.startJvmHooks(this.table.status().code(), false);
			Threads.await(() -> {
				List<Thread> hooks = this.process.startedJvmHooks();
				List<String> running = (hooks != null)
						? hooks.stream().filter(Thread::isAlive).map(Thread::getName).toList() : List.of();
				this.timeline.track(running, Timeline.NOTICEABLE);
				return outOfTime.getAsBoolean() || (hooks != null && running.isEmpty());
			}, Nanos.in(HEAD_START));
		}
	}

	/** Boot alone starts them at once on a signal, and when the last thread has ended. */
	void startIfHeldUp(long now, boolean pastDeadline, BooleanSupplier workIsStopping) {
		Step step = this.timeline.current();
		boolean heldUp = (step == Step.DRAIN || step == Step.WORK || step == Step.DESTROY)
				&& !this.context.isWebServerRunning() && !workIsStopping.getAsBoolean();
		long since = heldUp ? Math.min(this.heldUpSince, now) : Nanos.NEVER;
		this.heldUpSince = since;
		if ((pastDeadline || now >= Nanos.plus(since, HELD_UP)) && (this.owner.mayStartNowOn(ExitCause.SIGNAL)
				|| (pastDeadline && this.owner.mayStartNowOn(ExitCause.COMPLETED)))) {
			List<WorkItem> items = this.awaited.get();
			String names = Text.list(items);
			this.listener.jvmHooksStartEarly(names);
			this.owner.startNow();
			// A stop that is on no thread, such as a listener's drain, waits for no hook.
			if (items.stream().anyMatch((item) -> item.thread() != null)) {
				Threads.startDaemon("atexit-report", () -> adviseIfFreed(items, names));
			}
		}
	}

	/** Work that ends as soon as they have started was waiting for one of them. */
	private void adviseIfFreed(List<WorkItem> items, String names) {
		List<@Nullable Thread> threads = items.stream().map(WorkItem::thread).toList();
		if (Threads.await(() -> this.awaited.get().stream().noneMatch((item) -> threads.contains(item.thread())),
				Nanos.in(Waits.MOMENT))) {
			this.listener.jvmHookEndedWork(names);
		}
	}

	void startNowOn(ExitCause cause) {
		if (this.owner.mayStartNowOn(cause)) {
			this.owner.startNow();
		}
	}

	private void startNow() {
		this.process.startJvmHooks(this.table.status().code(), true);
	}

	private boolean mayStartNowOn(ExitCause cause) {
		return mayStartOn(cause) && !this.process.isShuttingDown();
	}

	private boolean mayStartOn(ExitCause cause) {
		Trigger ending = this.table.ending();
		return this.order == JvmHookOrder.BEFORE_DESTROY && this.process.isOwned() && ending != null
				&& ending.cause() == cause && !this.table.isAborted();
	}

}
