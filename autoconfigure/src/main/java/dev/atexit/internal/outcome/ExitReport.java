package dev.atexit.internal.outcome;

import java.util.Comparator;
import java.util.List;
import java.util.PriorityQueue;
import java.util.Queue;

import dev.atexit.ExitCause;
import dev.atexit.internal.hooks.HookResult;
import dev.atexit.internal.support.Nanos;
import org.jspecify.annotations.Nullable;

/**
 * How an application ended: the one source of the log summary, the termination message
 * and the journal.
 *
 * @param start when the exit began, in {@link Nanos}
 * @param hooks the results, in the order in which the hooks ended
 * @param failed whether the application has failed, also after another trigger began the
 * exit
 * @param kind whether the process ends, and whether this is the last word on it
 * @param notCovered what may still run after this report, if anything
 */
public record ExitReport(ExitCause cause, String reason, Status status, long start, long nanos,
		List<Timeline.Entry> steps, List<HookResult> hooks, int failedHooks, boolean failed,
		List<Throwable> workerFailures, Unfinished unfinished, Kind kind, @Nullable String notCovered) {

	/** Creates a report after which nothing more runs. */
	public ExitReport(ExitCause cause, String reason, Status status, long start, long nanos, List<Timeline.Entry> steps,
			List<HookResult> hooks, int failedHooks, Unfinished unfinished, Kind kind) {
		this(cause, reason, status, start, nanos, steps, hooks, failedHooks, cause == ExitCause.FAILED, List.of(),
				unfinished, kind, null);
	}

	/**
	 * Tells whether the exit is clean: no hook and no part of the close failed, no work
	 * was cut off or left unfinished, the deadline did not pass, and the application
	 * neither aborted nor failed. An exit code that the application chose does not count
	 * against it.
	 */
	public boolean isClean() {
		Status.Rule rule = this.status.rule();
		return this.failedHooks == 0 && this.unfinished.cutOff().isEmpty() && this.unfinished.notFinished().isEmpty()
				&& this.unfinished.failures().isEmpty() && rule != Status.Rule.ABORT && rule != Status.Rule.DEADLINE
				&& rule != Status.Rule.INCOMPLETE && !this.failed;
	}

	/** Returns the cause as the outputs show it: its name, or {@code ABORT}. */
	public String causeName() {
		return (this.status.rule() == Status.Rule.ABORT) ? "ABORT" : this.cause.name();
	}

	/** Returns all hooks if they are few, and else the failed ones and the slowest. */
	public List<HookResult> notableHooks(int limit) {
		if (this.hooks.size() <= limit) {
			return this.hooks;
		}
		Comparator<HookResult> byInterest = (a, b) -> (a.isOk() != b.isOk()) ? (a.isOk() ? -1 : 1)
				: Long.compare(a.nanos(), b.nanos());
		Queue<HookResult> notable = new PriorityQueue<>(byInterest);
		for (HookResult hook : this.hooks) {
			if (notable.size() < limit) {
				notable.add(hook);
			}
			else if (byInterest.compare(hook, notable.element()) > 0) {
				notable.remove();
				notable.add(hook);
			}
		}
		return notable.stream().sorted(Comparator.comparingLong(HookResult::start)).toList();
	}

	/** What a report stands for. */
	public enum Kind {

		/** The application has ended. */
		FINAL,

		/** Only the context was closed, and the process goes on. */
		CLOSE_ONLY,

		/** The exit is still under way, and the process may be killed before it ends. */
		PROVISIONAL

	}

}
