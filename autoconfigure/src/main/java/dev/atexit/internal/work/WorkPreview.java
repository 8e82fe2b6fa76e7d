package dev.atexit.internal.work;

import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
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
		List<Source> sources = new ArrayList<>();
		Stream.concat(this.work.beans().stream(), Stream.of(this.work.holds, this.work.background))
			.filter((tracked) -> tracked.source().kind() != null && !this.work.unwatched.contains(tracked.name()))
			.forEach((tracked) -> sources.add(describe(tracked.name(), tracked.source(), snapshot)));
		this.work.unwatched.forEach((bean) -> sources.add(unwatched(bean)));
		return sources;
	}

	private static Source unwatched(String bean) {
		return new Source(bean, null, 0, 0, Duration.ZERO, List.of());
	}

	private Source describe(String name, WorkSource source, WorkSnapshot snapshot) {
		try {
			List<WorkItem> items = source.items(snapshot).stream().filter((item) -> !item.isQueue()).toList();
			items.forEach(snapshot::claim);
			// The caller's own request is no work that an exit would wait for.
			long running = items.stream().filter((item) -> item.thread() != Thread.currentThread()).count();
			return new Source(name, source.kind(),
					(source instanceof ExecutorWork executor) ? Math.max(running, executor.active()) : running,
					(source instanceof ExecutorWork executor) ? executor.queued() : 0, waitFor(source),
					snapshot.loopEntries(snapshot.only(
							items.stream().filter((item) -> item.thread() != Thread.currentThread()).toList(),
							(kind) -> kind != WorkKind.KNOWN_WORK && kind != WorkKind.LOOP)));
		}
		catch (RuntimeException | LinkageError ex) {
			return unwatched(name);
		}
	}

	private Duration waitFor(WorkSource source) {
		ShutdownPolicy policy = source.policy();
		// Spring itself waits for a server, and for a pool that is not set to wait later.
		boolean springWaits = policy.ending() == ShutdownPolicy.Ending.DRAINS
				|| (policy.ending() == ShutdownPolicy.Ending.INTERRUPTS_FIRST && source instanceof PoolWork);
		if (springWaits || source instanceof Gate) {
			return shortest(this.settings.phaseTimeout(), this.cut);
		}
		if (policy.ending() == ShutdownPolicy.Ending.CANCELS
				|| (!this.settings.awaitTasks() && policy.followsAwaitTasks())) {
			return Duration.ZERO;
		}
		if (source.kind() == WorkKind.BACKGROUND) {
			return shortest(this.settings.backgroundWait(), this.cut);
		}
		return shortest(
				policy.period().isZero() ? shortest(this.settings.phaseTimeout(), this.deadline) : policy.period(),
				this.cut);
	}

	private static Duration shortest(Duration time, Duration limit) {
		return (limit.isZero() || time.compareTo(limit) < 0) ? time : limit;
	}

	/**
	 * One source of work.
	 *
	 * @param kind null for an executor bean that the exit cannot watch
	 * @param longestWait how long an exit would wait for its work at most
	 * @param loopEntries the {@code atexit.loops} entries for work that would be awaited
	 */
	public record Source(String name, @Nullable WorkKind kind, long running, long queued, Duration longestWait,
			List<String> loopEntries) {

	}

}
