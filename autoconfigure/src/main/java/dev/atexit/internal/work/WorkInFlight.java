package dev.atexit.internal.work;

import java.lang.ref.ReferenceQueue;
import java.time.Duration;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ConcurrentSkipListSet;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.BiConsumer;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.stream.Stream;

import dev.atexit.internal.support.Nanos;
import dev.atexit.internal.support.Threads;

/** All the work that an exit knows of, and the threads that it must not wait for. */
public final class WorkInFlight {

	/**
	 * The longest time that one snapshot may spend reading stacks while the application
	 * runs.
	 */
	private static final Duration READING_TIME = Duration.ofSeconds(1);

	private final Set<TrackedSource> beans = new ConcurrentSkipListSet<>(
			Comparator.<TrackedSource, String>comparing((source) -> source.name)
				.thenComparingLong((source) -> source.number));

	/**
	 * Keeps the newest source of each name. An older one lasts as long as its executor.
	 */
	private final Map<String, WorkSource> newest = new ConcurrentHashMap<>();

	private final ReferenceQueue<WorkSource> gone = new ReferenceQueue<>();

	private final AtomicLong added = new AtomicLong();

	private final Set<String> unwatched = new ConcurrentSkipListSet<>();

	private final Set<Thread> waitingForTheExit = ConcurrentHashMap.newKeySet();

	private final Gate gate = new Gate((thread) -> waitsForTheExit(thread) || isAwaitedByASource(thread));

	private final LossRecorder losses = new LossRecorder();

	private final LostTasks lostTasks = new LostTasks(this);

	private final BackgroundThreads backgroundThreads = new BackgroundThreads(this.lostTasks);

	private final AtomicLong waitBegan = new AtomicLong(Nanos.NEVER);

	private final Function<List<StackTraceElement>, ThreadActivity> reader;

	private final BiConsumer<String, Throwable> warnings;

	private volatile boolean refreshFailed;

	private boolean countsRefusals;

	public final TrackedSource holds;

	/** It is asked last, since it has the threads that no other source has claimed. */
	public final TrackedSource background;

	/**
	 * Created on the thread that starts the application.
	 * @param reader tells from a stack what its thread is doing
	 */
	public WorkInFlight(Function<List<StackTraceElement>, ThreadActivity> reader,
			BiConsumer<String, Throwable> warnings) {
		this.reader = reader;

		this.warnings = warnings;
		this.holds = track("ExitGate", WorkKind.KNOWN_WORK, this.gate);
		this.background = track("background threads", WorkKind.BACKGROUND, this.backgroundThreads);
	}

	private TrackedSource track(String name, WorkKind kind, WorkSource source) {
		return new TrackedSource(name, kind, this.added.incrementAndGet(), source, this.gone,
				(failure) -> this.warnings.accept("'" + name
						+ "' threw an exception when it was asked for its work, so the exit does not wait for it",
						failure));
	}

	/**
	 * Adds a source, which may be a {@link WorkControl} and a {@link TaskQueue} too.
	 * @param kind the usual kind of its work; {@code LOOP} if none of it is ever awaited
	 */
	public synchronized TrackedSource add(String bean, WorkKind kind, WorkSource source) {
		for (Object collected = this.gone.poll(); collected != null; collected = this.gone.poll()) {
			this.beans.remove((TrackedSource) collected);
		}
		TrackedSource tracked = track(bean, kind, source);
		this.newest.put(bean, source);
		this.beans.add(tracked);
		if (this.countsRefusals) {
			tracked.tell(WorkControl.class, (executor) -> executor.countRefusals(this.lostTasks));
		}
		return tracked;
	}

	/**
	 * Counts the tasks that stopped executors refuse, also those that are added later.
	 */
	public synchronized void countRefusals() {
		this.countsRefusals = true;
		control((executor) -> executor.countRefusals(this.lostTasks));
	}

	/** Notes an executor bean whose queue and virtual threads the exit cannot see. */
	public void cannotWatch(String bean) {
		this.unwatched.add(bean);
	}

	public List<String> unwatched() {
		return List.copyOf(this.unwatched);
	}

	public List<TrackedSource> beans() {
		return List.copyOf(this.beans);
	}

	public List<TrackedSource> sourcesOf(String bean) {
		return this.beans.stream().filter((source) -> source.name.equals(bean)).toList();
	}

	/** Returns a bean's work that has not been given up on, with its true kinds. */
	public List<WorkItem> openWorkOf(String bean, WorkSnapshot snapshot) {
		return sourcesOf(bean).stream().flatMap((source) -> snapshot.openWorkOf(source).stream()).toList();
	}

	/** Takes one step of the exit for every source that has such a step. */
	public void control(Consumer<WorkControl> step) {
		this.beans.forEach((bean) -> bean.tell(WorkControl.class, step));
	}

	public LossRecorder losses() {
		return this.losses;
	}

	public Gate gate() {
		return this.gate;
	}

	public BackgroundThreads backgroundThreads() {
		return this.backgroundThreads;
	}

	public LostTasks lostTasks() {
		return this.lostTasks;
	}

	/**
	 * Returns a snapshot for an exit, which may stop all threads to read their stacks.
	 */
	public WorkSnapshot snapshot() {
		return snapshot(Stacks.forExit(this.reader));
	}

	/**
	 * Returns one that does not disturb the running application, and may miss threads.
	 */
	public WorkSnapshot snapshotWhileRunning() {
		long until = Nanos.in(READING_TIME);
		return snapshot(Stacks.whileRunning(this.reader, () -> Nanos.now() < until));
	}

	private WorkSnapshot snapshot(Stacks stacks) {
		return new WorkSnapshot(this.waitBegan.get(), this.refreshFailed, this.losses.ledger(), stacks,
				this::waitsForTheExit);
	}

	/**
	 * Lets the tasks that were submitted so far count in full, and later ones as late.
	 */
	public void waitBegins() {
		long now = Nanos.now();
		this.waitBegan.updateAndGet((last) -> (last == Nanos.NEVER) ? now : Math.max(now, last + 1));
	}

	public void refreshFails() {
		this.refreshFailed = true;
	}

	/** Notes a thread that closes the context, or itself waits for the exit. */
	public void markWaitingForTheExit(Thread thread) {
		this.waitingForTheExit.add(thread);
	}

	public boolean waitsForTheExit(Thread thread) {
		return this.waitingForTheExit.contains(thread) || Threads.isInSystemExit(thread);
	}

	private boolean isAwaitedByASource(Thread thread) {
		WorkSnapshot snapshot = snapshot();
		return this.beans.stream()
			.anyMatch((source) -> snapshot.itemsOf(source)
				.stream()
				.anyMatch((item) -> item.thread() == thread && snapshot.ledger.givenUp(source, item) == null));
	}

	/** Returns the threads that the beans have work on. */
	public Stream<Thread> threads(WorkSnapshot snapshot) {
		return this.beans.stream().flatMap((source) -> WorkItem.threadsOf(snapshot.itemsOf(source)));
	}

	/** Notes which of the work that was given up on has ended since. */
	public void noteEndings() {
		WorkSnapshot snapshot = snapshot();
		this.beans.forEach((bean) -> this.losses.noteEndings(bean, snapshot));
		this.losses.noteEndings(this.background, snapshot);
	}

}
