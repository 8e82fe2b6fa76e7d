package dev.atexit.internal.exit;

import java.util.List;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Supplier;

import dev.atexit.ExitCause;
import dev.atexit.internal.outcome.ExitListener;
import dev.atexit.internal.outcome.StatusTable;
import dev.atexit.internal.outcome.Step;
import dev.atexit.internal.outcome.Timeline;
import dev.atexit.internal.outcome.Trigger;
import dev.atexit.internal.support.Polling;
import dev.atexit.internal.support.Waits;
import dev.atexit.internal.work.WorkItem;

/**
 * Starts other JVM shutdown hooks on a signal. A library's hook closes what requests and
 * exit hooks need, so by default they start late.
 */
final class JvmHooks {

	private final JvmHookOrder order;

	private final ProcessControl process;

	private final StatusTable table;

	private final Timeline timeline;

	private final ExitListener log;

	/** The instance that belongs to the application that owns the process. */
	private volatile JvmHooks owner = this;

	private volatile boolean tooFewThreads;

	JvmHooks(JvmHookOrder order, ProcessControl process, StatusTable table, Timeline timeline, ExitListener log) {
		this.order = order;
		this.process = process;
		this.table = table;
		this.timeline = timeline;
		this.log = log;
	}

	void leaveTo(JvmHooks owner) {
		this.owner = owner;
	}

	void startIfFirst() {
		if (this.order == JvmHookOrder.FIRST && mayStartNowOn(ExitCause.SIGNAL)) {
			start();
		}
	}

	/**
	 * Starts the JVM hooks, and waits until they have ended.
	 * @param leftToItsBean the work that is going to be awaited as its bean is destroyed
	 */
	void runBeforeDestroy(long until, Supplier<List<WorkItem>> leftToItsBean) {
		if (this.order == JvmHookOrder.BEFORE_DESTROY && mayStartOn(ExitCause.SIGNAL)) {
			this.timeline.begin(Step.EARLY_JVM_HOOKS);
			List<WorkItem> awaited = this.process.isShuttingDown() ? List.of() : leftToItsBean.get();
			if (!this.process.startJvmHooksOnceAllAsk(this.table.status().code())) {
				return;
			}
			AtomicBoolean toLog = new AtomicBoolean(!awaited.isEmpty());
			Polling.until(() -> {
				List<Thread> hooks = this.process.startedJvmHooks();
				if (hooks != null && toLog.getAndSet(false)) {
					this.log.jvmHooksStartEarly(awaited);
				}
				List<String> running = (hooks != null)
						? hooks.stream().filter(Thread::isAlive).map(Thread::getName).toList() : List.of();
				this.timeline.track(running, Waits.NOTICEABLE);
				return hooks != null && running.isEmpty();
			}, until);
		}
	}

	/**
	 * Tells whether the JVM hooks have not started yet, the exit has the given cause, and
	 * they may start now.
	 */
	private boolean mayStartNowOn(ExitCause cause) {
		return !this.tooFewThreads && this.owner.mayStartOn(cause) && !this.owner.process.isShuttingDown();
	}

	/**
	 * Starts the JVM hooks ahead of their turn if they may, and logs what is still
	 * awaited. Boot alone starts them at once on a signal, and when the last thread has
	 * ended.
	 */
	void startEarly(Supplier<List<WorkItem>> awaited) {
		if (mayStartNowOn(ExitCause.SIGNAL) || mayStartNowOn(ExitCause.COMPLETED)) {
			this.log.jvmHooksStartEarly(awaited.get());
			start();
		}
	}

	private void start() {
		if (!this.owner.process.startJvmHooks(this.owner.table.status().code())) {
			this.tooFewThreads = true;
		}
	}

	private boolean mayStartOn(ExitCause cause) {
		Trigger ending = this.table.ending();
		return this.order != JvmHookOrder.LAST && this.process.isOwned() && ending != null && ending.cause() == cause
				&& !this.table.isAborted();
	}

}
