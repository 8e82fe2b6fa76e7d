package dev.atexit.internal.work;

import java.util.Collections;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;

import dev.atexit.internal.support.Polling;

/**
 * Interrupts tasks that a wait has given up on, and drops them from their queue. It does
 * so only on Spring's own executors, since the application may yet store the queue of any
 * other pool, or work it off.
 */
public record CutOffTasks(WorkInFlight work) {

	/**
	 * Ends the tasks that their executor would interrupt anyway, while their clients
	 * still work, since a task may have to release a lock.
	 * @param hooksFollow whether all tasks that were cut off are ended, and not only
	 * those
	 * @param until how long the interrupted tasks have to unwind
	 */
	public void end(boolean hooksFollow, long until) {
		WorkSnapshot before = this.work.snapshot();
		List<TrackedSource> executors = this.work.beans()
			.stream()
			.filter((bean) -> bean.policy().isSpringsExecutor() && wasCutOff(bean, before))
			.filter((bean) -> hooksFollow || wouldInterrupt(bean, before))
			.toList();
		if (executors.isEmpty()) {
			return;
		}
		List<TrackedSource> emptied = hooksFollow ? executors : List.of();
		emptied.forEach(this.work.lostTasks()::dropQueueOf);
		// A thread may have taken one more task before its queue was emptied.
		Set<Thread> threads = busyThreadsOf(executors);
		threads.forEach(Thread::interrupt);
		Polling.until(() -> Collections.disjoint(threads, busyThreadsOf(executors)), until);
		// An interrupted task may have submitted another one as it ended.
		emptied.forEach(this.work.lostTasks()::dropQueueOf);
		WorkSnapshot after = this.work.snapshot();
		executors.forEach((bean) -> this.work.losses().noteEndings(bean, after));
	}

	private static boolean wasCutOff(TrackedSource bean, WorkSnapshot snapshot) {
		return snapshot.ledger.hasOpenEntries(bean) && snapshot.itemsOf(bean)
			.stream()
			.flatMap((item) -> Stream.ofNullable(snapshot.ledger.givenUp(bean, item)))
			.anyMatch((entry) -> entry.item().isAwaitedInFull());
	}

	/** With a queue, a freed thread would begin the next task only to be cut off too. */
	private static boolean wouldInterrupt(TrackedSource bean, WorkSnapshot snapshot) {
		return bean.policy().ending() == ShutdownPolicy.Ending.INTERRUPTS_FIRST
				&& snapshot.itemsOf(bean).stream().noneMatch(WorkItem::isQueue);
	}

	private Set<Thread> busyThreadsOf(List<TrackedSource> executors) {
		WorkSnapshot snapshot = this.work.snapshot();
		return WorkItem
			.threadsOf(executors.stream()
				.flatMap((bean) -> snapshot.judge(snapshot.itemsOf(bean)).stream())
				.filter((task) -> !task.isLoop())
				.toList())
			.collect(Collectors.toCollection(LinkedHashSet::new));
	}

}
