package dev.atexit.internal.outcome;

import java.util.Objects;
import java.util.function.IntSupplier;

import dev.atexit.ExitCause;
import dev.atexit.ExitCodes;
import dev.atexit.internal.outcome.Status.Rule;
import org.jspecify.annotations.Nullable;

/** Collects the facts of an exit, and turns them into its exit code. */
public final class StatusTable {

	private final @Nullable Integer signalCode;

	private final IntSupplier failedHooks;

	private @Nullable Status halted;

	private boolean aborting;

	private boolean deadlinePassed;

	private @Nullable Trigger systemExit;

	private @Nullable Trigger requested;

	private int generated;

	private final LostWork work = new LostWork();

	private @Nullable Status ofChild;

	/** The first trigger that asked for the end of the process. */
	private @Nullable Trigger ending;

	public StatusTable(@Nullable Integer signalCode, IntSupplier failedHooks) {
		this.failedHooks = failedHooks;
		this.signalCode = signalCode;
	}

	/** Returns the exit code so far, with the reason for it. */
	public Status status() {
		return status(this.failedHooks.getAsInt());
	}

	private synchronized Status status(int failedHooks) {
		if (this.halted != null) {
			return this.halted;
		}
		if (this.deadlinePassed) {
			return new Status(Rule.DEADLINE, ExitCodes.DEADLINE_PASSED, "the deadline passed");
		}
		Status own;
		if (this.requested != null) {
			own = new Status(Rule.REQUESTED, this.requested.code(),
					((this.requested.cause() == ExitCause.FAILED) ? "" : "requested: ") + this.requested.reason());
		}
		else if (this.generated != 0) {
			own = new Status(Rule.GENERATOR, this.generated, "from an ExitCodeGenerator");
		}
		else if (failedHooks > 0 || this.work.hasCutOff()) {
			own = new Status(Rule.INCOMPLETE, ExitCodes.HOOK_FAILED,
					this.work.hasCutOff() ? "work was cut off" : "a hook failed, timed out or was skipped");
		}
		else if (this.ending != null && this.ending.cause() == ExitCause.SIGNAL) {
			own = new Status(Rule.SIGNAL,
					Objects.requireNonNullElse(this.signalCode, ExitCodes.SIGNAL_BASE + this.ending.code()),
					(this.work.hasNotFinished() ? "not everything had ended on " : "a clean exit on ")
							+ this.ending.reason());
		}
		else {
			own = new Status(Rule.CLEAN, ExitCodes.SUCCESS,
					this.work.hasNotFinished() ? "not everything had ended" : "a clean exit");
		}
		own = (this.ofChild != null) ? own.or(this.ofChild) : own;
		return (this.systemExit != null) ? new Status(Rule.SYSTEM_EXIT, own.code(), this.systemExit.reason()) : own;
	}

	public synchronized void add(Trigger trigger) {
		if (this.ending == null && trigger.endsProcess()) {
			this.ending = trigger;
		}
		if (this.systemExit == null && trigger.cause() == ExitCause.SYSTEM_EXIT) {
			this.systemExit = trigger;
		}
		boolean open = this.requested == null
				|| (this.requested.equals(Trigger.START_FAILING) && trigger.cause() == ExitCause.FAILED);
		if (open && trigger.cause() != ExitCause.SIGNAL && trigger.code() != 0) {
			this.requested = trigger;
		}
	}

	public synchronized void generated(int code) {
		this.generated = (this.generated != 0) ? this.generated : Status.inRange(code);
	}

	/**
	 * Returns the record of the work that did not end, which decides whether the exit
	 * code is 70.
	 */
	public LostWork work() {
		return this.work;
	}

	public Unfinished unfinished() {
		return this.work.summary();
	}

	public synchronized void childEnded(Status status, Unfinished unfinished) {
		this.work.childEnded(unfinished);
		this.deadlinePassed |= status.rule() == Rule.DEADLINE;
		if (status.rule() == Rule.GENERATOR || status.rule() == Rule.INCOMPLETE) {
			this.ofChild = (this.ofChild != null) ? this.ofChild.or(status) : status;
		}
	}

	public synchronized void deadlinePassed() {
		this.deadlinePassed = true;
	}

	public synchronized boolean isPastDeadline() {
		return this.deadlinePassed && this.halted == null;
	}

	/** Notes an abort that is going to halt the process. */
	public synchronized void aborting() {
		this.aborting = true;
	}

	public synchronized boolean isAborted() {
		return this.aborting || this.halted != null;
	}

	public synchronized void halted(Status status) {
		if (this.halted == null) {
			this.halted = status;
		}
	}

	public synchronized int requestedCode() {
		return (this.requested != null) ? this.requested.code() : ExitCodes.SUCCESS;
	}

	public synchronized @Nullable Trigger ending() {
		return this.ending;
	}

}
