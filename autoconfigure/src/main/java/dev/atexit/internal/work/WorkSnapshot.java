package dev.atexit.internal.work;

import java.time.Duration;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.function.Predicate;

import dev.atexit.internal.support.Nanos;
import dev.atexit.internal.support.Text;
import dev.atexit.internal.support.ThreadStack;
import dev.atexit.internal.support.Waits;
import org.jspecify.annotations.Nullable;

/**
 * A view of the work at one point in time, for use by one thread. It reads a thread's
 * stack only when a question needs it, and remembers what the thread was doing.
 */
public final class WorkSnapshot {

	/** The pause after a snapshot is this many times its length. */
	private static final int PAUSE_FACTOR = 20;

	/** Reading the stacks of a hundred thousand tasks would take seconds. */
	static final int MOST_CHECKED = 200;

	final StartPhase start;

	private final long began = Nanos.now();

	private final Stacks stacks;

	private final Predicate<Thread> waitingForTheExit;

	private final Predicate<Thread> hadTaskRefused;

	private final Set<Thread> claimed = new HashSet<>();

	WorkSnapshot(StartPhase start, Stacks stacks, Predicate<Thread> waitingForTheExit,
			Predicate<Thread> hadTaskRefused) {
		this.start = start;
		this.stacks = stacks;
		this.waitingForTheExit = waitingForTheExit;
		this.hadTaskRefused = hadTaskRefused;
	}

	/** Decides what kind of work an item is. */
	public WorkKind kindOf(WorkItem item) {
		WorkKind kind = kindBeforeStackCheck(item);
		return isLoop(item, kind) ? WorkKind.LOOP : kind;
	}

	/** Tells whether any item is of that kind, and reads as few stacks as it can. */
	public boolean hasAny(List<WorkItem> items, Predicate<WorkKind> wanted) {
		return items.stream()
			.anyMatch((item) -> wanted.test(kindBeforeStackCheck(item)) && kindOf(item) != WorkKind.LOOP);
	}

	/**
	 * Returns the items of those kinds. Once {@link #MOST_CHECKED} items are found, the
	 * rest are not checked for being loops.
	 */
	public List<WorkItem> only(List<WorkItem> items, Predicate<WorkKind> wanted) {
		List<WorkItem> found = new ArrayList<>();
		for (WorkItem item : items) {
			if (wanted.test(kindBeforeStackCheck(item))
					&& (found.size() >= MOST_CHECKED || kindOf(item) != WorkKind.LOOP)) {
				found.add(item);
			}
		}
		return found;
	}

	/**
	 * Returns the kind that the item has before its stack is checked for a loop. A stream
	 * and a background thread from the start are loops already. This reads no stack,
	 * except for a scheduler's task.
	 */
	WorkKind kindBeforeStackCheck(WorkItem item) {
		if (item.role() == WorkItem.Role.KNOWN_WORK || item.role() == WorkItem.Role.STREAM) {
			return (item.role() == WorkItem.Role.STREAM) ? WorkKind.LOOP : WorkKind.KNOWN_WORK;
		}
		boolean fromStart = this.start.includes(item);
		if (item.role() == WorkItem.Role.BACKGROUND_THREAD) {
			return (fromStart && this.start.threadsAreLoops()) ? WorkKind.LOOP : WorkKind.BACKGROUND;
		}
		if (item.backgroundWaitOnly() || this.start.hasFailed()
				|| (fromStart && this.start.hasWaitedForInput(item.thread()))) {
			return WorkKind.BACKGROUND;
		}
		if (isScheduledRun(item)) {
			return WorkKind.KNOWN_WORK;
		}
		return !fromStart ? WorkKind.TASK : this.start.isOld(item) ? WorkKind.BACKGROUND : WorkKind.TASK_FROM_START;
	}

	private boolean isLoop(WorkItem item, WorkKind kind) {
		Thread thread = item.thread();
		if (thread == null || kind == WorkKind.LOOP || item.role() == WorkItem.Role.KNOWN_WORK) {
			return false;
		}
		ThreadActivity activity = activityOf(thread);
		boolean fromStart = this.start.includes(item);
		if (item.role() == WorkItem.Role.BACKGROUND_THREAD && !activity.isInApplication()) {
			return true;
		}
		if (activity.state() == ThreadActivity.State.PARKED
				|| (fromStart && activity.state() == ThreadActivity.State.AWAITS_INPUT)) {
			return true;
		}
		// Waiting for a sender whose tasks are refused would only lose more of them.
		boolean losesTasks = (fromStart || item.role() == WorkItem.Role.BACKGROUND_THREAD)
				&& this.hadTaskRefused.test(thread);
		return !isScheduledRun(item) && (activity.namedLoop() || losesTasks);
	}

	boolean isScheduledRun(WorkItem item) {
		return item.role() == WorkItem.Role.SCHEDULED_RUN
				|| (item.role() == WorkItem.Role.SCHEDULER_TASK && activityOf(item.thread()).isScheduledRun());
	}

	/** Returns the {@code atexit.loops} entries for the first few of these items. */
	public List<String> loopEntries(List<WorkItem> items) {
		return items.stream()
			.filter((item) -> item.thread() != null && kindBeforeStackCheck(item) != WorkKind.KNOWN_WORK)
			.limit(Text.MAX_LISTED)
			.map((item) -> activityOf(item.thread()))
			.filter((activity) -> activity.isInApplication() && !activity.isScheduledRun())
			.map((activity) -> NamedLoops.entryFor(activity.method()))
			.distinct()
			.toList();
	}

	public ThreadActivity activityOf(@Nullable Thread thread) {
		return (thread != null) ? this.stacks.activityOf(thread) : ThreadActivity.UNKNOWN;
	}

	public ThreadStack stackOf(Thread thread) {
		return new ThreadStack(thread.getName(), thread.getState(), this.stacks.framesOf(thread));
	}

	/** Tells whether its thread closes the context, or itself waits for the exit. */
	public boolean waitsForTheExit(WorkItem item) {
		return item.thread() != null && this.waitingForTheExit.test(item.thread());
	}

	/** Tells whether it is a loop, or tasks that need another task to end first. */
	boolean cannotEndByItself(WorkItem item) {
		return item.role() == WorkItem.Role.QUEUED_TASKS || kindOf(item) == WorkKind.LOOP;
	}

	void claim(WorkItem item) {
		if (item.thread() != null) {
			this.claimed.add(item.thread());
		}
	}

	/** Tells whether a source that was asked earlier in this snapshot has the thread. */
	boolean isClaimed(Thread thread) {
		return this.claimed.contains(thread);
	}

	/**
	 * Returns when to take the next snapshot. A slow snapshot is followed by a longer
	 * pause, so that snapshots hardly slow the work down.
	 */
	public long next(Duration leastPause) {
		long now = Nanos.now();
		long pause = Math.min((now - this.began) * PAUSE_FACTOR, Waits.SHORT_WAIT.toNanos());
		return now + Math.max(pause, leastPause.toNanos());
	}

}
