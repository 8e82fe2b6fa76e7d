package dev.atexit.internal.work;

import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.WeakHashMap;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.BooleanSupplier;
import java.util.stream.Stream;

import dev.atexit.internal.hooks.HookRegistry;
import dev.atexit.internal.support.Nanos;
import dev.atexit.internal.support.Threads;
import org.jspecify.annotations.Nullable;

/**
 * The threads in the application's code that no other source knows of. It looks at the
 * threads, so it does not matter which pool or library has started them.
 */
public final class OtherThreads implements WorkSource {

	/** Stands for whatever a thread goes on to, that had not got there yet. */
	private static final String ANY_ROOT = "";

	/** It is the runners', or has returned to {@code main}. */
	private final Thread startingThread = Thread.currentThread();

	/** Virtual threads, which the JVM does not list. */
	private final Set<Thread> announced = ConcurrentHashMap.newKeySet();

	/** The threads that are still at what they took up during the start. */
	private final Map<Thread, String> fromStart = new WeakHashMap<>();

	/** The threads whose scheduled run was under way when the wait began. */
	private @Nullable Set<Thread> inScheduledRun;

	private volatile BooleanSupplier areTheApplications = () -> false;

	private boolean startNoted;

	OtherThreads() {
	}

	/**
	 * Says when the JVM's threads are this application's, and not a host's or a test's.
	 */
	public void includeIf(BooleanSupplier areTheApplications) {
		this.areTheApplications = areTheApplications;
	}

	/** Makes the caller's thread known while it runs a task. */
	public void runAnnounced(Runnable task) {
		this.announced.add(Thread.currentThread());
		try {
			task.run();
		}
		finally {
			this.announced.remove(Thread.currentThread());
		}
	}

	private List<Thread> threads(Look look) {
		return Stream
			.concat(this.announced.stream(),
					this.areTheApplications.getAsBoolean() ? look.allThreads().stream() : Stream.empty())
			.filter((thread) -> thread != this.startingThread && !Threads.isOwn(thread)
					&& !HookRegistry.isHookThread(thread) && !look.isClaimed(thread))
			.toList();
	}

	@Override
	public synchronized boolean noteStart(Look look) {
		if (!this.startNoted) {
			this.startNoted = true;
			for (Thread thread : threads(look)) {
				Activity activity = look.activityOf(thread);
				boolean onItsWay = look.start.wasCutShort() && thread.getState() == Thread.State.RUNNABLE;
				if ((activity.isInApplication() || onItsWay) && !activity.scheduled()) {
					this.fromStart.put(thread, activity.root());
				}
			}
		}
		this.fromStart.entrySet()
			.removeIf((noted) -> !noted.getValue().equals(ANY_ROOT)
					&& !isStillAt(noted.getValue(), noted.getKey(), look));
		return !this.fromStart.isEmpty();
	}

	private static boolean isStillAt(@Nullable String root, Thread thread, Look look) {
		Activity activity = look.activityOf(thread);
		return activity.isInApplication() && (ANY_ROOT.equals(root) || activity.root().equals(root));
	}

	/** A schedule has no backlog, so only the run that was under way counts. */
	@Override
	public synchronized List<WorkItem> items(Look look) {
		List<WorkItem> items = new ArrayList<>();
		Set<Thread> scheduled = new HashSet<>();
		for (Thread thread : threads(look)) {
			Activity activity = look.activityOf(thread);
			if (activity.isInApplication()
					&& (!activity.scheduled() || ((this.inScheduledRun == null || this.inScheduledRun.contains(thread))
							&& scheduled.add(thread)))) {
				long began = isStillAt(this.fromStart.get(thread), thread, look) ? look.start.end() : Nanos.NEVER;
				items.add(new WorkItem("background work", thread, WorkItem.Role.THREAD, began, false));
			}
		}
		this.inScheduledRun = scheduled;
		return items;
	}

}
