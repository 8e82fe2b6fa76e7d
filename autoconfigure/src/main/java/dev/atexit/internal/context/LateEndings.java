package dev.atexit.internal.context;

import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;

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
 * leaves no sure trace. So it counts as finished only if all of these hold:
 * <ul>
 * <li>The closing thread was in one wait for a while, and left it as the work ended.</li>
 * <li>That wait did not last a multiple of half a second, as a timeout usually does.</li>
 * <li>The work's thread was not woken up before that wait, and is not marked as
 * interrupted.</li>
 * </ul>
 */
public final class LateEndings {

	private static final long HALF_A_SECOND = 500_000_000;

	/** How many polls may lie between the end of the work and the end of the wait. */
	private static final int POLLS_TO_RETURN = 5;

	private final WorkInFlight work;

	private final LostWork lost;

	/** The threads that are still at their work, and where each is blocked, if it is. */
	private final Map<Thread, List<StackTraceElement>> running = new HashMap<>();

	/** The threads that have been followed so far, also if their work has ended. */
	private final Set<Thread> seen = new HashSet<>();

	/** The threads whose work has ended during the present wait. */
	private final List<Thread> ended = new ArrayList<>();

	/** Where the closing thread is waiting. */
	private List<StackTraceElement> wait = List.of();

	/** That wait began between these two times, since it is only sampled. */
	private long earliest;

	private long latest = Nanos.NEVER;

	private long lastSample;

	private long lastEnding;

	public LateEndings(WorkInFlight work, LostWork lost) {
		this.work = work;
		this.lost = lost;
	}

	/** Called on the closing thread before each stop and destroy method. */
	synchronized void callBegins() {
		List<Thread> threads = this.lost.threadsNotFinished().stream().filter(this.seen::add).toList();
		if (!threads.isEmpty()) {
			WorkSnapshot snapshot = this.work.snapshot();
			threads.forEach((thread) -> this.running.put(thread, blockedAt(thread, snapshot)));
		}
		this.ended.clear();
		this.wait = List.of();
		this.latest = Nanos.NEVER;
		this.lastSample = Nanos.now();
	}

	/**
	 * Called every few milliseconds while the closing thread is in that call, and after
	 * it.
	 */
	synchronized void check(Thread closer) {
		if (this.running.isEmpty() && this.ended.isEmpty()) {
			return;
		}
		long before = Nanos.now();
		WorkSnapshot snapshot = this.work.snapshot();
		boolean waitedLong = this.lastSample >= Nanos.plus(this.latest, Timeline.NOTICEABLE);
		followTheWork(snapshot, waitedLong);
		List<StackTraceElement> place = placeOf(closer, snapshot);
		long now = Nanos.now();
		if (!place.equals(this.wait)) {
			if (waitedLong) {
				waitEnded(now);
			}
			this.wait = place;
			this.earliest = this.lastSample;
			this.latest = now;
		}
		this.lastSample = before;
	}

	private void followTheWork(WorkSnapshot snapshot, boolean waitedLong) {
		for (Map.Entry<Thread, List<StackTraceElement>> entry : Map.copyOf(this.running).entrySet()) {
			Thread thread = entry.getKey();
			List<StackTraceElement> place = blockedAt(thread, snapshot);
			if (!snapshot.activityOf(thread).isInApplication()) {
				this.running.remove(thread);
				if (waitedLong) {
					this.ended.add(thread);
					this.lastEnding = Nanos.now();
				}
			}
			else if (!waitedLong && !entry.getValue().isEmpty() && !place.isEmpty()
					&& !place.equals(entry.getValue())) {
				this.running.remove(thread); // An interrupt may have woken it up.
			}
			else if (!place.isEmpty()) {
				this.running.put(thread, place);
			}
		}
	}

	private void waitEnded(long now) {
		// The work may take a poll to end after the interrupt that follows a timeout.
		long shortest = this.lastSample - this.latest - Waits.POLL_INTERVAL.toNanos();
		boolean mayHaveTimedOut = shortest / HALF_A_SECOND != (now - this.earliest) / HALF_A_SECOND;
		if (!mayHaveTimedOut && now - this.lastEnding < POLLS_TO_RETURN * Waits.POLL_INTERVAL.toNanos()) {
			this.ended.stream().filter((thread) -> !thread.isInterrupted()).forEach(this.lost::finishedAfterAll);
		}

		this.ended.clear();
	}

	private static List<StackTraceElement> blockedAt(Thread thread, WorkSnapshot snapshot) {
		return (thread.getState() == Thread.State.RUNNABLE) ? List.of() : placeOf(thread, snapshot);
	}

	private static List<StackTraceElement> placeOf(Thread thread, WorkSnapshot snapshot) {
		return snapshot.stackOf(thread)
			.frames()
			.stream()

			.filter((frame) -> !ThreadStack.isJdks(frame) && !frame.getClassName().contains("$$Lambda"))
			.toList();
	}

}
