package dev.atexit.internal.work;

import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.function.Supplier;

import dev.atexit.ExitRequestedException;
import dev.atexit.internal.support.Nanos;
import dev.atexit.internal.support.Threads;
import dev.atexit.internal.support.Waits;

/**
 * One wait for work. Each {@link #look} gives up on the work whose time has run out, and
 * says what is left. Known work and tasks come first, then the holds, and then the
 * background work. It is used by one thread.
 */
public final class WorkWait {

	private final long began = Nanos.now();

	private final WorkInFlight work;

	private final WaitSettings settings;

	private final Terms terms;

	/** Since when each source has been awaited without a break. */
	private final Map<TrackedSource, Long> awaitedSince = new HashMap<>();

	private long holdsRefusedAt = Nanos.NEVER;

	private long holdsClosed;

	private Duration backgroundLeft;

	/** When the last look was taken, if that one waited for background work. */
	private long inBackgroundSince = Nanos.NEVER;

	public WorkWait(WorkInFlight work, WaitSettings settings, Terms terms, Duration backgroundLeft) {
		this.work = work;
		this.settings = settings;
		this.terms = terms;
		this.backgroundLeft = backgroundLeft;
		this.holdsClosed = work.gate().closedDuringExit();
		work.waitBegins();
	}

	/** Returns what is left of the background wait, which the next wait may use. */
	public Duration backgroundLeft() {
		return this.backgroundLeft;
	}

	public Look look() {
		long now = Nanos.now();
		this.backgroundLeft = this.backgroundLeft.minusNanos(Math.max(0, now - this.inBackgroundSince));
		this.inBackgroundSince = Nanos.NEVER;
		// The holds come first, so a holder's last task is seen if its hold is not.
		List<WorkItem> holds = (this.holdsRefusedAt != Nanos.NEVER) ? followHolds() : List.of();
		WorkSnapshot snapshot = this.work.snapshot();
		Map<TrackedSource, List<WorkItem>> open = new LinkedHashMap<>();
		this.work.beans().forEach((bean) -> open.put(bean, openWorkOf(bean, snapshot)));
		open.put(this.work.holds, holds);
		snapshot.itemsOf(this.work.holds); // Their threads are no background threads.
		this.awaitedSince.keySet()
			.removeIf((source) -> open.getOrDefault(source, List.of()).stream().allMatch(WorkItem::isLoop));

		Look look = new Look();
		open.replaceAll((source, items) -> awaitInFull(source, items, snapshot, look));
		if (!look.awaited.isEmpty()) {
			return look;
		}
		if (this.holdsRefusedAt == Nanos.NEVER) {
			this.work.gate().refuseWith(this.terms.refusal());
			this.holdsRefusedAt = now;
			look.until = now;
			return look;
		}
		// Finding background threads takes every stack, so it is put off until now.
		open.put(this.work.background, openWorkOf(this.work.background, snapshot));
		open.forEach((source, items) -> awaitInBackground(source, items, snapshot, look));
		this.inBackgroundSince = look.awaited.isEmpty() ? Nanos.NEVER : now;
		open.values().forEach((items) -> noteLoops(items, snapshot, look));
		return look;
	}

	/** Returns the open holds. The tasks that their owners submit are not late. */
	private List<WorkItem> followHolds() {
		WorkSnapshot snapshot = this.work.snapshot();
		List<WorkItem> holds = new ArrayList<>(snapshot.openWorkOf(this.work.holds));
		this.work.losses()
			.passOver(this.work.holds, holds.stream()
				.filter(WorkItem::isLoop)
				.map((hold) -> new WorkItem(hold.id(), hold.name() + ", whose thread ended the application", null))
				.toList());
		// A worker goes on taking holds until it is told to stop.
		holds.removeIf((hold) -> hold.isLoop()
				|| (this.terms.workersFollow() && Threads.isOwn(Objects.requireNonNull(hold.thread()))));
		long closed = this.work.gate().closedDuringExit();
		if (!holds.isEmpty() || closed != this.holdsClosed) {
			this.holdsClosed = closed;
			this.work.waitBegins();
		}
		return holds;
	}

	/** Spring waits for the requests, and the workers have a step of their own. */
	private List<WorkItem> openWorkOf(TrackedSource source, WorkSnapshot snapshot) {
		this.work.losses().noteEndings(source, snapshot);
		ShutdownPolicy policy = source.policy();
		List<WorkItem> items = snapshot.openWorkOf(source);
		if (!this.settings.awaits(policy)) {
			this.work.losses().passOver(source, items);
			return items.stream().filter(WorkItem::isLoop).toList();
		}
		boolean awaitedElsewhere = policy.ending() == ShutdownPolicy.Ending.DRAINS
				|| policy.ending() == ShutdownPolicy.Ending.WORKS_UNTIL_TOLD;
		return awaitedElsewhere ? List.of() : items;
	}

	/** Returns the items that are still open afterwards. */
	private List<WorkItem> awaitInFull(TrackedSource source, List<WorkItem> items, WorkSnapshot snapshot, Look look) {
		List<WorkItem> inFull = items.stream().filter(WorkItem::isAwaitedInFull).toList();
		if (inFull.isEmpty()) {
			return items;
		}
		ShutdownPolicy policy = source.policy();
		// The time of the holds, and of their owners' tasks, begins with the refusal.
		long since = (this.holdsRefusedAt != Nanos.NEVER) ? this.holdsRefusedAt : this.began;
		Limit end = timeoutOf(source, since, snapshot)
			.or(this.terms.end().notBefore((source == this.work.holds) ? Nanos.plus(since, Waits.SHORT_WAIT) : 0));
		if (snapshot.time < end.time()) {
			look.await(inFull, end);
			return items;
		}
		look.givenUp.addAll((policy.waitsByItself() && !this.terms.hooksFollow())
				? this.work.losses().leaveToItsExecutor(source, items, snapshot, end.setting())
				: this.work.losses().giveUp(source, items, snapshot, end.setting()));
		return items.stream().filter(WorkItem::isLoop).toList();
	}

	private void awaitInBackground(TrackedSource source, List<WorkItem> items, WorkSnapshot snapshot, Look look) {
		List<WorkItem> background = items.stream().filter((item) -> !item.isLoop()).toList();
		if (background.isEmpty()) {
			return;
		}
		Limit end = Limit.after(snapshot.time, this.backgroundLeft, WaitSettings.BACKGROUND_WAIT)
			.or(timeoutOf(source, this.holdsRefusedAt, snapshot))
			.or(this.terms.end());
		if (snapshot.time < end.time()) {
			look.await(background, end);
			return;
		}
		// Late tasks may come from a worker, and the wait after the workers counts anew.
		List<WorkItem> lost = background.stream()
			.filter((item) -> !(this.terms.workersFollow() && item.kind() == WorkKind.LATE_TASK))
			.toList();
		look.givenUp.addAll(this.work.losses().giveUp(source, lost, snapshot, end.setting()));
	}

	/** An executor's own period runs only while that executor is awaited. */
	private Limit timeoutOf(TrackedSource source, long began, WorkSnapshot snapshot) {
		ShutdownPolicy policy = source.policy();
		return this.settings.timeoutOf(policy,
				policy.period().isZero() ? began : this.awaitedSince.computeIfAbsent(source, (key) -> snapshot.time));
	}

	/** A named loop that has been told to stop may be finishing its last item. */
	private void noteLoops(List<WorkItem> items, WorkSnapshot snapshot, Look look) {
		for (WorkItem item : items) {
			if (item.isLoop() && item.thread() != null && !snapshot.waitsForTheExit(item)) {
				look.loops.add(item);
				if (snapshot.time < this.terms.endForLoops() && snapshot.activityOf(item.thread()).namedLoop()) {
					look.until = Math.min(look.until, this.terms.endForLoops());
				}
			}
		}
	}

	/**
	 * What the exit allows one wait, and what comes after it.
	 *
	 * @param refusal makes what the gate throws once it is too late for a hold
	 */
	public record Terms(Limit end, long endForLoops, boolean workersFollow, boolean hooksFollow,
			Supplier<ExitRequestedException> refusal) {
	}

	/** What one look has found. */
	public static final class Look {

		public final List<WorkItem> awaited = new ArrayList<>();

		/** What it has just stopped waiting for. */
		public final List<WorkItem> givenUp = new ArrayList<>();

		public final List<WorkItem> loops = new ArrayList<>();

		private long until = Nanos.NEVER;

		private void await(List<WorkItem> items, Limit end) {
			this.awaited.addAll(items);
			this.until = Math.min(this.until, end.time());
		}

		/** Returns when the next look is due at the latest. */
		public long until() {
			return this.until;
		}

		public boolean isOver() {
			return this.awaited.isEmpty() && this.until == Nanos.NEVER;
		}

	}

}
