package dev.atexit.internal.work;

import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.WeakHashMap;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ConcurrentSkipListMap;

/**
 * Counts the tasks that never ran: those left in a queue, and those that were refused.
 */
public final class LostTasks {

	private final WorkInFlight work;

	private final Map<String, Long> refused = new ConcurrentSkipListMap<>();

	private final Map<TrackedSource, Long> dropped = new ConcurrentHashMap<>();

	private final Set<Thread> senders = Collections.synchronizedSet(Collections.newSetFromMap(new WeakHashMap<>()));

	LostTasks(WorkInFlight work) {
		this.work = work;
	}

	/**
	 * Called on the thread whose task a stopped executor is refusing.
	 * @param throwing false if the task is dropped in silence, so that its sender goes on
	 */
	public void refusing(String executor, boolean throwing) {
		this.refused.merge(executor, 1L, Long::sum);
		if (throwing) {
			this.senders.add(Thread.currentThread());
		}
	}

	boolean wasRefused(Thread thread) {
		return this.senders.contains(thread);
	}

	void dropQueueOf(TrackedSource bean) {
		this.dropped.merge(bean, bean.ask(TaskQueue.class, (queue) -> queue.drop(this.work.snapshot()), 0L), Long::sum);
	}

	/** Called before each stop and destroy method, since any may empty a queue. */
	public void rememberQueues() {
		this.work.beans().forEach((bean) -> bean.tell(TaskQueue.class, (queue) -> queue.remember(this.work::snapshot)));
	}

	/**
	 * Has the tasks that never ran written into the ledger.
	 * @param processEnds whether that includes those that are still in a queue
	 */
	public void count(WaitSettings settings, boolean processEnds) {
		LossRecorder losses = this.work.losses();
		for (TrackedSource bean : settings.awaitTasks() ? this.work.beans() : List.<TrackedSource>of()) {
			long queued = processEnds ? bean.ask(TaskQueue.class, (queue) -> queue.queued(this.work.snapshot()), 0L)
					: 0;
			long vanished = bean.ask(TaskQueue.class, (queue) -> queue.vanished(this.work::snapshot), 0L);
			losses.neverRan(bean, this.dropped.getOrDefault(bean, 0L) + queued + vanished, vanished > 0);
		}
		this.refused.forEach(losses::refused);
	}

}
