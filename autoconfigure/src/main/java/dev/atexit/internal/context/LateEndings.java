package dev.atexit.internal.context;

import java.util.List;

import dev.atexit.internal.outcome.LostWork;
import dev.atexit.internal.outcome.Timeline;
import dev.atexit.internal.support.Nanos;
import dev.atexit.internal.support.ThreadStack;
import dev.atexit.internal.support.Waits;
import dev.atexit.internal.work.WorkInFlight;
import dev.atexit.internal.work.WorkSnapshot;

/**
 * Takes work off the list of unfinished work if a stop or a destroy method has waited
 * until that work ended. The work may also have ended because it was interrupted, which
 * leaves no sure trace. So it counts as finished only if the closing thread had been in
 * the same wait for a while, the work's thread is not marked as interrupted, and the wait
 * did not last a whole number of seconds, as one that times out usually does.
 */
public final class LateEndings {

	private static final long SECOND = 1_000_000_000;

	private final WorkInFlight work;

	private final LostWork lost;

	/** The threads that were still at their work at the last check. */
	private List<Thread> running = List.of();

	/** Where the closing thread is waiting, and since when. */
	private List<StackTraceElement> wait = List.of();

	private long since = Nanos.NEVER;

	/** When that wait began at the earliest, since it is only sampled. */
	private long earliest;

	private long lastSeen;

	/** Whether this call of a bean has gone on from one long wait to something else. */
	private boolean gaveUp;

	public LateEndings(WorkInFlight work, LostWork lost) {
		this.work = work;
		this.lost = lost;
	}

	/** Called before each stop and destroy method. */
	synchronized void callBegins() {
		this.running = this.lost.threadsNotFinished();
		this.wait = List.of();
		this.since = Nanos.NEVER;
		this.lastSeen = Nanos.now();
		this.gaveUp = false;
	}

	/**
	 * Called every few milliseconds while the closing thread is in that call, and after
	 * it.
	 */
	synchronized void check(Thread closer) {
		boolean waitedLong = this.lastSeen >= Nanos.plus(this.since, Timeline.NOTICEABLE);
		if (this.running.isEmpty() || (closer == Thread.currentThread() && !waitedLong)) {
			return;
		}
		long before = Nanos.now();
		WorkSnapshot snapshot = this.work.snapshot();
		List<Thread> ended = this.running.stream()
			.filter((thread) -> !snapshot.activityOf(thread).isInApplication())
			.toList();
		List<StackTraceElement> place = snapshot.stackOf(closer)
			.frames()
			.stream()
			.dropWhile(ThreadStack::isJdks)
			.toList();
		long now = Nanos.now();
		// The work may take a moment to end after the interrupt that follows a timeout.
		long shortest = this.lastSeen - this.since - Waits.POLL_INTERVAL.toNanos();
		if (waitedLong && !this.gaveUp && shortest / SECOND == (now - this.earliest) / SECOND) {
			ended.stream().filter((thread) -> !thread.isInterrupted()).forEach(this.lost::finishedAfterAll);
		}
		this.running = this.running.stream().filter((thread) -> !ended.contains(thread)).toList();
		if (!place.equals(this.wait)) {
			this.earliest = this.lastSeen;
			this.gaveUp |= waitedLong;
			this.wait = place;
			this.since = now;
		}
		this.lastSeen = before;
	}

}
