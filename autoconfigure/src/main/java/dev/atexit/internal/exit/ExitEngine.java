package dev.atexit.internal.exit;

import java.time.Duration;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CountDownLatch;

import dev.atexit.ApplicationExit;
import dev.atexit.ExitCause;
import dev.atexit.ExitRegistration;
import dev.atexit.ExitRequestedException;
import dev.atexit.internal.exit.Application.Stage;
import dev.atexit.internal.hooks.Nanos;
import dev.atexit.internal.hooks.Text;
import org.jspecify.annotations.Nullable;

/**
 * Turns any number of triggers into one exit, and then ends the process or lets go of it.
 */
public final class ExitEngine implements ApplicationExit {

	private static final Duration CLOSE_PATIENCE = Duration.ofSeconds(1);

	private final Surroundings around;

	private final StatusTable table;

	private final Aborter aborter;

	/** How long threads that still work may go on after the close. */
	private static final Duration THREAD_GRACE = Duration.ofSeconds(5);

	/** How long threads that the close has told to end may take to do so. */
	private static final Duration THREAD_UNWINDING = Duration.ofMillis(150);

	private final JvmHooks jvmHooks;

	/** The threads that wait for this exit, which must not wait for them. */
	private final Set<Thread> waiting = ConcurrentHashMap.newKeySet();

	private volatile @Nullable Thread triggerThread;

	private final Children children = new Children();

	private final CompletableFuture<ExitReport> outcome = new CompletableFuture<>();

	private final CountDownLatch reported = new CountDownLatch(1);

	private final CountDownLatch readyToEnd = new CountDownLatch(1);

	private final Object lock = new Object();

	private volatile @Nullable ExitSequence sequence;

	private @Nullable Watchdog watchdog;

	private @Nullable Thread conductor;

	/** A trigger has asked for the end of a process that is ours. */
	private volatile boolean ending;

	/** The steps are over, and the process was left alone. */
	private boolean closed;

	public ExitEngine(Surroundings around) {
		this.around = around;
		this.table = new StatusTable(around.settings().signalCode());
		this.aborter = new Aborter(around, this.table);
		this.jvmHooks = new JvmHooks(around.settings().jvmHooks(), around.host(), this.table, () -> status().code());
	}

	@Override
	public void requestExit(int code, String reason) {
		trigger(new Trigger(ExitCause.REQUESTED, reason, code, true));
	}

	@Override
	public void exit(int code, String reason) {
		requestExit(code, reason);
		this.around.host().expectUnwinding(Thread.currentThread());
		throw new ExitRequestedException(Status.inRange(code), Text.reason(reason));
	}

	@Override
	public void halt(int code) {
		int status = this.around.inRange(code);
		this.around.host().halt(status);
		throw closeWithoutHooks(new Status(Status.Rule.ABORT, status, "halt was called"), "halt was called");
	}

	@Override
	public void abort(String reason) {
		abortOrClose(reason, null);
	}

	@Override
	public void abort(String reason, Throwable failure) {
		abortOrClose(reason, failure);
	}

	private void abortOrClose(String reason, @Nullable Throwable failure) {
		Status status = this.aborter.abort(reason, failure);
		throw this.aborter.isHandling() ? new ExitRequestedException(status.code(), Text.reason(reason))
				: closeWithoutHooks(status, reason);
	}

	/** What is left of a halt or an abort where the process is not ours. */
	private ExitRequestedException closeWithoutHooks(Status status, String reason) {
		this.table.halted(status);
		this.around.registry().stop();
		trigger(new Trigger(ExitCause.REQUESTED, reason, status.code(), false));
		// Only briefly, since the close may be waiting for the caller.
		Threads.await(this.outcome::isDone, Nanos.in(CLOSE_PATIENCE));
		return new ExitRequestedException(status.code(), Text.reason(reason));
	}

	/** Begins the exit, or joins the one under way. It does not wait for it. */
	public void trigger(Trigger trigger) {
		int code = trigger.code();
		Trigger fitted = new Trigger(trigger.cause(), trigger.reason(), Status.inRange(code), trigger.endsProcess());
		boolean endsNow;
		synchronized (this.lock) {
			this.table.add(fitted);
			endsNow = !this.ending && fitted.endsProcess() && this.around.host().isOurs();
			ExitSequence exit = this.sequence;
			this.ending |= endsNow;
			try {
				if (exit == null) {
					begin(fitted, new Budget(Nanos.now(), this.around.settings()));
				}
				else if (endsNow) {
					turnToEnding(exit);
				}
			}
			catch (OutOfMemoryError ex) {
				// No thread is to be had now. The next trigger tries again.
				dismissWatchdog();
				if (exit == null) {
					this.around.registry().undoBeginExit();
				}
				this.sequence = exit;
				this.ending &= !endsNow;
				throw ex;
			}
		}
		if (endsNow) {
			this.around.host().announce(fitted);
		}
		this.around.inRange(code); // Warns only now, since the log may be slow.
	}

	/** Makes an application a child, whose exit is a step of this one's. */
	public ExitRegistration adopt(ExitEngine child) {
		child.jvmHooks.leaveTo(this.jvmHooks);
		return this.children.add(child);
	}

	/** Begins the exit as a part of the parent's. */
	void follow(Trigger trigger, Budget budget) {
		synchronized (this.lock) {
			if (this.sequence == null) {
				this.table.add(trigger);
				begin(trigger, budget);
			}
		}
	}

	/**
	 * Lets no further hook start and no further stage of the close pass, for an abort.
	 */
	public void freeze() {
		this.around.application().freeze();
		this.around.registry().stop();
		this.children.freeze();
	}

	private void begin(Trigger trigger, Budget budget) {
		ExitSequence exit = new ExitSequence(trigger, budget, this.table, this.around, this.children, this.jvmHooks);
		this.triggerThread = Thread.currentThread();
		this.sequence = exit;
		watch(exit, budget);
		start(() -> conduct(exit));
	}

	/** An exit that only closed the context now has to end the process too. */
	private void turnToEnding(ExitSequence exit) {
		boolean timeStartsAnew = this.closed && exit.status().rule() != Status.Rule.DEADLINE;
		watch(exit, timeStartsAnew ? new Budget(Nanos.now(), this.around.settings()) : exit.budget);
		if (this.closed) {
			start(() -> endProcess(exit));
		}
	}

	/** Not a daemon, so that the JVM waits for it even if {@code main} returns. */
	private void start(Runnable task) {
		this.conductor = Threads.create("atexit", false, task);
		this.conductor.start();
	}

	private void watch(ExitSequence exit, Budget budget) {
		dismissWatchdog();

		this.watchdog = new Watchdog(exit, budget, this.around,
				() -> (this.ending || isBootsExit(exit)) && !this.aborter.isHalting());
		this.watchdog.start();
	}

	private void dismissWatchdog() {
		if (this.watchdog != null) {
			this.watchdog.dismiss();
		}
	}

	private void conduct(ExitSequence exit) {
		try {
			exit.run();
		}
		catch (Throwable ex) {
			this.around.listener()
				.failed("The exit broke off in the step '" + exit.timeline.current().label() + "'", ex);
		}
		finally {
			conclude(exit);
		}
	}

	private boolean isBootsExit(ExitSequence exit) {
		return exit.trigger.equals(Trigger.SPRING_APPLICATION_EXIT) && this.around.host().isOurs();
	}

	private void conclude(ExitSequence exit) {
		this.aborter.yieldIfHalting();
		try {
			if (!this.ending) {
				// The caller of close() goes on only once the report is out.
				exit.report();
				this.around.listener().flush();
				this.reported.countDown();
			}
			else if (exit.trigger.cause() != ExitCause.COMPLETED) {
				// The context is still active here, which SpringApplication.exit needs.
				this.around.host().awaitMain(Math.min(exit.patience(), Nanos.in(ExitSequence.LAST_WORDS)));
			}
		}
		finally {
			this.around.application().closeUpTo(Stage.CLOSED);
		}
		if (this.ending || isBootsExit(exit) || !this.around.application().isClosedByOther()) {
			this.around.application().await(Stage.CLOSED, exit.budget.halt);
		}
		synchronized (this.lock) {
			this.closed = !this.ending;
			if (this.closed && exit.status().rule() == Status.Rule.DEADLINE && isBootsExit(exit)) {
				return; // The watchdog is going to halt.
			}
			if (this.closed) {
				dismissWatchdog();
				if (this.around.application().await(Stage.DESTROYED, 0)) {
					this.around.host().release();
				}
				this.outcome.complete(exit.report());
			}
		}
		if (!this.outcome.isDone()) {
			endProcess(exit);
		}
		else if (isBootsExit(exit)) {
			awaitSystemExit(exit, Objects.requireNonNull(this.triggerThread));
		}
		else if (exit.trigger.cause() == ExitCause.CONTEXT_CLOSED && this.around.host().livesByItsThreads()) {
			Threads.startDaemon("atexit-report", () -> {
				Threads.sleep(Nanos.in(CLOSE_PATIENCE));
				this.around.listener().processGoesOn(leftoverThreads().stream().map(ThreadStack::of).toList());
			});
		}
	}

	/**
	 * Keeps the JVM alive until the caller of {@code SpringApplication.exit} has called
	 * {@code System.exit}, since it may be a daemon; and bounds the shutdown that
	 * follows.
	 */
	private void awaitSystemExit(ExitSequence exit, Thread caller) {
		Host host = this.around.host();
		Threads.await(() -> !caller.isAlive() || host.isShuttingDown(), Nanos.in(CLOSE_PATIENCE));
		synchronized (this.lock) {
			if (host.isShuttingDown() && !this.ending) {
				exit.timeline.begin(Step.JVM_SHUTDOWN);
				watch(exit, exit.budget);
			}
		}
	}

	private List<Thread> leftoverThreads() {
		return this.around.host()
			.leftoverThreads()
			.stream()
			.filter((thread) -> !this.waiting.contains(thread))
			.toList();
	}

	/** Boot alone lets non-daemon threads finish, unless a signal ends the process. */
	private void awaitThreads(ExitSequence exit, Trigger trigger) {
		if (leftoverThreads().isEmpty()) {
			return;
		}
		exit.timeline.begin(Step.THREADS);
		long reserveStart = exit.budget.reserveStart(Nanos.now());
		if (trigger.cause() != ExitCause.SIGNAL) {
			Threads.await(() -> leftoverThreads().stream().allMatch(this.around.host()::isIdle),
					Math.min(Nanos.in(THREAD_GRACE), reserveStart));
		}
		Threads.await(() -> leftoverThreads().isEmpty(), Math.min(Nanos.in(THREAD_UNWINDING), exit.patience()));
	}

	private void endProcess(ExitSequence exit) {
		if (exit.status().rule() == Status.Rule.DEADLINE) {
			Threads.sleep(Nanos.NEVER); // The watchdog is going to halt.
		}
		Trigger trigger = Objects.requireNonNull(this.table.ending());
		awaitThreads(exit, trigger);
		List<ThreadStack> leftovers = leftoverThreads().stream().map(ThreadStack::of).toList();
		leftovers.forEach((thread) -> this.table.stillRunning("thread '" + thread.name() + "'"));
		exit.report();
		Threads.runUntil(Math.min(exit.patience(), Nanos.in(Surroundings.OUTPUT_PATIENCE)), "atexit-flush", () -> {
			this.around.listener().leftRunning(leftovers);
			this.around.listener().flush();
			System.out.flush();
			System.err.flush();
		});

		// A code may have been requested since the report, which this then corrects.
		Status status = exit.report().status();
		exit.timeline.begin(Step.JVM_SHUTDOWN);
		this.aborter.yieldIfHalting();
		this.reported.countDown();
		this.readyToEnd.countDown();
		if (!this.around.host().exit(trigger, status)) {
			synchronized (this.lock) {
				dismissWatchdog();
			}
		}
	}

	public boolean awaitReport(long until) {
		this.waiting.add(Thread.currentThread());
		return Threads.await(this.reported, until);
	}

	/** Holds a JVM shutdown hook until the process may end. */
	public void awaitEnd() {
		this.waiting.add(Thread.currentThread());
		Threads.await(this.readyToEnd, Nanos.NEVER);
		this.aborter.yieldIfHalting();
	}

	/**
	 * Called by other code's {@code close()} as it ends, so that it leaves nothing
	 * behind.
	 */
	public void closeEnded() {
		Thread last;
		synchronized (this.lock) {
			if (this.closed && !this.ending) {
				this.around.host().release();
			}
			last = (this.ending || Trigger.SPRING_APPLICATION_EXIT.equals(firstTrigger())) ? null : this.conductor;
		}
		if (last != null) {
			Threads.join(last, Nanos.in(ExitSequence.LAST_WORDS));
		}
	}

	/** Returns the trigger that began the exit, or null if there has been none. */
	public @Nullable Trigger firstTrigger() {
		ExitSequence exit = this.sequence;
		return (exit != null) ? exit.trigger : null;
	}

	/** Returns the status so far. */
	public Status status() {
		ExitSequence exit = this.sequence;
		return (exit != null) ? exit.status() : this.table.status(0);
	}

	Unfinished unfinished() {
		return this.table.unfinished();
	}

	public void cut(Cut cut) {
		this.table.cut(cut);
	}

	/** Counts a code that Boot has had from a generator. */
	public void generated(int code) {
		this.table.generated(Status.inRange(code));
	}

	public boolean isEnding() {
		return this.ending;
	}

	public int requestedCode() {
		return this.table.requestedCode();
	}

	/** Completes once an exit that left the process alone is over. */
	public CompletableFuture<ExitReport> outcome() {
		return this.outcome.copy();
	}

	public Aborter aborter() {
		return this.aborter;
	}

	public Surroundings surroundings() {
		return this.around;
	}

}
