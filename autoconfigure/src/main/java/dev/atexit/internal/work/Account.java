package dev.atexit.internal.work;

import java.time.Duration;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.stream.Collectors;

import org.jspecify.annotations.Nullable;

/**
 * The exit's dealings with one source: what it has given up on, and how long it has
 * waited. A source that throws costs a warning, and is not asked again.
 */
public final class Account {

	private final WorkSource source;

	private final Consumer<Throwable> onFailure;

	/** The work that has been given up on, for as long as it is there. */
	private final Set<WorkItem> settled = ConcurrentHashMap.newKeySet();

	private volatile boolean broken;

	private volatile @Nullable Policy policy;

	private volatile Duration waited = Duration.ZERO;

	Account(WorkSource source, Consumer<Throwable> onFailure) {
		this.source = source;
		this.onFailure = onFailure;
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

	void tell(Consumer<WorkSource> news) {
		ask((source) -> {
			news.accept(source);
			return true;
		}, false);
	}

	/** Notes that all that the source has accepted so far is owed. */
	public void owe() {
		tell(WorkSource::owe);
	}

	public Policy policy() {
		Policy known = this.policy;
		if (known == null) {
			known = ask(WorkSource::policy, Policy.NONE);
			this.policy = known;
		}
		return known;
	}

	List<WorkItem> items(Look look) {
		List<WorkItem> items = ask((source) -> source.items(look), List.of());
		items.forEach(look::claim);
		return items;
	}

	/** Returns the work that has not been given up on. */
	List<WorkItem> unsettled(Look look) {
		List<WorkItem> items = items(look);
		if (this.settled.isEmpty()) {
			return items;
		}
		this.settled.retainAll(items.stream().map(WorkItem::identity).collect(Collectors.toSet()));
		return items.stream().filter((item) -> !this.settled.contains(item.identity())).toList();
	}

	/** Returns the work that may still be waited for. */
	public List<WorkItem> open(Look look) {
		return unsettled(look).stream().filter((item) -> !look.isExcused(item)).toList();
	}

	/** Tells whether none of its work can end, because its threads wait for the exit. */
	public boolean isBlocked(Look look) {
		List<WorkItem> items = items(look);
		return items.stream()
			.allMatch((item) -> item.role() == WorkItem.Role.QUEUED || look.isExcused(item)
					|| (look.start.includes(item) && look.kindOf(item) == Kind.STANDING))
				&& items.stream().anyMatch(look::isExcused);
	}

	/** Stops waiting for this work, and sorts it for the report. */
	public Leftovers giveUp(List<WorkItem> items, Look look) {
		if (items.isEmpty()) {
			return Leftovers.NONE;
		}
		Map<Kind, List<WorkItem>> kinds = items.stream().collect(Collectors.groupingBy(look::kindOf));
		kinds.remove(Kind.STANDING);
		kinds.values().forEach((lost) -> lost.forEach((item) -> this.settled.add(item.identity())));
		return new Leftovers(kinds.getOrDefault(Kind.OWED, List.of()), kinds.getOrDefault(Kind.UNCERTAIN, List.of()));
	}

	/** Returns the work that has been given up on, and is still there. */
	List<WorkItem> abandoned(Look look) {
		return this.settled.isEmpty() ? List.of()
				: items(look).stream().filter((item) -> this.settled.contains(item.identity())).toList();
	}

	/**
	 * Tells whether the bean's destruction would interrupt its tasks with no more wait.
	 */
	boolean isAboutToInterrupt() {
		Policy.Ending ending = policy().ending();
		return ending == Policy.Ending.INTERRUPTS_FIRST
				|| (ending == Policy.Ending.INTERRUPTS_LAST && this.waited.compareTo(policy().period()) >= 0);
	}

	void addWait(long nanos) {
		this.waited = this.waited.plusNanos(nanos);
	}

	Duration waited() {
		return this.waited;
	}

	/** Returns what the exit's wait has left of the bean's period. */
	public Duration periodLeft() {
		// To a bean, zero would mean that it has no period, and so no interrupt after it.
		return Collections.max(List.of(policy().period().minus(this.waited), Duration.ofMillis(1)));
	}

}
