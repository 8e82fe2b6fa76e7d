package dev.atexit.test;

import java.util.List;
import java.util.stream.Stream;

import dev.atexit.ExitCause;
import dev.atexit.internal.hooks.HookResult;
import dev.atexit.internal.outcome.ExitReport;
import dev.atexit.internal.outcome.Status;

/** How an exit in a test went. Immutable. */
public final class ExitOutcome {

	private final ExitReport report;

	ExitOutcome(ExitReport report) {
		this.report = report;
	}

	/** Returns the status with which a process of its own would have ended. */
	public int status() {
		return this.report.status().code();
	}

	/** Returns the first trigger. That of an abort or a halt is {@code REQUESTED}. */
	public ExitCause cause() {
		return this.report.cause();
	}

	/** Returns the first trigger's reason. */
	public String reason() {
		return this.report.reason();
	}

	/** Tells whether it was an abort or a halt. */
	public boolean aborted() {
		return this.report.status().rule() == Status.Rule.ABORT;
	}

	/**
	 * Returns the names of the hooks that were started, in the order in which they ended.
	 */
	public List<String> hooksRun() {
		return started().map(HookResult::name).toList();
	}

	/** Returns the names of those among them that threw or timed out. */
	public List<String> hooksFailed() {
		return started().filter((hook) -> !hook.isOk()).map(HookResult::name).toList();
	}

	/**
	 * Returns what those hooks threw; for one that timed out, its stack at that moment.
	 */
	public List<Throwable> failures() {
		return started().flatMap((hook) -> Stream.ofNullable(hook.failure())).toList();
	}

	private Stream<HookResult> started() {
		return this.report.hooks().stream().filter((hook) -> hook.outcome() != HookResult.Outcome.SKIPPED);
	}

	@Override
	public String toString() {
		return "status " + status() + " (" + this.report.status().why() + "), hooks " + hooksRun() + ", failures "
				+ failures();
	}

}
