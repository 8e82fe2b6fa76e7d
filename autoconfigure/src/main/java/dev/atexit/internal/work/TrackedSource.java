package dev.atexit.internal.work;

import java.time.Duration;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.stream.Collectors;

import org.jspecify.annotations.Nullable;

/**
 * One source, with what the exit has given up on and how long it has waited for it. If
 * the source throws, a warning is logged and the source is not asked again.
 */
public final class TrackedSource {

	private final String name;

	private final WorkSource source;

	private final Consumer<Throwable> onFailure;

	/** The work that has been given up on, for as long as it is there. */
	private final Set<Object> givenUp = ConcurrentHashMap.newKeySet();

	private volatile boolean broken;

	private volatile @Nullable ShutdownPolicy policy;

	private volatile Duration waited = Duration.ZERO;

	/**
	 * The setting that would have given the work more time. It is null until the exit
	 * gives up on some of the work.
	 */
	private volatile @Nullable String setting;

	TrackedSource(String name, WorkSource source, Consumer<Throwable> onFailure) {
		this.name = name;
		this.source = source;
		this.onFailure = onFailure;
	}

	String name() {
		return this.name;
	}

	WorkSource source() {
		return this.source;
	}

	<T> T ask(Function<WorkSource, T> question, T otherwise) {
		try {
			return this.broken ? otherwise : question.apply(this.source);
		}
		catch (RuntimeException | LinkageError ex) {
			this.broken = true;
			this.onFailure.accept(ex);
			return otherwise;
		}
	}

	public <T> T askExecutor(Function<ExecutorWork, T> question, T otherwise) {
		return ask((source) -> (source instanceof ExecutorWork executor) ? question.apply(executor) : otherwise,
				otherwise);
	}

	void tell(Consumer<WorkSource> call) {
		ask((source) -> {
			call.accept(source);
			return true;
		}, false);
	}

	public Optional<TaskQueue> queue() {
		return askExecutor((executor) -> Optional.ofNullable(executor.queue()), Optional.empty());
	}

	/**
	 * Notes which work the source has accepted so far. Work that it accepts from now on
	 * is marked as {@link WorkItem#backgroundWaitOnly}.
	 */
	public void markAccepted() {
		tell(WorkSource::markAccepted);
	}

	/** Notes what has changed. Called by a thread that is waiting for this source. */
	public void update(WorkSnapshot snapshot) {
		tell((source) -> source.update(snapshot));
		if (!this.givenUp.isEmpty()) {
			this.givenUp.retainAll(ask((source) -> source.items(snapshot), List.<WorkItem>of()).stream()
				.map(WorkItem::identity)
				.collect(Collectors.toSet()));
		}
	}

	/**
	 * Returns the policy as it was when the exit first asked for it, and so before the
	 * exit shortened the bean's period.
	 */
	public ShutdownPolicy policy() {
		ShutdownPolicy known = this.policy;
		if (known == null) {
			known = ask(WorkSource::policy, ShutdownPolicy.NONE);
			this.policy = known;
		}
		return known;
	}

	long backlogProgress() {
		return askExecutor(ExecutorWork::backlogProgress, 0L);
	}

	public List<WorkItem> items(WorkSnapshot snapshot) {
		List<WorkItem> items = ask((source) -> source.items(snapshot), List.of());
		items.forEach(snapshot::claim);
		return items;
	}

	/** Returns the work that has not been given up on. */
	List<WorkItem> notGivenUp(WorkSnapshot snapshot) {
		return items(snapshot).stream().filter((item) -> !this.givenUp.contains(item.identity())).toList();
	}

	/** Returns the work that may still be waited for. */
	public List<WorkItem> open(WorkSnapshot snapshot) {
		return notGivenUp(snapshot).stream().filter((item) -> !snapshot.waitsForTheExit(item)).toList();
	}

	/** Returns that work without its loops. */
	public List<WorkItem> openWithoutLoops(WorkSnapshot snapshot) {
		return snapshot.only(open(snapshot), (kind) -> kind != WorkKind.LOOP);
	}

	/** Tells whether none of its work can end, because its threads wait for the exit. */
	public boolean isBlocked(WorkSnapshot snapshot) {
		List<WorkItem> items = items(snapshot);
		return items.stream().anyMatch(snapshot::waitsForTheExit) && items.stream()
			.allMatch((item) -> snapshot.waitsForTheExit(item) || snapshot.cannotEndByItself(item));
	}

	/**
	 * Stops waiting for this work, and sorts it for the report. Queued tasks are left
	 * out, since they may yet run, and are counted at the end if they have not.
	 * @param setting what would have given it longer
	 */
	public AbandonedWork giveUp(List<WorkItem> items, WorkSnapshot snapshot, String setting) {
		List<WorkItem> lost = passOver(items, snapshot);
		if (lost.isEmpty()) {
			return AbandonedWork.NONE;
		}
		this.setting = Objects.requireNonNullElse(this.setting, setting);
		Map<Boolean, List<WorkItem>> cutOff = lost.stream()
			.collect(Collectors.partitioningBy((item) -> snapshot.kindBeforeStackCheck(item).isAwaitedInFull()));
		// If more tasks are queued, the running ones have probably just run out of time,
		// so they are not suggested as loops.
		boolean hasQueue = lost.stream().anyMatch((item) -> item.role() == WorkItem.Role.QUEUED_TASKS);
		return new AbandonedWork(Objects.requireNonNull(cutOff.get(true)), Objects.requireNonNull(cutOff.get(false)),
				hasQueue ? List.of() : snapshot.loopEntries(lost));
	}

	/** Stops waiting for this work, and returns the items that are not loops. */
	List<WorkItem> passOver(List<WorkItem> items, WorkSnapshot snapshot) {
		List<WorkItem> lost = snapshot.only(items, (kind) -> kind != WorkKind.LOOP);
		lost.forEach((item) -> this.givenUp.add(item.identity()));
		return lost;
	}

	/** Returns the setting that would have given its work longer, if there is one. */
	String setting() {
		return Objects.requireNonNullElse(this.setting, policy().setting());
	}

	public boolean wasCutByDeadline() {
		return WaitSettings.DEADLINE.equals(this.setting);
	}

	/** Tells whether it has work, and all of that is loops that the user has named. */
	public boolean hasOnlyNamedLoops(WorkSnapshot snapshot) {
		List<WorkItem> items = items(snapshot);
		return !items.isEmpty() && items.stream()
			.allMatch(
					(item) -> snapshot.activityOf(item.thread()).namedLoop() && snapshot.kindOf(item) == WorkKind.LOOP);
	}

	/** Returns the work that has been given up on, and is still there. */
	public List<WorkItem> abandoned(WorkSnapshot snapshot) {
		return this.givenUp.isEmpty() ? List.of()
				: items(snapshot).stream().filter((item) -> this.givenUp.contains(item.identity())).toList();
	}

	/**
	 * Tells whether the bean's destruction would interrupt its tasks with no more wait.
	 */
	public boolean isAboutToInterrupt() {
		ShutdownPolicy.Ending ending = policy().ending();
		return ending == ShutdownPolicy.Ending.INTERRUPTS_FIRST
				|| (ending == ShutdownPolicy.Ending.INTERRUPTS_LAST && this.waited.compareTo(policy().period()) >= 0);
	}

	void addWait(Duration time) {
		this.waited = this.waited.plus(time);
	}

	Duration waited() {
		return this.waited;
	}

	/** Takes the time that the exit has waited off the bean's own period. */
	void shortenPeriod() {
		if (!this.waited.isZero() && !policy().period().isZero()) {
			askExecutor((executor) -> {
				executor.shortenPeriod(periodLeft());
				return true;
			}, false);
		}
	}

	/** Returns what the exit's wait has left of the bean's period. */
	public Duration periodLeft() {
		// To a bean, zero would mean that it has no period, and so no interrupt after it.
		return Collections.max(List.of(policy().period().minus(this.waited), Duration.ofMillis(1)));
	}

}
