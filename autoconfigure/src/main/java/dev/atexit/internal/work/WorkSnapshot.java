package dev.atexit.internal.work;

import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Predicate;

import dev.atexit.internal.support.Nanos;
import dev.atexit.internal.support.Text;
import dev.atexit.internal.support.ThreadStack;
import org.jspecify.annotations.Nullable;

/**
 * One observation of the work, on which one decision of one thread rests. It reads each
 * source and each stack once, when that is first needed, and never changes its answer.
 */
public final class WorkSnapshot {

	/** Reading the stacks of a hundred thousand tasks would take seconds. */
	private static final int MOST_CHECKED = 200;

	public final long time = Nanos.now();

	/** A task that is submitted after this is late. It is "never" until a wait begins. */
	public final long waitBegan;

	/** What had become of the work before any source was read. */
	public final Ledger ledger;

	private final boolean refreshFailed;

	private final Stacks stacks;

	private final Predicate<Thread> waitsForTheExit;

	private final Map<Thread, Boolean> waiting = new HashMap<>();

	private final Map<TrackedSource, List<WorkItem>> items = new HashMap<>();

	private final Set<Thread> claimed = new HashSet<>();

	private final Set<Thread> inABacklog = new HashSet<>();

	WorkSnapshot(long waitBegan, boolean refreshFailed, Ledger ledger, Stacks stacks,
			Predicate<Thread> waitsForTheExit) {
		this.waitBegan = waitBegan;
		this.refreshFailed = refreshFailed;
		this.ledger = ledger;
		this.stacks = stacks;
		this.waitsForTheExit = waitsForTheExit;
	}

	/** Returns all of a source's work, with the kinds that the source gives it. */
	public List<WorkItem> itemsOf(TrackedSource source) {
		List<WorkItem> found = this.items.get(source);
		if (found == null) {
			found = source.read(this);
			this.items.put(source, found);
			WorkItem.threadsOf(found).forEach(this::claim);
			if (source.hasHadABacklog()) {
				WorkItem.threadsOf(found).forEach(this.inABacklog::add);
			}
		}
		return found;
	}

	/** Returns the work that has not been given up on, with its true kinds. */
	public List<WorkItem> openWorkOf(TrackedSource source) {
		return judge(itemsOf(source).stream().filter((item) -> this.ledger.givenUp(source, item) == null).toList());
	}

	/**
	 * Gives each item its true kind. Of very many that are alike, only some are checked.
	 */
	public List<WorkItem> judge(List<WorkItem> items) {
		int[] confirmed = new int[WorkKind.values().length];
		List<WorkItem> judged = new ArrayList<>();
		for (WorkItem item : items) {
			@SuppressWarnings("EnumOrdinal")
			int given = item.kind().ordinal();
			WorkKind kind = (confirmed[given] < MOST_CHECKED) ? kindOf(item) : item.kind();
			confirmed[given] += (kind == item.kind()) ? 1 : 0;
			judged.add(item.as(kind));
		}
		return judged;
	}

	/** Corrects the kind that a source has given, by what the item's thread is doing. */
	public WorkKind kindOf(WorkItem item) {
		if (item.isLoop() || waitsForTheExit(item)) {
			return WorkKind.LOOP;
		}
		if (item.kind() == WorkKind.KNOWN_WORK || item.kind() == WorkKind.WORKER) {
			return item.kind();
		}
		ThreadActivity activity = activityOf(item.thread());
		if (activity.namedLoop() || activity.state() == ThreadActivity.State.PARKED) {
			return WorkKind.LOOP;
		}
		boolean mayBeEndless = this.refreshFailed || activity.state() == ThreadActivity.State.AWAITS_INPUT;
		return (item.kind() == WorkKind.TASK && mayBeEndless) ? WorkKind.BACKGROUND : item.kind();
	}

	/**
	 * Returns the {@code atexit.loops} entries for the first few of these items. An
	 * executor with a backlog has none: its tasks are jobs, and an entry would lose them.
	 */
	public List<String> loopEntries(List<WorkItem> items) {
		return WorkItem.threadsOf(
				items.stream().filter((item) -> item.kind().compareTo(WorkKind.TASK) >= 0 && !item.isLoop()).toList())
			.limit(Text.MAX_LISTED)
			.filter((thread) -> !this.inABacklog.contains(thread))
			.map(this::activityOf)
			.filter((activity) -> !activity.isIdle() && !activity.scheduledRun())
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
		return item.thread() != null && this.waiting.computeIfAbsent(item.thread(), this.waitsForTheExit::test);
	}

	/** Keeps a source's thread from counting as a background thread. */
	public void claim(Thread thread) {
		this.claimed.add(thread);
	}

	boolean isClaimed(Thread thread) {
		return this.claimed.contains(thread);
	}

}
