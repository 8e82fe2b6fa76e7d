package dev.atexit.internal.source.tasks;

import java.util.List;
import java.util.Set;

import dev.atexit.internal.support.Nanos;
import dev.atexit.internal.work.ShutdownPolicy;
import dev.atexit.internal.work.WorkItem;
import dev.atexit.internal.work.WorkKind;
import dev.atexit.internal.work.WorkSnapshot;
import dev.atexit.internal.work.WorkSource;

/**
 * The tasks of the JDK's thread-per-task executor, from that executor's own set of
 * threads. The JVM does not list them if they are virtual.
 */
final class ThreadPerTask implements WorkSource {

	private final String name;

	private final Set<Thread> threads;

	private final ShutdownPolicy policy;

	private long waitBegan = Nanos.NEVER;

	/** The newest thread as the wait began. Ids grow with each thread. */
	private long newest = Long.MAX_VALUE;

	ThreadPerTask(String name, Set<Thread> threads, ShutdownPolicy policy) {
		this.name = "a task of '" + name + "'";
		this.threads = threads;
		this.policy = policy;
	}

	@Override
	public ShutdownPolicy policy() {
		return this.policy;
	}

	@Override
	public synchronized List<WorkItem> items(WorkSnapshot snapshot) {
		if (snapshot.waitBegan != Nanos.NEVER
				&& (this.waitBegan == Nanos.NEVER || snapshot.waitBegan > this.waitBegan)) {
			this.waitBegan = snapshot.waitBegan;
			this.newest = this.threads.stream().mapToLong(Thread::getId).max().orElse(0);
		}
		return this.threads.stream()
			.map((thread) -> new WorkItem(thread, this.name, thread,
					(thread.getId() > this.newest) ? WorkKind.LATE_TASK : WorkKind.TASK))
			.toList();
	}

}
