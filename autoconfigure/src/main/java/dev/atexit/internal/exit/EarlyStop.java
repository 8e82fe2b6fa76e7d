package dev.atexit.internal.exit;

import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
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
 * Tells the application to stop ahead of its turn, because the exit may be waiting for a
 * loop that nothing else ends. Boot alone gets to that code at once. There are two kinds
 * of it: the JVM shutdown hooks, and the stops and destroy methods of its own beans.
 */
final class EarlyStop implements Watchdog.PeriodicCheck {

	private final JvmHooks jvmHooks;

	private final SpringClose close;

	private final BooleanSupplier waitIsExplained;

	private final Supplier<List<WorkItem>> awaited;

	private final ExitFacts facts;

	private long heldUpSince = Nanos.NEVER;

	/** Whether the awaited work ended as soon as the JVM hooks had started. */
	private volatile CompletableFuture<Boolean> endedByJvmHooks = CompletableFuture.completedFuture(false);

	/**
	 * Creates that of one application.
	 * @param waitIsExplained whether the exit is waiting for work that needs no JVM hook
	 */
	EarlyStop(JvmHooks jvmHooks, SpringClose close, BooleanSupplier waitIsExplained, Supplier<List<WorkItem>> awaited,
			ExitFacts facts) {
		this.jvmHooks = jvmHooks;
		this.close = close;
		this.waitIsExplained = waitIsExplained;
		this.awaited = awaited;
		this.facts = facts;
	}

	/** The JVM hooks also start when the exit is held up by any other work. */
	@Override
	public void tick(Budget budget, long now) {
		Step step = this.facts.timeline().current();
		boolean heldUp = (step == Step.DRAIN || step == Step.WORK || step == Step.SHUTDOWN_CODE || step == Step.DESTROY)
				&& !this.waitIsExplained.getAsBoolean();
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
	 * Starts the JVM hooks if they are due, and runs the shutdown code unless they have
	 * ended the tasks. Tells whether any of that code has run.
	 */
	boolean run(Set<String> executors, AbandonedWork tasks, BooleanSupplier outOfTime) {
		// The watchdog's clock for them may be a few ticks behind.
		startJvmHooksIfDue(Nanos.in(Waits.SHORT_WAIT));
		if (this.endedByJvmHooks.join()) {
			return false;
		}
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
			this.endedByJvmHooks = CompletableFuture.supplyAsync(() -> adviseIfEnded(items, names),
					(task) -> Threads.startDaemon("atexit-report", task));
		}
	}

	/**
	 * Work that ends as soon as they have started was waiting for one of them. A stop
	 * that is on no thread, such as a listener's drain, waits for none.
	 */
	private boolean adviseIfEnded(List<WorkItem> items, String names) {
		Set<Thread> threads = items.stream()
			.flatMap((item) -> Stream.ofNullable(item.thread()))
			.collect(Collectors.toSet());
		boolean ended = !threads.isEmpty()
				&& Threads.await(() -> this.awaited.get().stream().noneMatch((item) -> threads.contains(item.thread())),
						Nanos.in(Waits.SHORT_WAIT));
		if (ended) {
			this.facts.listener().jvmHookEndedWork(names);
		}
		return ended;
	}

}
