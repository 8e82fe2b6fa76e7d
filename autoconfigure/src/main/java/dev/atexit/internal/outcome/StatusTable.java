package dev.atexit.internal.outcome;

import java.util.LinkedHashSet;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import java.util.function.IntSupplier;
import java.util.stream.IntStream;

import dev.atexit.ExitCause;
import dev.atexit.ExitCodes;
import dev.atexit.internal.outcome.Status.Rule;
import dev.atexit.internal.support.Text;
import dev.atexit.internal.work.Leftovers;
import dev.atexit.internal.work.WaitSettings;
import dev.atexit.internal.work.WorkItem;
import org.jspecify.annotations.Nullable;

/** Collects the facts of an exit, and turns them into its status. */
public final class StatusTable {

	private final @Nullable Integer signalCode;

	private final IntSupplier failedHooks;

	private @Nullable Status halted;

	private boolean aborting;

	private boolean deadlinePassed;

	private @Nullable Trigger systemExit;

	private @Nullable Trigger requested;

	private int generated;

	private final Set<String> cuts = new LinkedHashSet<>();

	private final Set<String> notFinished = new LinkedHashSet<>();

	private @Nullable String heldUpBy;

	private @Nullable Status ofChild;

	/** The first trigger that asked for the end of the process. */
	private @Nullable Trigger ending;

	public StatusTable(@Nullable Integer signalCode, IntSupplier failedHooks) {
		this.failedHooks = failedHooks;
		this.signalCode = signalCode;
	}

	/** Returns the status so far. */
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
		else if (failedHooks > 0 || !this.cuts.isEmpty()) {
			own = new Status(Rule.INCOMPLETE, ExitCodes.HOOK_FAILED,
					this.cuts.isEmpty() ? "a hook failed, timed out or was skipped" : "work was cut off");
		}
		else if (this.ending != null && this.ending.cause() == ExitCause.SIGNAL) {
			own = new Status(Rule.SIGNAL,
					Objects.requireNonNullElse(this.signalCode, ExitCodes.SIGNAL_BASE + this.ending.code()),
					(this.notFinished.isEmpty() ? "a clean exit on " : "not everything had ended on ")
							+ this.ending.reason());
		}
		else {
			own = new Status(Rule.CLEAN, ExitCodes.SUCCESS,
					this.notFinished.isEmpty() ? "a clean exit" : "not everything had ended");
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

	/** Notes work that was cut off, and the setting, if any, that gives it longer. */
	public synchronized void cut(String work, String setting) {
		this.cuts.add(Text.reason(work) + (setting.isEmpty() ? "" : " (raise " + setting + " to give it longer)"));
	}

	/**
	 * Notes what was given up on: owed work changes the status, and uncertain does not.
	 */
	public void left(Leftovers work, String setting) {
		// Each name costs the reading of a stack, and only the first few are shown.
		describe(work.owed()).forEach((item) -> cut(item, setting));
		describe(work.uncertain())
			.forEach((item) -> notFinished(item + " (raise " + WaitSettings.ALLOWANCE + " to give it longer)"));
	}

	private static List<String> describe(List<WorkItem> items) {
		return IntStream.range(0, items.size())
			.mapToObj((i) -> (i < Text.MAX_LISTED) ? items.get(i).toString() : items.get(i).name() + " #" + (i + 1))
			.toList();
	}

	public synchronized void notFinished(String what) {
		this.notFinished.add(Text.reason(what));
	}

	public synchronized void heldUpBy(@Nullable String place) {
		this.heldUpBy = place;
	}

	public synchronized Unfinished unfinished() {
		return new Unfinished(List.copyOf(this.cuts), List.copyOf(this.notFinished), this.heldUpBy);
	}

	public synchronized void childEnded(Status status, Unfinished unfinished) {
		this.cuts.addAll(unfinished.cutOff());
		this.notFinished.addAll(unfinished.notFinished());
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
