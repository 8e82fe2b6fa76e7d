package dev.atexit.internal.work;

import java.util.List;
import java.util.Set;

import dev.atexit.internal.support.Nanos;
import org.jspecify.annotations.Nullable;

/**
 * The threads of the JDK's thread-per-task executor. They are background threads, which
 * the JVM does not list if they are virtual. There may be a great many, so this reads no
 * stack.
 */
public final class ThreadPerTask implements WorkSource {

	private final String name;

	private final Set<Thread> threads;

	/** The sorted ids of the threads that were there as the start ended. */
	private volatile long @Nullable [] fromStart;

	/**
	 * Follows an executor.
	 * @param threads a concurrent set, which holds each thread while it runs its task
	 */
	public ThreadPerTask(String name, Set<Thread> threads) {
		this.name = "a task of '" + name + "'";
		this.threads = threads;
	}

	@Override
	public boolean noteStart(WorkSnapshot snapshot) {
		if (this.fromStart == null) {
			this.fromStart = StartPhase.idsOf(this.threads);
		}
		return false;
	}

	@Override
	public WorkKind kind() {
		return WorkKind.BACKGROUND;
	}

	@Override
	public List<WorkItem> items(WorkSnapshot snapshot) {
		long[] ids = this.fromStart;
		return this.threads.stream()
			.map((thread) -> WorkItem.inBackground(this.name, thread,
					(ids != null && StartPhase.isAmong(thread, ids)) ? snapshot.start.end() : Nanos.NEVER))
			.toList();
	}

}
