package dev.atexit.internal.exit;

import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Predicate;

import dev.atexit.internal.support.Nanos;
import dev.atexit.internal.support.Threads;

/** All the work that an exit knows of, and the threads that it must not wait for. */
public final class WorkInFlight {

	private static final Duration TIME_TO_FINISH = Duration.ofSeconds(1);

	private final Map<String, WorkSource> sources = new ConcurrentHashMap<>();

	private final Set<String> givenUp = ConcurrentHashMap.newKeySet();

	/** The beans that wait for their own tasks when they are destroyed. */
	final Set<String> leftToDestroy = ConcurrentHashMap.newKeySet();

	final Set<WorkItem> holdsGivenUp = ConcurrentHashMap.newKeySet();

	private final Map<String, Long> blockedSince = new ConcurrentHashMap<>();

	private final Set<Thread> excused = ConcurrentHashMap.newKeySet();

	private final Predicate<Thread> inSystemExit;

	private final Gate gate = new Gate((thread) -> isExcused(thread) || runsTask(thread));

	public WorkInFlight(Predicate<Thread> inSystemExit) {
		this.inSystemExit = inSystemExit;
	}

	public Gate gate() {
		return this.gate;
	}

	public void add(String bean, WorkSource source) {
		this.sources.put(bean, source);
	}

	public Optional<WorkSource> sourceOf(String bean) {
		return Optional.ofNullable(this.sources.get(bean));
	}

	/** Returns the beans whose work is still worth waiting for. */
	Map<String, WorkSource> sources() {
		Map<String, WorkSource> open = new TreeMap<>(this.sources);
		open.keySet().removeAll(this.givenUp);
		return open;
	}

	public void giveUp(String bean) {
		this.givenUp.add(bean);
	}

	/** Notes a thread that closes the context, or itself waits for the exit. */
	public void excuse(Thread thread) {
		this.excused.add(thread);
	}

	boolean isExcused(Thread thread) {
		return this.excused.contains(thread) || this.inSystemExit.test(thread);
	}

	private boolean runsTask(Thread thread) {
		return sources().values()
			.stream()
			.flatMap((source) -> source.items().stream())
			.anyMatch((item) -> item.thread() == thread);
	}

	/**
	 * Returns, once, what a bean still has left after a moment. Work that is finishing
	 * has a second, unless the caller is interrupted.
	 */
	public List<WorkItem> lastItemsOf(String bean) {
		if (!this.sources.containsKey(bean) || !this.givenUp.add(bean)) {
			return List.of();
		}
		long until = Nanos.in(TIME_TO_FINISH);
		if (Threads.await(() -> allOf(bean).isEmpty(), Nanos.in(Budget.MOMENT))) {
			return List.of();
		}
		awaitFinishing(bean, until);
		return allOf(bean);
	}

	private void awaitFinishing(String bean, long until) {
		while (!finishingOf(bean).isEmpty() && Nanos.now() < until && !Thread.currentThread().isInterrupted()) {
			Threads.sleep(Nanos.in(Threads.TICK));
		}
	}

	/** Reads in the order in which work moves on, so that none is missed. */
	private List<WorkItem> allOf(String bean) {
		List<WorkItem> all = new ArrayList<>(itemsOf(bean));
		all.addAll(finishingOf(bean));
		return all;
	}

	private List<WorkItem> finishingOf(String bean) {
		return awaitable(sourceOf(bean).map(WorkSource::finishing).orElse(List.of()));
	}

	/** Returns a bean's work, bar that of excused threads. */
	public List<WorkItem> itemsOf(String bean) {
		return awaitable(sourceOf(bean).map(WorkSource::items).orElse(List.of()));
	}

	/** Returns all open holds, also those of excused threads. */
	List<WorkItem> holds() {
		return this.gate.holds()
			.stream()
			.map((hold) -> new WorkItem("the hold '" + hold.name() + "'", hold.thread()))
			.toList();
	}

	List<WorkItem> awaitable(List<WorkItem> items) {
		return items.stream().filter((item) -> item.thread() == null || !isExcused(item.thread())).toList();
	}

	/**
	 * Tells whether all that a bean has left is the work of excused threads, and what is
	 * queued behind them. It must have been so for a moment, since a reply that has just
	 * ended may still be on its way out.
	 */
	public boolean isBlocked(String bean) {
		List<WorkItem> all = sourceOf(bean).map(WorkSource::items).orElse(List.of());
		List<WorkItem> rest = awaitable(all);
		if (rest.size() == all.size() || !rest.stream().allMatch(WorkItem::queued)) {
			this.blockedSince.remove(bean);
			return false;
		}
		return Nanos.now() >= Nanos.plus(this.blockedSince.computeIfAbsent(bean, (key) -> Nanos.now()), Budget.MOMENT);
	}

	/** Tells whether there is work that knows of the exit, and so needs no JVM hook. */
	boolean isStopping() {
		return !awaitable(holds()).isEmpty() || sources().values()
			.stream()
			.anyMatch((source) -> source.kind() == WorkSource.Kind.STOPPING && !awaitable(source.items()).isEmpty());
	}

	void exiting() {
		this.sources.values().forEach(WorkSource::exiting);
	}

}
