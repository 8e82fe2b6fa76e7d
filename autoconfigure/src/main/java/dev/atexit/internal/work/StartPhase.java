package dev.atexit.internal.work;

import java.util.Arrays;
import java.util.Collection;
import java.util.Collections;
import java.util.Set;
import java.util.WeakHashMap;

import dev.atexit.internal.support.Nanos;
import dev.atexit.internal.support.Waits;
import org.jspecify.annotations.Nullable;

/**
 * Knows when the application's start ended, and which work began during it. Such work may
 * be a loop.
 */
final class StartPhase {

	/** The threads on which a task from the start has been seen to wait for input. */
	private final Set<Thread> waitedForInput = Collections
		.synchronizedSet(Collections.newSetFromMap(new WeakHashMap<>()));

	private volatile long end = Nanos.NEVER;

	private volatile long exitBegan = Nanos.NEVER;

	private volatile boolean refreshFailed;

	private volatile boolean threadsAreLoops = true;

	private volatile boolean tasksAreJobs;

	void awaitItsWork(boolean tasksToo) {
		this.threadsAreLoops = false;
		this.tasksAreJobs = tasksToo;
	}

	boolean tasksAreJobs() {
		return this.tasksAreJobs;
	}

	boolean threadsAreLoops() {
		return this.threadsAreLoops;
	}

	void ends() {
		this.end = Math.min(this.end, Nanos.now());
	}

	void exitBegins() {
		this.exitBegan = Math.min(this.exitBegan, Nanos.now());
	}

	void refreshFails() {
		this.refreshFailed = true;
	}

	/**
	 * Remembers that a task from the start has waited for input, so that it is still
	 * recognised as a likely loop while it is busy.
	 */
	void noteActivity(Thread thread, ThreadActivity activity) {
		if (activity.state() == ThreadActivity.State.AWAITS_INPUT) {
			this.waitedForInput.add(thread);
		}
	}

	boolean exitHasBegun() {
		return this.exitBegan != Nanos.NEVER;
	}

	/** Ids take little room, and keep no thread alive. */
	static long[] idsOf(Collection<Thread> threads) {
		return threads.stream().mapToLong(Thread::getId).sorted().toArray();
	}

	static boolean isAmong(Thread thread, long[] ids) {
		return Arrays.binarySearch(ids, thread.getId()) >= 0;
	}

	long end() {
		return this.end;
	}

	/** Tells whether the exit began during the start. */
	boolean wasCutShort() {
		return this.exitBegan <= this.end && this.exitBegan != Nanos.NEVER;
	}

	boolean hasFailed() {
		return this.refreshFailed;
	}

	boolean includes(WorkItem item) {
		return item.began() <= this.end && item.began() != Nanos.NEVER;
	}

	boolean hasWaitedForInput(@Nullable Thread thread) {
		return this.waitedForInput.contains(thread);
	}

	boolean isOld(WorkItem item) {
		return Nanos.plus(item.began(), Waits.AGE_OF_A_LOOP) < Math.min(this.exitBegan, Nanos.now());
	}

}
