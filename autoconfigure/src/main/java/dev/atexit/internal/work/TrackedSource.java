package dev.atexit.internal.work;

import java.time.Duration;
import java.util.Collections;
import java.util.List;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.function.Function;

import org.jspecify.annotations.Nullable;

/**
 * One source, with how long the exit has waited for it. If the source throws, a warning
 * is logged and the source is not asked again.
 */
public final class TrackedSource {

	private final String name;

	private final WorkSource source;

	private final Consumer<Throwable> onFailure;

	private volatile boolean broken;

	private volatile boolean hadABacklog;

	private volatile @Nullable ShutdownPolicy policy;

	private volatile Duration waited = Duration.ZERO;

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
	public void markAccepted(WorkSnapshot snapshot) {
		tell((source) -> source.markAccepted(snapshot));
	}

	void update(WorkSnapshot snapshot) {
		tell((source) -> source.update(snapshot));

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

	long backlogProgress(WorkSnapshot snapshot) {
		return askExecutor((executor) -> executor.backlogProgress(snapshot), 0L);
	}

	public List<WorkItem> items(WorkSnapshot snapshot) {
		return snapshot.once(this, () -> {
			List<WorkItem> items = ask((source) -> source.items(snapshot), List.of());
			items.forEach(snapshot::claim);
			return items;
		});
	}

	/** Returns the work that has not been given up on. */
	List<WorkItem> notGivenUp(WorkSnapshot snapshot) {
		return items(snapshot).stream().filter((item) -> !snapshot.ledger.isGivenUp(this, item)).toList();
	}

	/** Returns the work that may still be waited for. */
	public List<WorkItem> open(WorkSnapshot snapshot) {
		this.hadABacklog = hasHadABacklog(snapshot);
		return notGivenUp(snapshot).stream().filter((item) -> !snapshot.waitsForTheExit(item)).toList();
	}

	/** Tells whether tasks wait for a thread now, or have done so during the exit. */
	boolean hasHadABacklog(WorkSnapshot snapshot) {
		return this.hadABacklog || items(snapshot).stream().anyMatch(WorkItem::isQueue);
	}

	/** Returns that work without its loops. */
	public List<WorkItem> openWithoutLoops(WorkSnapshot snapshot) {
		return snapshot.only(open(snapshot), (kind) -> kind != WorkKind.LOOP);
	}

	/** Tells whether none of its work can end, because its threads wait for the exit. */
	public boolean isBlocked(WorkSnapshot snapshot) {
		List<WorkItem> items = items(snapshot);
		return items.stream().anyMatch(snapshot::waitsForTheExit)
				&& items.stream().allMatch((item) -> snapshot.waitsForTheExit(item) || snapshot.cannotEndByItself(item))
				&& !(items.stream().anyMatch(WorkItem::isQueue)
						&& askExecutor((executor) -> executor.hasIdleThread(snapshot), false));
	}

	public boolean wasCutByDeadline(WorkSnapshot snapshot) {
		return snapshot.ledger.limitOf(this).equals(Optional.of(WaitSettings.DEADLINE));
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
		return snapshot.ledger.entries().noneMatch((entry) -> entry.isOpenIn(this)) ? List.of()
				: items(snapshot).stream().filter((item) -> snapshot.ledger.isGivenUp(this, item)).toList();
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
