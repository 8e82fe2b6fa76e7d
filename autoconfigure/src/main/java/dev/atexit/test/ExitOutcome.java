package dev.atexit.test;

import java.time.Duration;
import java.util.List;

import dev.atexit.ExitCause;
import dev.atexit.internal.support.Repeats;

/** How an exit in a test went. Immutable. */
public final class ExitOutcome {

	private final OutcomeData data;

	ExitOutcome(OutcomeData data) {
		this.data = data;
	}

	/**
	 * Returns the exit code of a launched application. For any other, it is the one with
	 * which a process of its own would have ended.
	 */
	public int status() {
		return this.data.status();
	}

	/**
	 * Tells whether the exit was clean: no hook and no part of Spring's close failed, no
	 * work was cut off or left unfinished, the deadline did not pass, and the application
	 * did not abort, fail or get killed. An exit code that the application chose does not
	 * count against it.
	 */
	public boolean clean() {
		return this.data.clean();
	}

	/** Returns the first trigger. That of an abort or a halt is {@code REQUESTED}. */
	public ExitCause cause() {
		return this.data.cause();
	}

	/** Returns the first trigger's reason. */
	public String reason() {
		return this.data.reason();
	}

	/** Tells whether it was an abort or a halt. */
	public boolean aborted() {
		return this.data.aborted();
	}

	/** Returns how long the exit took. */
	public Duration duration() {
		return this.data.duration();
	}

	/** Returns the names of the work that the exit cut off. */
	public List<String> cutOff() {
		return this.data.cutOff();
	}

	/**
	 * Returns the names of other work that had not finished, such as a background thread,
	 * or what the exit was waiting for when the process was killed.
	 */
	public List<String> notFinished() {
		return this.data.notFinished();
	}

	/**
	 * Returns what the exit has left on purpose, which does not count against a clean
	 * exit: named loops, one-time scheduled tasks that were not due, and the items that
	 * {@link dev.atexit.StopSignal#takeUnlessRaised} has left.
	 */
	public List<String> leftBehind() {
		return this.data.leftBehind();
	}

	/**
	 * Returns the names of the hooks that were started, in the order in which they ended.
	 */
	public List<String> hooksRun() {
		return this.data.hooksRun();
	}

	/** Returns the names of those among them that threw or timed out. */
	public List<String> hooksFailed() {
		return this.data.hooksFailed();
	}

	/**
	 * Returns what workers threw, then what those hooks threw, and then what stops,
	 * destroy methods and listeners threw during Spring's close. For a hook that timed
	 * out, it has the stack at that moment. For a destroy method it mostly has only the
	 * text, since Spring tells no more. From a launched application come copies, with the
	 * text and the stack of the original, but not its type.
	 */
	public List<Throwable> failures() {
		return this.data.failures();
	}

	@Override
	public String toString() {
		return "status " + status() + " (" + this.data.why() + "), hooks " + hooksRun() + ", failures " + failures()
				+ (cutOff().isEmpty() ? "" : ", cut off " + Repeats.fold(cutOff()))
				+ (notFinished().isEmpty() ? "" : ", not finished " + Repeats.fold(notFinished()))
				+ (leftBehind().isEmpty() ? "" : ", left behind " + Repeats.fold(leftBehind()));
	}

}
