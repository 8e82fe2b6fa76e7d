package dev.atexit.internal.outcome;

import java.util.List;
import java.util.Set;

import dev.atexit.internal.hooks.HookListener;
import dev.atexit.internal.support.Text;
import dev.atexit.internal.support.ThreadStack;
import dev.atexit.internal.work.WorkItem;

/** Hears how an exit goes. No method may throw, or block for long. */
public interface ExitListener extends HookListener {

	default void began(Trigger trigger) {
	}

	/** Warns if the exit code is outside 0 to 255. */
	default void checkCode(int code) {
	}

	default void unmatchedNames(Set<String> names) {
	}

	/** Called every few seconds. It says what will happen next, and when. */
	default void waiting(Step step, String awaited, String next) {
	}

	default void stuck(String situation, String where, List<ThreadStack> culprits) {
	}

	default void stuck(String situation, Step step, List<WorkItem> culprits) {
		stuck(situation + " in the step '" + step.label() + "'", Text.list(culprits), WorkItem.stacksOf(culprits));
	}

	default void failed(String what, Throwable failure) {
	}

	default void workerReturned(String worker, boolean hasAQueue) {
	}

	default void outputFailed(String output, String why) {
	}

	default void ended(ExitReport report) {
	}

	/** Called when other JVM shutdown hooks are started because the close is held up. */
	default void jvmHooksStartEarly(List<WorkItem> awaited) {
	}

	/** Called a second after a plain close, if the process is still there. */
	default void processGoesOn(List<ThreadStack> threads) {
	}

	default void runnerIsNotAwaited(String place) {
	}

	default void leftRunning(List<ThreadStack> threads) {
	}

	/** Waits until all messages so far are in the log, unless that is stuck. */
	default void flush() {
	}

	/** Gets all messages so far onto the disk, because a halt follows. It may block. */
	default void flushBeforeHalt() {
	}

}
