package dev.atexit.internal.work;

import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;

import dev.atexit.internal.hooks.HookRegistry;
import dev.atexit.internal.support.Nanos;
import dev.atexit.internal.support.Threads;
import org.jspecify.annotations.Nullable;

/**
 * The threads in the application's code that no other source knows of. It looks at the
 * threads, so it does not matter which pool or library has started them.
 */
public final class BackgroundThreads implements WorkSource {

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
		Set<Thread> earlier = this.earlierRuns;
		Set<Thread> runs = new HashSet<>();
		List<WorkItem> items = new ArrayList<>();
		for (Thread thread : this.areTheApplications ? Threads.all() : List.<Thread>of()) {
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
			items.add(new WorkItem(thread, (thread == this.startingThread) ? "main" : "a background thread", thread,
					losesTasks ? WorkKind.LOOP : WorkKind.BACKGROUND));
		}
		this.earlierRuns = (snapshot.waitBegan != Nanos.NEVER) ? runs : null;
		return items;
	}

	private boolean mayBeOne(Thread thread, WorkSnapshot snapshot) {
		return !Threads.isOwn(thread) && !HookRegistry.isHookThread(thread) && !snapshot.isClaimed(thread)
				&& (thread != this.startingThread
						|| (this.includesMain && snapshot.activityOf(thread).state() != ThreadActivity.State.PARKED));
	}

}
