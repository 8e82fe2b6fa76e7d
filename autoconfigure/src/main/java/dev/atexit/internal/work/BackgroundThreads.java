package dev.atexit.internal.work;

import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.stream.Stream;

import dev.atexit.internal.hooks.HookRegistry;
import dev.atexit.internal.support.Machine;
import dev.atexit.internal.support.Nanos;
import dev.atexit.internal.support.Threads;
import dev.atexit.internal.support.VirtualThreads;
import org.jspecify.annotations.Nullable;

/**
 * The threads in the application's code that no other source knows of. It looks at the
 * threads, so it does not matter which pool or library has started them.
 */
public final class BackgroundThreads implements WorkSource {

	/** Reading the stacks of more would make each look take seconds. */
	private static final int MOST_VIRTUAL = 5000;

	private final Thread startingThread = Thread.currentThread();

	private final LostTasks lostTasks;

	private volatile boolean areTheApplications;

	private volatile boolean includesMain;

	/** The scheduled runs that the wait has found at first, for as long as they last. */
	private volatile @Nullable Set<Thread> earlierRuns;

	BackgroundThreads(LostTasks lostTasks) {
		this.lostTasks = lostTasks;
	}

	/**
	 * Says whether the JVM's threads are this application's, and not a host's or a
	 * test's.
	 */
	public void include(boolean areTheApplications) {
		this.areTheApplications = areTheApplications;
	}

	/**
	 * Includes the thread that has started the application, in a program that is done.
	 */
	public void includeMain() {
		this.includesMain = true;
	}

	@Override
	public List<WorkItem> items(WorkSnapshot snapshot) {
		return !this.areTheApplications ? List.of()
				: itemsAmong(Stream
					.concat(Threads.all().stream(), VirtualThreads.isOpen() ? newestVirtual(snapshot) : Stream.empty())
					.toList(), snapshot);
	}

	/**
	 * Records the virtual threads that the exit sees and does not wait for, as in a
	 * launched test, and says which ones it does not see.
	 */
	public void reportVirtualThreads(WorkSnapshot snapshot, LossRecorder losses) {
		List<Thread> virtual = this.areTheApplications ? Machine.current().virtualThreads() : List.of();
		if (virtual == null) {
			losses.doesNotCover(
					"virtual threads outside executor beans, which takes the JVM option " + VirtualThreads.OPTION);
		}
		else if (virtual.size() > MOST_VIRTUAL) {
			losses.doesNotCover("the virtual threads beyond the newest " + MOST_VIRTUAL);
		}
		if (virtual != null && !virtual.isEmpty() && !VirtualThreads.isOpen()) {
			losses.goesOnWithout(
					losses.unlisted(snapshot.judge(itemsAmong(newestVirtual(snapshot).toList(), snapshot))),
					VirtualThreads.OPTION);
		}
	}

	private static Stream<Thread> newestVirtual(WorkSnapshot snapshot) {
		return Stream.ofNullable(Machine.current().virtualThreads())
			.flatMap(List::stream)
			.filter((thread) -> !snapshot.isClaimed(thread))
			.sorted(Comparator.comparingLong(Thread::getId).reversed())
			.limit(MOST_VIRTUAL);
	}

	private List<WorkItem> itemsAmong(List<Thread> threads, WorkSnapshot snapshot) {
		Set<Thread> earlier = this.earlierRuns;
		Set<Thread> runs = new HashSet<>();
		List<WorkItem> items = new ArrayList<>();
		for (Thread thread : threads) {
			ThreadActivity activity = mayBeOne(thread, snapshot) ? snapshot.activityOf(thread) : ThreadActivity.UNKNOWN;
			// An active schedule would keep starting new runs.
			if (!activity.inApplication()
					|| (activity.scheduledRun() && earlier != null && !earlier.contains(thread))) {
				continue;
			}
			if (activity.scheduledRun()) {
				runs.add(thread);
			}
			// Waiting for a sender whose tasks are refused would only lose more of them.
			boolean losesTasks = !activity.inAPool() && this.lostTasks.wasRefused(thread);
			items.add(new WorkItem(thread, (thread == this.startingThread) ? "main" : nameOf(activity), thread,
					losesTasks ? WorkKind.LOOP : WorkKind.BACKGROUND));
		}
		this.earlierRuns = (snapshot.waitBegan != Nanos.NEVER) ? runs : null;
		return items;
	}

	private static String nameOf(ThreadActivity activity) {
		return activity.inAPool() ? "a background thread of a pool (its queue is not counted)" : "a background thread";
	}

	private boolean mayBeOne(Thread thread, WorkSnapshot snapshot) {
		return !Threads.isOwn(thread) && !HookRegistry.isHookThread(thread) && !snapshot.isClaimed(thread)
				&& (thread != this.startingThread
						|| (this.includesMain && snapshot.activityOf(thread).state() != ThreadActivity.State.PARKED));
	}

}
