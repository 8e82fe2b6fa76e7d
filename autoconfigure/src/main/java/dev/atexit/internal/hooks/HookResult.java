package dev.atexit.internal.hooks;

import dev.atexit.ExitPhase;
import dev.atexit.internal.support.Nanos;
import org.jspecify.annotations.Nullable;

/**
 * How one registration ended.
 *
 * @param start when it began, in {@link Nanos}
 * @param nanos how long it was waited for
 * @param failure what it threw, or its stack at the moment it was left behind
 */
public record HookResult(String name, ExitPhase phase, Outcome outcome, long start, long nanos,
		@Nullable Throwable failure) {

	public boolean isOk() {
		return this.outcome == Outcome.OK;
	}

	/** The ways in which a registration can end. */
	public enum Outcome {

		OK("ok"), FAILED("failed"), TIMED_OUT("timed out"), CALLED_EXIT("called System.exit"), SKIPPED("skipped");

		private final String label;

		Outcome(String label) {
			this.label = label;
		}

		public String label() {
			return this.label;
		}

	}

}
