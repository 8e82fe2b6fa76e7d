package dev.atexit.internal.exit;

import java.util.Comparator;
import java.util.List;
import java.util.PriorityQueue;
import java.util.Queue;

import dev.atexit.ExitCause;
import dev.atexit.internal.hooks.HookResult;
import dev.atexit.internal.hooks.Nanos;
import org.jspecify.annotations.Nullable;

/**
 * How an application ended: the one source of the log summary, the termination message
 * and the journal.
 *
 * @param start when the exit began, in {@link Nanos}
 * @param hooks the results, in the order in which the hooks ended
 * @param heldUpBy where the exit was stuck, if it was
 */
public record ExitReport(ExitCause cause, String reason, Status status, long start, long nanos,
		List<Timeline.Entry> steps, List<HookResult> hooks, int failedHooks, @Nullable String heldUpBy) {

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

}
