package dev.atexit.internal.work;

import java.time.Duration;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;

import org.jspecify.annotations.Nullable;

/**
 * Says what an exit would wait for if it began now. It changes nothing, and it reads
 * stacks one at a time, so as not to disturb the running application.
 *
 * @param deadline when the wait for tasks ends; zero for never
 * @param cut when all work is cut off to make room for hooks; zero for never
 */
public record WorkPreview(WorkInFlight work, WaitSettings settings, Duration deadline, Duration cut) {

	public List<Source> sources() {
		WorkSnapshot snapshot = this.work.snapshotWhileRunning();
		Map<TrackedSource, List<WorkItem>> running = new LinkedHashMap<>();
		List<Source> unwatched = new ArrayList<>();
		this.work.unwatched.forEach((bean) -> unwatched.add(unwatched(bean)));
		for (TrackedSource tracked : Stream
			.concat(this.work.beans().stream(), Stream.of(this.work.holds, this.work.background))
			.toList()) {
			try {
				if (tracked.source().kind() != null && !this.work.unwatched.contains(tracked.name())) {
					// Asking the source itself keeps a failure here from ending its part
					// in the exit.
					List<WorkItem> items = tracked.source().items(snapshot);
					items.forEach(snapshot::claim);
					snapshot.once(tracked, () -> items);
					// The caller's own request is no work that an exit would wait for.
					running.put(tracked,
							items.stream()
								.filter((item) -> !item.isQueue() && item.thread() != Thread.currentThread())
								.collect(Collectors.toCollection(ArrayList::new)));
				}
			}
			catch (RuntimeException | LinkageError ex) {
				snapshot.once(tracked, List::of);
				unwatched.add(unwatched(tracked.name()));
			}
		}
		giveEachPoolItsThreads(running);
		return Stream
			.concat(running.entrySet().stream().map((source) -> describe(source.getKey(), source.getValue(), snapshot)),
					unwatched.stream())
			.toList();
	}

	/** To the exit, the tasks of a pool that is not Spring's are background threads. */
	private void giveEachPoolItsThreads(Map<TrackedSource, List<WorkItem>> running) {
		List<WorkItem> background = running.getOrDefault(this.work.background, new ArrayList<>());
		running.forEach((pool, items) -> {
			Set<Thread> threads = new HashSet<>(this.work.otherThreads().threadsOf(pool.name()));
			items.addAll(background.stream().filter((item) -> threads.contains(item.thread())).toList());
			background.removeIf((item) -> threads.contains(item.thread()));
		});
	}

	private static Source unwatched(String bean) {
		return new Source(bean, null, 0, 0, Duration.ZERO, List.of());
	}

	private Source describe(TrackedSource tracked, List<WorkItem> items, WorkSnapshot snapshot) {
		WorkSource source = tracked.source();
		try {
			return new Source(tracked.name(), source.kind(),
					(source instanceof ExecutorWork executor) ? Math.max(items.size(), executor.active())
							: items.size(),
					(source instanceof ExecutorWork executor) ? executor.queued() : 0, waitFor(source),
					snapshot.loopEntries(
							snapshot.only(items, (kind) -> kind != WorkKind.KNOWN_WORK && kind != WorkKind.LOOP)));
		}
		catch (RuntimeException | LinkageError ex) {
			return unwatched(tracked.name());
		}
	}

	private @Nullable Duration waitFor(WorkSource source) {
		ShutdownPolicy policy = source.policy();
		// Spring itself waits for a server, and for a pool that is not set to wait later.
		boolean springWaits = policy.ending() == ShutdownPolicy.Ending.DRAINS
				|| (policy.ending() == ShutdownPolicy.Ending.INTERRUPTS_FIRST && source instanceof PoolWork);
		if (springWaits || source instanceof Gate) {
			return shortest(this.settings.phaseTimeout().plus(policy.period()), this.cut);
		}
		if (policy.ending() == ShutdownPolicy.Ending.CANCELS
				|| (!this.settings.awaitTasks() && policy.followsAwaitTasks())) {
			return Duration.ZERO;
		}
		if (source.kind() == WorkKind.BACKGROUND) {
			return inBackground((source instanceof PoolBacklog pool) ? pool.ownWait.get() : Duration.ZERO);
		}
		return shortest(
				policy.period().isZero() ? shortest(this.settings.phaseTimeout(), this.deadline) : policy.period(),
				this.cut);
	}

	/**
	 * The background wait is shared, and any pool's backlog starts it anew, up to the
	 * deadline.
	 */
	private @Nullable Duration inBackground(Duration ownWait) {
		boolean startsAnew = !this.settings.backgroundWait().isZero()
				&& this.work.beans().stream().anyMatch((bean) -> bean.source().kind() == WorkKind.BACKGROUND);
		if (startsAnew && this.deadline.isZero()) {
			return null;
		}
		return shortest((startsAnew ? this.deadline : this.settings.backgroundWait()).plus(ownWait), this.cut);
	}

	private static Duration shortest(Duration time, Duration limit) {
		return (limit.isZero() || time.compareTo(limit) < 0) ? time : limit;
	}

	/**
	 * One source of work.
	 *
	 * @param kind null for an executor bean that the exit cannot watch
	 * @param longestWait how long an exit would wait for its work at most; null for no
	 * limit
	 * @param loopEntries the {@code atexit.loops} entries for work that would be awaited
	 */
	public record Source(String name, @Nullable WorkKind kind, long running, long queued,
			@Nullable Duration longestWait, List<String> loopEntries) {

	}

}
