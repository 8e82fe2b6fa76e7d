package dev.atexit.internal.outcome;

import java.util.ArrayList;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import java.util.stream.Stream;

import dev.atexit.ExitCause;
import dev.atexit.ExitCodes;
import dev.atexit.internal.hooks.HookRegistry;
import dev.atexit.internal.outcome.Status.Rule;
import dev.atexit.internal.support.Text;
import dev.atexit.internal.work.Ledger;
import dev.atexit.internal.work.LossRecorder;
import dev.atexit.internal.work.WorkItem;
import org.jspecify.annotations.Nullable;

/** Collects the facts of an exit, and turns them into its exit code. */
public final class StatusTable {

	private final @Nullable Integer signalCode;

	private final HookRegistry hooks;

	private @Nullable Status halted;

	private boolean aborting;

	private boolean deadlinePassed;

	private @Nullable Trigger systemExit;

	private @Nullable Trigger requested;

	private @Nullable Trigger first;

	private @Nullable Trigger mainThrew;

	private boolean failed;

	private final Set<Throwable> ofWorkers = new LinkedHashSet<>();

	private int generated;

	private final LossRecorder losses;

	private final List<Ledger> ledgersOfChildren = new ArrayList<>();

	private volatile @Nullable String heldUpBy;

	private @Nullable Status ofChild;

	/** The first trigger that asked for the end of the process. */
	private @Nullable Trigger ending;

	public StatusTable(@Nullable Integer signalCode, HookRegistry hooks, LossRecorder losses) {
		this.losses = losses;
		this.hooks = hooks;
		this.signalCode = signalCode;
	}

	/** Returns the exit code so far, with the reason for it. */
	public Status status() {
		return snapshot().status();
	}

	/** Freezes the facts so far. Every report is made from one such value. */
	public StatusSnapshot snapshot() {
		int hooks = this.hooks.exitFailures();
		synchronized (this) {
			List<Ledger> ledgers = Stream.concat(Stream.of(this.losses.ledger()), this.ledgersOfChildren.stream())
				.toList();
			return new StatusSnapshot(
					status(hooks, StatusSnapshot.has(ledgers, Ledger.Fate.CUT_OFF),
							StatusSnapshot.has(ledgers, Ledger.Fate.NOT_FINISHED) ? "not everything had ended"
									: StatusSnapshot.has(ledgers, Ledger.Fate.FAILED) ? "the close had a failure"
											: "a clean exit"),
					hooks, this.failed, List.copyOf(this.ofWorkers), ledgers, this.heldUpBy);
		}
	}

	private Status status(int failedHooks, boolean cutOff, String how) {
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
		else if (failedHooks > 0 || cutOff) {
			own = new Status(Rule.INCOMPLETE, ExitCodes.HOOK_FAILED,
					cutOff ? "work was cut off" : "a hook failed, timed out or was skipped");
		}
		else if (this.ending != null && this.ending.cause() == ExitCause.SIGNAL) {
			own = new Status(Rule.SIGNAL,
					Objects.requireNonNullElse(this.signalCode, ExitCodes.SIGNAL_BASE + this.ending.code()),
					how + " on " + this.ending.reason());
		}
		else {
			own = new Status(Rule.CLEAN, ExitCodes.SUCCESS, how);
		}
		own = (this.ofChild != null) ? own.or(this.ofChild) : own;
		return (this.systemExit != null) ? new Status(Rule.SYSTEM_EXIT, own.code(), this.systemExit.reason()) : own;
	}

	/**
	 * Fails the exit that is under way or still to come, unless a signal begins it. On a
	 * signal, {@code main} may throw only because the context has closed.
	 */
	public synchronized void mainThrew(Trigger failure) {
		this.mainThrew = failure;
		failIfMainThrew();
	}

	public synchronized void workerThrew(Throwable failure) {
		this.ofWorkers.add(failure);
	}

	private void failIfMainThrew() {
		if (this.mainThrew != null && this.first != null && this.first.cause() != ExitCause.SIGNAL) {
			this.requested = Objects.requireNonNullElse(this.requested, this.mainThrew);
			this.failed = true;
		}
	}

	public synchronized void add(Trigger trigger) {
		this.first = Objects.requireNonNullElse(this.first, trigger);
		this.failed |= trigger.cause() == ExitCause.FAILED;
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
		failIfMainThrew();
	}

	public synchronized void generated(int code) {
		this.generated = (this.generated != 0) ? this.generated : Status.inRange(code);
	}

	public void heldUpBy(List<WorkItem> culprits) {
		if (!culprits.isEmpty()) {
			this.heldUpBy = Text.list(culprits);
		}
	}

	public synchronized void childEnded(StatusSnapshot child) {
		Status status = child.status();
		this.ledgersOfChildren.addAll(child.ledgers());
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
