package dev.atexit.internal.work;

import java.time.Duration;
import java.util.List;
import java.util.Set;

/** Something that has work in flight. No method may block. */
public interface WorkSource {

	/** Returns the work that it has accepted, that is due, and that has not ended. */
	List<WorkItem> items(Look look);

	/** Says how the wait is to treat that work. Asked once, during the exit. */
	default Policy policy() {
		return Policy.NONE;
	}

	/** Tells whether the interrupt of its policy, if that has one, gets to a thread. */
	default boolean interrupts(Thread thread) {
		return true;
	}

	/** Notes that all it has accepted so far is owed; what follows comes "later". */
	default void owe() {
	}

	/**
	 * Notes what its threads are at. Called as the start ends, and again a few times
	 * while it answers that some are still at that.
	 */
	default boolean noteStart(Look look) {
		return false;
	}

	/** Called every few milliseconds during an exit, with the cues given so far. */
	default void exiting(Set<Cue> cues) {
	}

	/** Shortens the bean's own wait, since the exit has used the rest of its period. */
	default void shortenPeriod(Duration left) {
	}

}
