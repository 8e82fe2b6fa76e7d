package dev.atexit.internal.work;

import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.BiPredicate;
import java.util.function.Predicate;
import java.util.function.Supplier;
import java.util.stream.Stream;

import dev.atexit.internal.support.Nanos;
import dev.atexit.internal.support.Text;
import dev.atexit.internal.support.ThreadStack;
import org.jspecify.annotations.Nullable;

/**
 * One observation of the work, on which one decision of one thread rests. It reads each
 * fact once, and never changes its answer: a source's items, a pool's counters, a
 * thread's stack, and the ledger. A fact is read when it is first needed, since reading
 * every stack for each decision would stall the application.
 */
public final class WorkSnapshot {

	/** Reading the stacks of a hundred thousand tasks would take seconds. */
	static final int MOST_CHECKED = 200;

	final StartPhase start;

	private final Guesses guesses;

	public final long began = Nanos.now();

	/** What had become of the work before any source was read. */
	public final Ledger ledger;

	private final Stacks stacks;

	private final Predicate<Thread> waitingForTheExit;

	private final Predicate<Thread> hadTaskRefused;

	private final BiPredicate<Thread, WorkSnapshot> hasBacklog;

	private final Set<Thread> claimed = new HashSet<>();

	private final IdentityHashMap<Object, Object> readings = new IdentityHashMap<>();

	WorkSnapshot(StartPhase start, Guesses guesses, Ledger ledger, Stacks stacks, Predicate<Thread> waitingForTheExit,
			Predicate<Thread> hadTaskRefused, BiPredicate<Thread, WorkSnapshot> hasBacklog) {
		this.hasBacklog = hasBacklog;
		this.start = start;
		this.guesses = guesses;
		this.stacks = stacks;
		this.ledger = ledger;
		this.waitingForTheExit = remembering(waitingForTheExit);
		this.hadTaskRefused = remembering(hadTaskRefused);
	}

	private static Predicate<Thread> remembering(Predicate<Thread> question) {
		Map<Thread, Boolean> answers = new HashMap<>();
		return (thread) -> answers.computeIfAbsent(thread, question::test);
	}

	/** Takes the one reading that belongs to a key, or returns it again. */
	@SuppressWarnings("unchecked")
	<T> T once(Object key, Supplier<T> reading) {
		T known = (T) this.readings.get(key);
		if (known == null) {
			known = reading.get();
			this.readings.put(key, known);
		}
		return known;
	}

	boolean isRunnable(Thread thread) {
		return once(thread, thread::getState) == Thread.State.RUNNABLE;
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
		if (item.isKnownWork() || item.role() == WorkItem.Role.STREAM) {
			return (item.role() == WorkItem.Role.STREAM) ? WorkKind.LOOP : WorkKind.KNOWN_WORK;
		}
		if (item.role() == WorkItem.Role.BACKGROUND_THREAD) {
			return this.guesses.kindOfThread(item, this.start);
		}
		return (item.backgroundWaitOnly() || this.start.hasFailed()) ? WorkKind.BACKGROUND
				: this.guesses.kindOfTask(item, isScheduledRun(item), this.start);
	}

	private boolean isLoop(WorkItem item, WorkKind kind) {
		Thread thread = item.thread();
		if (thread == null || kind == WorkKind.LOOP || item.isKnownWork()) {
			return false;
		}
		ThreadActivity activity = activityOf(thread);

		if (item.role() == WorkItem.Role.BACKGROUND_THREAD && !activity.isInApplication()) {
			return true;
		}
		if (activity.state() == ThreadActivity.State.PARKED || this.guesses.isALoop(item, activity, this.start)) {
			return true;
		}
		// Waiting for a sender whose tasks are refused would only lose more of them.
		boolean losesTasks = this.guesses.mayBeASender(item, this.start) && this.hadTaskRefused.test(thread);
		return !isScheduledRun(item) && (activity.namedLoop() || losesTasks);
	}

	boolean isScheduledRun(WorkItem item) {
		return item.role() == WorkItem.Role.SCHEDULED_RUN
				|| (item.role() == WorkItem.Role.SCHEDULER_TASK && activityOf(item.thread()).isScheduledRun());
	}

	/** Tells whether it is running, began after the start, and is no loop. */
	boolean isLaterWork(WorkItem item) {
		return !item.isQueue() && !this.start.includes(item) && kindOf(item) != WorkKind.LOOP;
	}

	/**
	 * Returns the {@code atexit.loops} entries for the first few of these items. An
	 * executor with a backlog has none: its tasks are jobs, and an entry would lose them
	 * all.
	 */
	public List<String> loopEntries(List<WorkItem> items) {
		return items.stream()
			.filter((item) -> item.thread() != null && kindBeforeStackCheck(item) != WorkKind.KNOWN_WORK)
			.limit(Text.MAX_LISTED)
			.flatMap((item) -> Stream.ofNullable(item.thread()))
			.filter((thread) -> !this.hasBacklog.test(thread, this))
			.map(this::activityOf)
			.filter((activity) -> activity.state() != ThreadActivity.State.IDLE && !activity.isScheduledRun())
			.map(ThreadActivity::loopEntry)
			.filter((entry) -> !entry.isEmpty())
			.distinct()
			.toList();
	}

	public ThreadActivity activityOf(@Nullable Thread thread) {
		return (thread != null) ? this.stacks.activityOf(thread) : ThreadActivity.UNKNOWN;
	}

	public ThreadStack stackOf(Thread thread) {
		this.stacks.readAllIfCheaper();
		return new ThreadStack(thread.getName(), thread.getState(), this.stacks.framesOf(thread));
	}

	/** Tells whether its thread closes the context, or itself waits for the exit. */
	public boolean waitsForTheExit(WorkItem item) {
		return item.thread() != null && waitsForTheExit(item.thread());
	}

	public boolean waitsForTheExit(Thread thread) {
		return this.waitingForTheExit.test(thread);
	}

	/** Tells whether it is a loop, or tasks that need another task to end first. */
	boolean cannotEndByItself(WorkItem item) {
		return item.isQueue() || kindOf(item) == WorkKind.LOOP;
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

}
