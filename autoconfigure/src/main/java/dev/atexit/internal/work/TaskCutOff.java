package dev.atexit.internal.work;

import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.WeakHashMap;
import java.util.concurrent.ConcurrentSkipListMap;
import java.util.concurrent.atomic.LongAdder;
import java.util.stream.Stream;

import dev.atexit.internal.support.Nanos;
import dev.atexit.internal.support.Threads;
import dev.atexit.internal.support.Waits;

/**
 * Ends the tasks that the exit has given up on, and counts those that never ran. No other
 * class interrupts a task or takes one out of a queue.
 */
public final class TaskCutOff {

	private final WorkInFlight work;

	private final Set<Thread> interrupted = new HashSet<>();

	private final Map<String, LongAdder> refused = new ConcurrentSkipListMap<>();

	private final Set<Thread> senders = Collections.synchronizedSet(Collections.newSetFromMap(new WeakHashMap<>()));

	TaskCutOff(WorkInFlight work) {
		this.work = work;
	}

	/** Called on the thread whose task a stopped executor is refusing. */
	public void refusing(String executor) {
		this.refused.computeIfAbsent(executor, (name) -> new LongAdder()).increment();
		this.senders.add(Thread.currentThread());
	}

	boolean hadTaskRefused(Thread thread) {
		return this.senders.contains(thread);
	}

	/** Interrupts the tasks that have been cut off, and gives them a second to unwind. */
	void cutTasks(WaitLimits limits) {
		Map<TrackedSource, List<Thread>> threads = new HashMap<>();
		List<TaskQueue> emptied = new ArrayList<>();
		for (TrackedSource bean : this.work.beans()) {
			if (limits.hooksFollow() && isInTheWayOfHooks(bean)) {
				bean.queue().ifPresent(emptied::add);
				bean.queue().ifPresent(TaskQueue::drop);
				threads.put(bean, allTasks(bean));
			}
			else if (bean.isAboutToInterrupt()) {
				threads.put(bean, tasksThatTheBeanWouldInterrupt(bean));
			}
		}
		threads.replaceAll((bean, found) -> found.stream().filter(this.interrupted::add).toList());
		threads.values().forEach((found) -> found.forEach(Thread::interrupt));
		// Of a short reserve, the hooks keep four fifths.
		long until = Nanos.now() + Math.min(Waits.UNWINDING.toNanos(),
				(limits.deadline() != Nanos.NEVER) ? (limits.deadline() - limits.reserve()) / 5 : Nanos.NEVER);
		threads.forEach((bean, found) -> awaitEnd(bean, Set.copyOf(found), until));
		// A task may have handed another on as it unwound.
		emptied.forEach(TaskQueue::drop);
		threads.keySet().forEach((bean) -> bean.update(this.work.snapshot()));
	}

	/** The background wait drops nothing when it runs out by itself. */
	private boolean isInTheWayOfHooks(TrackedSource bean) {
		if (!bean.askExecutor((executor) -> bean.policy().ending() != Policy.Ending.CANCELS, false)) {
			return false;
		}
		Snapshot snapshot = this.work.snapshot();
		List<WorkItem> items = bean.abandoned(snapshot);
		return !items.isEmpty()
				&& (bean.setting().equals(WaitSettings.DEADLINE) || snapshot.hasAny(items, Kind::isAwaitedInFull));
	}

	private List<Thread> allTasks(TrackedSource bean) {
		Snapshot snapshot = this.work.snapshot();
		List<WorkItem> items = bean.items(snapshot).stream().filter((item) -> !snapshot.isExcused(item)).toList();
		return threadsOf(snapshot.only(items, (kind) -> kind != Kind.LOOP)).toList();
	}

	/**
	 * A task that its executor is going to interrupt unwinds better now, while the
	 * clients still run: it may have a lock to give back. That leaves out a task from the
	 * start, which may be a loop that a destroy method ends.
	 */
	private List<Thread> tasksThatTheBeanWouldInterrupt(TrackedSource bean) {
		Snapshot snapshot = this.work.snapshot();
		List<WorkItem> items = bean.abandoned(snapshot);
		if (items.stream().anyMatch((item) -> item.role() == WorkItem.Role.QUEUED_TASKS)) {
			return List.of(); // A freed thread would begin a queued task, only to be cut
								// off too.
		}
		return threadsOf(snapshot.only(items, (kind) -> kind == Kind.KNOWN_WORK || kind == Kind.TASK))
			.filter((thread) -> bean.askExecutor((executor) -> executor.interrupts(thread), false))
			.toList();
	}

	private static Stream<Thread> threadsOf(List<WorkItem> items) {
		return items.stream().flatMap((item) -> Stream.ofNullable(item.thread()));
	}

	private void awaitEnd(TrackedSource bean, Set<Thread> threads, long until) {
		Threads.await(
				() -> threads.isEmpty() || threadsOf(bean.items(this.work.snapshot())).noneMatch(threads::contains),
				until);
	}

	/** Called before each stop and destroy method, since any may empty a queue. */
	public void rememberQueues() {
		this.work.beans().forEach((bean) -> bean.queue().ifPresent(TaskQueue::remember));
	}

	/**
	 * Counts the tasks that never ran.
	 * @param processEnds whether that includes those that are still in a queue
	 */
	public List<LostTasks> lostTasks(WaitSettings settings, boolean processEnds) {
		List<LostTasks> lost = new ArrayList<>();
		for (TrackedSource bean : settings.awaitTasks() ? this.work.beans() : List.<TrackedSource>of()) {
			long count = bean.queue()
				.map((queue) -> queue.neverRan(processEnds))
				.orElseGet(() -> processEnds ? bean.askExecutor(ExecutorWork::queued, 0L) : 0L);
			if (count > 0) {
				lost.add(new LostTasks(bean.name(), count, false, bean.setting()));
			}
		}
		this.refused.forEach((executor, count) -> lost.add(new LostTasks(executor, count.sum(), true, "")));
		return lost;
	}

	/**
	 * The tasks of one executor that never ran.
	 *
	 * @param refused whether their senders got an exception; else they were queued
	 * @param setting what would have given them longer, if anything
	 */
	public record LostTasks(String executor, long count, boolean refused, String setting) {

	}

}
