package dev.atexit.internal.exit;

import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.Future;
import java.util.function.BooleanSupplier;
import java.util.function.Supplier;
import java.util.stream.Collectors;
import java.util.stream.Stream;

import dev.atexit.ExitCause;
import dev.atexit.internal.exit.SpringClose.Stage;
import dev.atexit.internal.outcome.ExitFacts;
import dev.atexit.internal.outcome.LostWork;
import dev.atexit.internal.outcome.Step;
import dev.atexit.internal.support.Nanos;
import dev.atexit.internal.support.Text;
import dev.atexit.internal.support.Threads;
import dev.atexit.internal.support.Waits;
import dev.atexit.internal.work.AbandonedWork;
import dev.atexit.internal.work.WorkItem;

/**
 * Runs code that stops the application's work earlier than the exit normally would,
 * because the exit may be waiting for a loop that only this code ends. Without the
 * starter, Boot would run it at once. There are two kinds of such code: the JVM shutdown
 * hooks, and the application's shutdown code (the stops and destroy methods of its own
 * beans).
 */
final class EarlyStop implements Watchdog.PeriodicCheck {

	private final JvmHooks jvmHooks;

	private final SpringClose close;

	private final BooleanSupplier workNeedsNoJvmHook;

	private final Supplier<List<WorkItem>> awaited;

	private final ExitFacts facts;

	private long heldUpSince = Nanos.NEVER;

	private volatile long jvmHooksStartedAt = Long.MIN_VALUE;

	/**
	 * Creates the instance for one application.
	 * @param workNeedsNoJvmHook whether the exit is waiting for work that needs no JVM
	 * hook
	 */
	EarlyStop(JvmHooks jvmHooks, SpringClose close, BooleanSupplier workNeedsNoJvmHook,
			Supplier<List<WorkItem>> awaited, ExitFacts facts) {
		this.jvmHooks = jvmHooks;
		this.close = close;
		this.workNeedsNoJvmHook = workNeedsNoJvmHook;
		this.awaited = awaited;
		this.facts = facts;
	}

	/**
	 * Starts the JVM hooks once the exit has been held up for five seconds by work that
	 * one of them may end, and at the deadline at the latest.
	 */
	@Override
	public void tick(Budget budget, long now) {
		Step step = this.facts.timeline().current();
		boolean heldUp = (step == Step.DRAIN || step == Step.WORK || step == Step.SHUTDOWN_CODE || step == Step.DESTROY)
				&& !this.workNeedsNoJvmHook.getAsBoolean();
		synchronized (this) {
			this.heldUpSince = heldUp ? Math.min(this.heldUpSince, now) : Nanos.NEVER;
			startJvmHooksIfDue(now);
			if (now >= budget.deadline()) {
				// Boot alone starts them at once on a signal, and when the last thread
				// has ended.
				startJvmHooks(ExitCause.SIGNAL);
				startJvmHooks(ExitCause.COMPLETED);
			}
		}
	}

	boolean hasShutdownCode(Set<String> executors) {
		return this.close.hasShutdownCode(executors);
	}

	/**
	 * Starts the JVM hooks if they are due, and tells whether they have had a short time
	 * to end the tasks by themselves. Only then does the shutdown code follow.
	 */
	boolean jvmHooksHaveHadTheirChance() {
		// The watchdog may have noticed the hold-up slightly late, so JVM hooks that are
		// nearly due start now too.
		startJvmHooksIfDue(Nanos.in(Waits.SHORT_WAIT));
		return Nanos.now() - Waits.SHORT_WAIT.toNanos() >= this.jvmHooksStartedAt;
	}

	/** Runs the shutdown code, and tells whether there was any. */
	boolean runShutdownCode(Set<String> executors, AbandonedWork tasks, BooleanSupplier outOfTime) {
		Map<Object, String> names = LostWork.describe(tasks.notFinished());
		this.facts.timeline().begin(Step.SHUTDOWN_CODE);
		this.facts.listener().shutdownCodeRunsEarly(Text.list(List.copyOf(names.values())));
		Future<Boolean> code = this.close.runShutdownCode(executors);
		Threads.await(() -> code.isDone() || outOfTime.getAsBoolean() || this.close.await(Stage.DESTROYED, 0)
				|| this.facts.table().isAborted(), Nanos.NEVER);
		boolean hasRun = !code.isDone() || resultOf(code);
		if (hasRun) {
			this.facts.table().work().toldToStop(names, tasks.loopEntries());
		}
		return hasRun;
	}

	private boolean resultOf(Future<Boolean> code) {
		try {
			return code.get();
		}
		catch (ExecutionException | InterruptedException ex) {
			this.facts.listener().failed("The application's shutdown code broke off", ex);
			return true;
		}
	}

	private synchronized void startJvmHooksIfDue(long now) {
		if (now >= Nanos.plus(this.heldUpSince, Waits.PROCESS_END_WAIT)) {
			startJvmHooks(ExitCause.SIGNAL);
		}
	}

	private void startJvmHooks(ExitCause cause) {
		if (this.jvmHooks.mayStartNowOn(cause)) {
			List<WorkItem> items = this.awaited.get();
			String names = Text.list(items);
			this.facts.listener().jvmHooksStartEarly(names);
			this.jvmHooks.startNowOn(cause);
			this.jvmHooksStartedAt = Nanos.now();
			Threads.runUntil(0, "atexit-report", () -> adviseIfEnded(items, names));
		}
	}

	/**
	 * Work that ends right after the JVM hooks have started was probably waiting for one
	 * of them, and the log says so. Work that has no thread, such as the asynchronous
	 * stop of a listener container, is ignored.
	 */
	private void adviseIfEnded(List<WorkItem> items, String names) {
		Set<Thread> threads = items.stream()
			.flatMap((item) -> Stream.ofNullable(item.thread()))
			.collect(Collectors.toSet());
		boolean ended = !threads.isEmpty()
				&& Threads.await(() -> this.awaited.get().stream().noneMatch((item) -> threads.contains(item.thread())),
						Nanos.in(Waits.SHORT_WAIT));
		if (ended) {
			this.facts.listener().jvmHookEndedWork(names);
		}

	}

}
