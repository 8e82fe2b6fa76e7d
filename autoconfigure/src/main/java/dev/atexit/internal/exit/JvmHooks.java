package dev.atexit.internal.exit;

import java.util.List;
import java.util.function.BooleanSupplier;

import dev.atexit.ExitCause;
import dev.atexit.internal.outcome.ExitFacts;
import dev.atexit.internal.outcome.Step;
import dev.atexit.internal.outcome.Trigger;
import dev.atexit.internal.support.Nanos;
import dev.atexit.internal.support.Polling;
import dev.atexit.internal.support.Waits;

/**
 * Starts other JVM shutdown hooks on a signal. A library's hook closes what requests and
 * exit hooks need, so by default they start late. {@link EarlyStop} starts them sooner.
 */
final class JvmHooks {

	private final JvmHookOrder order;

	private final ProcessControl process;

	private final ExitFacts facts;

	/** The instance that belongs to the application that owns the process. */
	private volatile JvmHooks owner = this;

	private volatile boolean tooFewThreads;

	JvmHooks(JvmHookOrder order, ProcessControl process, ExitFacts facts) {
		this.order = order;
		this.process = process;
		this.facts = facts;
	}

	void leaveTo(JvmHooks owner) {
		this.owner = owner;
	}

	void startIfFirst() {
		if (this.order == JvmHookOrder.FIRST) {
			startNowOn(ExitCause.SIGNAL);
		}
	}

	/** Starts the JVM hooks, and waits until they have ended, for two seconds at most. */
	void runBeforeDestroy(BooleanSupplier outOfTime) {
		if (this.order == JvmHookOrder.BEFORE_DESTROY && mayStartOn(ExitCause.SIGNAL)) {
			this.facts.begin(Step.EARLY_JVM_HOOKS);
			if (!this.process.startJvmHooksOnceAllAsk(this.facts.table().status().code())) {
				return;
			}
			Polling.until(() -> {
				List<Thread> hooks = this.process.startedJvmHooks();
				List<String> running = (hooks != null)
						? hooks.stream().filter(Thread::isAlive).map(Thread::getName).toList() : List.of();
				this.facts.timeline().track(running, Waits.NOTICEABLE);
				return outOfTime.getAsBoolean() || (hooks != null && running.isEmpty());
			}, Nanos.in(Waits.LAST_JOB_WAIT));
		}
	}

	/**
	 * Tells whether the JVM hooks have not started yet, the exit has the given cause, and
	 * they may start now.
	 */
	boolean mayStartNowOn(ExitCause cause) {
		return !this.tooFewThreads && this.owner.mayStartOn(cause) && !this.owner.process.isShuttingDown();
	}

	void startNowOn(ExitCause cause) {
		if (mayStartNowOn(cause) && !this.owner.process.startJvmHooks(this.owner.facts.table().status().code())) {
			this.tooFewThreads = true;
		}
	}

	private boolean mayStartOn(ExitCause cause) {
		Trigger ending = this.facts.table().ending();
		return this.order != JvmHookOrder.LAST && this.process.isOwned() && ending != null && ending.cause() == cause
				&& !this.facts.table().isAborted();
	}

}
