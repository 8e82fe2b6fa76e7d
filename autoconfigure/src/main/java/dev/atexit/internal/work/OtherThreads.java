package dev.atexit.internal.work;

import java.util.ArrayList;
import java.util.Collection;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.WeakHashMap;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ForkJoinPool;
import java.util.function.BooleanSupplier;
import java.util.function.Supplier;
import java.util.stream.Collectors;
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

	/**
	 * Matches any method. It is noted for a thread that had not reached the application's
	 * code yet when the start ended.
	 */
	private static final String ANY_METHOD = "";

	/**
	 * The thread that starts the application. It calls the runners and then returns to
	 * {@code main}, so it is a background thread only in a program that ends when it is
	 * done.
	 */
	private final Thread startingThread = Thread.currentThread();

	/** The threads of pools that are beans, and so surely the application's. */
	private final Map<String, Supplier<List<Thread>>> pools = new ConcurrentHashMap<>();

	/** The threads that are still in the method that they were in as the start ended. */
	private final Map<Thread, String> fromStart = new WeakHashMap<>();

	/** The sorted ids of the threads whose stacks there was no time to read then. */
	private long @Nullable [] unreadAtStart;

	/** The threads whose scheduled run was under way when the wait began. */
	private @Nullable Set<Thread> inScheduledRun;

	private final Map<String, Supplier<List<Thread>>> forkJoinPools = new ConcurrentHashMap<>();

	private volatile BooleanSupplier areTheApplications = () -> false;

	OtherThreads() {
	}

	/**
	 * Says when the JVM's threads are this application's, and not a host's or a test's.
	 */
	public void includeIf(BooleanSupplier areTheApplications) {
		this.areTheApplications = areTheApplications;
	}

	/** Adds the threads of a pool, also where the JVM's other threads are left out. */
	public void include(String bean, Supplier<List<Thread>> threads) {
		this.pools.put(bean, threads);
	}

	public void include(String bean, ForkJoinPool pool) {
		this.forkJoinPools.put(bean, () -> ForkJoinBacklog.threadsOf(pool));
	}

	/** A JDK scheduler's runs do not count, since they would go on for ever. */
	synchronized boolean hasLaterWorkOnAPoolBean(WorkSnapshot snapshot) {
		return Stream
			.concat(this.pools.values().stream().map(Supplier::get),
					this.forkJoinPools.values().stream().map(Supplier::get))
			.flatMap(List::stream)
			.filter((thread) -> !snapshot.activityOf(thread).isScheduledRun() && !snapshot.waitsForTheExit(thread))
			.anyMatch((thread) -> snapshot.isLaterWork(itemOn(thread, snapshot)));
	}

	/** Returns the name of the pool bean that has this thread. */
	Optional<String> poolOf(Thread thread) {
		return Stream.concat(this.pools.entrySet().stream(), this.forkJoinPools.entrySet().stream())
			.filter((pool) -> pool.getValue().get().contains(thread))
			.map(Map.Entry::getKey)
			.findFirst();
	}

	/** Returns the threads of one pool bean. */
	List<Thread> threadsOf(String bean) {
		return this.pools.getOrDefault(bean, this.forkJoinPools.getOrDefault(bean, List::of)).get();
	}

	public boolean belongsToAPoolBean(Thread thread) {
		return this.pools.values().stream().anyMatch((pool) -> pool.get().contains(thread));
	}

	private List<Thread> threads(WorkSnapshot snapshot) {
		Set<Thread> threads = new LinkedHashSet<>(this.areTheApplications.getAsBoolean() ? Threads.all() : List.of());
		this.pools.values().forEach((pool) -> threads.addAll(pool.get()));
		return threads.stream()
			.filter((thread) -> (thread != this.startingThread || isMainAtWork(snapshot)) && !Threads.isOwn(thread)
					&& !HookRegistry.isHookThread(thread) && !snapshot.isClaimed(thread))
			.toList();
	}

	private boolean isMainAtWork(WorkSnapshot snapshot) {
		return !snapshot.start.threadsAreLoops()
				&& snapshot.activityOf(this.startingThread).state() != ThreadActivity.State.PARKED;
	}

	@Override
	@SuppressWarnings("ReferenceEquality")
	public synchronized boolean noteStart(WorkSnapshot snapshot) {
		if (this.unreadAtStart == null) {
			List<Thread> unread = new ArrayList<>();
			for (Thread thread : threads(snapshot)) {
				ThreadActivity activity = snapshot.activityOf(thread);
				boolean onItsWay = snapshot.start.wasCutShort() && thread.getState() == Thread.State.RUNNABLE;
				if (activity == ThreadActivity.UNKNOWN) {
					unread.add(thread);
				}
				else if ((activity.isInApplication() || onItsWay) && !activity.isScheduledRun()) {
					this.fromStart.put(thread, activity.method());
				}
			}
			this.unreadAtStart = StartPhase.idsOf(unread);
		}
		this.fromStart.entrySet()
			.removeIf((noted) -> !noted.getValue().equals(ANY_METHOD)
					&& snapshot.activityOf(noted.getKey()) != ThreadActivity.UNKNOWN
					&& !isFromStart(noted.getKey(), snapshot));
		// A thread that was started for its method cannot go on to another.
		return this.fromStart.keySet()
			.stream()
			.anyMatch((thread) -> snapshot.activityOf(thread).origin() != ThreadActivity.Origin.OWN_THREAD);
	}

	private boolean isFromStart(Thread thread, WorkSnapshot snapshot) {
		ThreadActivity activity = snapshot.activityOf(thread);
		String method = this.fromStart.get(thread);
		return activity.isInApplication() && (ANY_METHOD.equals(method) || activity.method().equals(method)
				|| (activity.origin() == ThreadActivity.Origin.OWN_THREAD && (method != null
						|| (this.unreadAtStart != null && StartPhase.isAmong(thread, this.unreadAtStart)))));
	}

	/**
	 * Notes the scheduled runs that were under way when the wait began. Only those are
	 * awaited, since an active schedule would keep starting new ones.
	 */
	@Override
	public synchronized void update(WorkSnapshot snapshot) {
		Collection<Thread> before = (this.inScheduledRun != null) ? this.inScheduledRun : threads(snapshot);
		this.inScheduledRun = before.stream()
			.filter((thread) -> snapshot.activityOf(thread).isInApplication()
					&& snapshot.activityOf(thread).isScheduledRun())
			.collect(Collectors.toSet());
	}

	@Override
	public WorkKind kind() {
		return WorkKind.BACKGROUND;
	}

	@Override
	public synchronized List<WorkItem> items(WorkSnapshot snapshot) {
		List<WorkItem> items = new ArrayList<>();
		for (Thread thread : threads(snapshot)) {
			ThreadActivity activity = snapshot.activityOf(thread);
			if (activity.isInApplication() && (!activity.isScheduledRun() || this.inScheduledRun == null
					|| this.inScheduledRun.contains(thread))) {
				items.add(itemOn(thread, snapshot));
			}
		}
		return items;
	}

	private WorkItem itemOn(Thread thread, WorkSnapshot snapshot) {
		return (thread == this.startingThread) ? WorkItem.inBackground("main", thread, Nanos.NEVER)
				: WorkItem.inBackground("a background thread", thread,
						isFromStart(thread, snapshot) ? snapshot.start.end() : Nanos.NEVER);
	}

}
