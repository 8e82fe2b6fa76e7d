package dev.atexit.internal.output.report;

import dev.atexit.internal.support.Text;
import org.jspecify.annotations.Nullable;

/**
 * How the previous run ended, as the journal has it.
 *
 * @param cause null if the run left no final record of its exit
 * @param reason without a cause, what an unfinished exit was waiting for
 * @param status null also if only the caller of {@code System.exit} knew it
 * @param clean null if the record is from a release that did not say
 */
public record LastExit(long pid, String start, @Nullable String cause, @Nullable String reason, @Nullable Long status,
		@Nullable Long durationMillis, @Nullable Long failedHooks, @Nullable Boolean clean) {

	String describe() {
		String run = "The last run (process " + this.pid + ", started " + this.start + ")";
		if (this.cause == null) {
			return Text.line(run + " did not exit cleanly: it was killed, halted or crashed"
					+ ((this.reason != null) ? " while its exit waited for " + this.reason : ""));
		}
		return Text.line(run + " ended with "
				+ ((this.status != null) ? "status " + this.status : "the status given to System.exit") + " ("
				+ this.cause + ": " + this.reason + ")"
				+ ((this.clean == null) ? "" : this.clean ? ", and was clean" : ", and was not clean")
				+ ((this.failedHooks != null && this.failedHooks > 0)
						? "; " + Text.count(this.failedHooks, "hook") + " did not end well" : ""));
	}

}
