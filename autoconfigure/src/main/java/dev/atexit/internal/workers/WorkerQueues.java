package dev.atexit.internal.workers;

import java.util.Map;
import java.util.WeakHashMap;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.DelayQueue;

import dev.atexit.internal.support.Text;
import dev.atexit.internal.work.LossRecorder;
import org.jspecify.annotations.Nullable;

/**
 * The queues that one worker has taken from, as far as their items would end with the
 * process. It keeps no queue alive but the latest.
 */
final class WorkerQueues {

	/** Says of each queue whether it has to be empty at the end. */
	private final Map<BlockingQueue<?>, Boolean> queues = new WeakHashMap<>();

	private volatile @Nullable BlockingQueue<?> latest;

	private volatile boolean latestMustBeEmptied;

	/** Any other queue may be durable. */
	static boolean isTheJdks(BlockingQueue<?> queue) {
		return queue.getClass().getName().startsWith("java.");
	}

	@SuppressWarnings("ReferenceEquality")
	void add(BlockingQueue<?> queue, boolean mustBeEmptied) {
		if ((queue != this.latest || (mustBeEmptied && !this.latestMustBeEmptied)) && isTheJdks(queue)
				&& !(queue instanceof DelayQueue)) {
			synchronized (this) {
				this.latestMustBeEmptied = this.queues.merge(queue, mustBeEmptied, Boolean::logicalOr);
				this.latest = queue;
			}
		}
	}

	boolean isEmpty() {
		return this.latest == null;
	}

	synchronized void report(String worker, LossRecorder losses) {
		this.queues.forEach((queue, mustBeEmptied) -> {
			int size = queue.size();
			String items = Text.count(size, "item") + " in the queue of " + worker;
			if (mustBeEmptied) {
				losses.leftInAQueue(queue, size, items
						+ ", which had stopped taking them (stop what adds them before the worker, or empty the queue in a later hook)");
			}
			else {
				losses.leftBehind(queue, size, items);
			}
		});
	}

}
