package dev.atexit.internal.work;

import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.WeakHashMap;
import java.util.concurrent.ConcurrentSkipListMap;
import java.util.concurrent.atomic.LongAdder;

/**
 * Counts the tasks that never ran: those left in a queue, and those that were refused.
 */
public final class LostTaskCounter {

	private final WorkInFlight work;

	private final Map<String, LongAdder> refused = new ConcurrentSkipListMap<>();

	private final Set<Thread> senders = Collections.synchronizedSet(Collections.newSetFromMap(new WeakHashMap<>()));

	LostTaskCounter(WorkInFlight work) {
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

	/** Called before each stop and destroy method, since any may empty a queue. */
	public void rememberQueues() {
		this.work.beans().forEach((bean) -> bean.queue().ifPresent(TaskQueue::remember));
	}

	/**
	 * Counts the tasks that never ran.
	 * @param processEnds whether that includes those that are still in a queue
	 */
	public List<LostTasks> count(WaitSettings settings, boolean processEnds) {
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
	 * @param refused whether their senders got an exception; if not, the tasks were left
	 * in the queue
	 * @param setting what would have given them longer, if anything
	 */
	public record LostTasks(String executor, long count, boolean refused, String setting) {

	}

}
