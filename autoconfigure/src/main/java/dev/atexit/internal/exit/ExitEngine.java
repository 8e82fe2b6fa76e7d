package dev.atexit.internal.exit;

import java.time.Duration;
import java.util.Objects;
import java.util.concurrent.CompletableFuture;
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
		ExitSequence exit = new ExitSequence(trigger, budget, this.table, this.around, this.children);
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

		this.watchdog = new Watchdog(exit, budget, this.around, () -> this.ending && !this.aborter.isHalting());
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

	private void conclude(ExitSequence exit) {
		this.aborter.yieldIfHalting();
		try {
			exit.report();
			if (!this.ending) {
				this.around.listener().flush();
			}
			// The context is still active here, which SpringApplication.exit needs.
			if (this.ending && exit.trigger.cause() == ExitCause.REQUESTED) {
				this.around.host().awaitMain(Math.min(exit.patience(), Nanos.in(ExitSequence.LAST_WORDS)));
			}
		}
		finally {
			this.reported.countDown();
			this.around.application().closeUpTo(Stage.CLOSED);
		}
		this.around.application().await(Stage.CLOSED, exit.budget.deadline);
		synchronized (this.lock) {
			this.closed = !this.ending;
			if (this.closed) {
				dismissWatchdog();
				if (this.around.application().await(Stage.DESTROYED, 0)) {
					this.around.host().release();
				}
				this.outcome.complete(exit.report());
				return;
			}
		}
		endProcess(exit);
	}

	private void endProcess(ExitSequence exit) {
		if (exit.status().rule() == Status.Rule.DEADLINE) {
			Threads.sleep(Nanos.NEVER); // The watchdog is going to halt.
		}
		Trigger trigger = Objects.requireNonNull(this.table.ending());
		Threads.runUntil(Math.min(exit.patience(), Nanos.in(Surroundings.OUTPUT_PATIENCE)), "atexit-flush", () -> {
			this.around.listener().leftRunning(this.around.host().leftoverThreads());
			this.around.listener().flush();
			System.out.flush();
			System.err.flush();
		});

		// A code may have been requested since the report, which this then corrects.
		Status status = exit.report().status();
		exit.timeline.begin(Step.JVM_SHUTDOWN);
		this.aborter.yieldIfHalting();
		this.readyToEnd.countDown();
		if (!this.around.host().exit(trigger, status)) {
			synchronized (this.lock) {
				dismissWatchdog();
			}
		}
	}

	public boolean awaitReport(long until) {
		return Threads.await(this.reported, until);
	}

	/** Holds a JVM shutdown hook until the process may end. */
	public void awaitEnd() {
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
			last = this.ending ? null : this.conductor;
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
