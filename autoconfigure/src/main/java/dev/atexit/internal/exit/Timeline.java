package dev.atexit.internal.exit;

import java.util.ArrayList;
import java.util.List;
import java.util.Objects;

import dev.atexit.internal.support.Nanos;
import org.jspecify.annotations.Nullable;

/** Records when each step began, and how it went. */
public final class Timeline {

	private final List<Entry> ended = new ArrayList<>();

	private @Nullable Step current;

	private long since;

	private Outcome outcome = Outcome.DONE;

	synchronized void begin(Step step) {
		if (step == this.current) {
			return;
		}
		long now = Nanos.now();
		if (this.current != null) {
			this.ended.add(new Entry(this.current, this.since, now - this.since, this.outcome));
		}
		this.current = step;
		this.since = now;
		this.outcome = Outcome.DONE;
	}

	synchronized void mark(Outcome outcome) {
		this.outcome = outcome;
	}

	synchronized Step current() {
		return Objects.requireNonNullElse(this.current, Step.REFUSE_TRAFFIC);
	}

	synchronized List<Entry> entries() {
		List<Entry> entries = new ArrayList<>(this.ended);
		if (this.current != null) {
			entries.add(new Entry(this.current, this.since, Nanos.now() - this.since, this.outcome));
		}
		return entries;
	}

	/** One step, with its start in {@link Nanos}. */
	public record Entry(Step step, long start, long nanos, Outcome outcome) {

	}

	/**
	 * How a step went. Spring skips its own if the thread that would take them is stuck.
	 */
	public enum Outcome {

		DONE, OVERRAN, SKIPPED

	}

}
