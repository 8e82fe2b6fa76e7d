package dev.atexit.internal.exit;

import java.io.UncheckedIOException;
import java.util.Objects;

import dev.atexit.ExitCause;
import dev.atexit.ExitCodes;
import dev.atexit.internal.abort.Aborter;
import dev.atexit.internal.hooks.HookRegistry;
import dev.atexit.internal.outcome.StatusTable;
import dev.atexit.internal.outcome.Trigger;
import dev.atexit.internal.support.Threads;
import org.jspecify.annotations.Nullable;

/**
 * The last resort when the starter's own code fails: it gets out of the way, and leaves
 * the close to Boot. Until the process is told to end, it loads no class and needs no
 * memory, since a replaced jar and a full heap are the usual causes.
 */
final class Breakdown {

	private final ProcessControl process;

	private final ExitStateMachine state;

	private final StatusTable table;

	private final SpringClose close;

	private final Aborter aborter;

	private final HookRegistry hooks;

	private volatile @Nullable Throwable cause;

	Breakdown(ProcessControl process, ExitStateMachine state, StatusTable table, SpringClose close, Aborter aborter,
			HookRegistry hooks) {
		this.hooks = hooks;
		this.process = process;
		this.state = state;
		this.table = table;
		this.close = close;
		this.aborter = aborter;
		// Whoever reports a breakdown needs this class.
		Objects.requireNonNull(Trigger.WORKER_FAILED);
	}

	@Nullable Throwable cause() {
		return this.cause;
	}

	/**
	 * Ends the application, if that trigger or an earlier one has asked for it. Returns
	 * whether the process ends.
	 */
	boolean happen(Throwable failure, @Nullable Trigger trigger) {
		boolean isNew = this.cause == null;
		boolean isAskedToEnd = this.table.ending() != null || (trigger != null && trigger.endsProcess());
		int code = this.table.requestedCode();
		if (code == ExitCodes.SUCCESS) {
			code = (trigger != null && trigger.cause() != ExitCause.SIGNAL && trigger.code() != ExitCodes.SUCCESS)
					? trigger.code() : ExitCodes.HOOK_FAILED;
		}
		try {
			giveWay(failure);
			if (isNew) {
				this.process.say("The starter has failed, so Spring's close goes on without hooks or waits: " + failure
						+ ((failure instanceof LinkageError || failure instanceof UncheckedIOException)
								? ". The likely cause is that the application's jar was replaced while it ran" : ""));
			}
		}
		finally {
			if (isAskedToEnd && this.process.isOwned()) {
				this.process.exitPlainly(failure, code);
			}
			else if (isAskedToEnd) {
				Threads.create("atexit-close", this.close::closeWithoutPauses).start();
			}
			else {
				this.process.release();
			}
		}
		return isAskedToEnd && this.process.isOwned();
	}

	/** Lets go of every thread that waits for the exit. */
	void giveWay(Throwable failure) {
		this.cause = failure;
		this.aborter.releaseMemory();
		try {
			this.hooks.stop(); // They would find their beans destroyed.
		}
		catch (Throwable ex) {
			// What is left here cannot fail, and matters more.
		}
		this.close.giveWay();
		this.state.exitReported();
	}

}
