package dev.atexit.internal.outcome;

import java.util.List;

import dev.atexit.internal.work.Ledger;
import org.jspecify.annotations.Nullable;

/**
 * How an exit stands at one moment. Its exit code follows from the same facts as its
 * lists, so the two cannot disagree.
 *
 * @param failed whether the application has failed, whichever trigger came first
 * @param ledgers the application's own, and those of its children
 */
public record StatusSnapshot(Status status, int failedHooks, boolean failed, List<Throwable> workerFailures,
		List<Ledger> ledgers, @Nullable String heldUpBy) {

	public Unfinished unfinished() {
		return Unfinished.of(this.ledgers, this.heldUpBy);
	}

	static boolean has(List<Ledger> ledgers, Ledger.Fate atLeast) {
		return ledgers.stream()
			.flatMap(Ledger::entries)
			.anyMatch((entry) -> entry.fate().compareTo(atLeast) >= 0 && entry.count() > 0);
	}

}
