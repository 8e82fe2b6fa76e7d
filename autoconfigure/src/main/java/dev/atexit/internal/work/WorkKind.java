package dev.atexit.internal.work;

/** The kinds of work, by how long an exit waits for them. */
public enum WorkKind {

	/** A request, a hold, a scheduled run, or a Quartz or Batch job. */
	KNOWN_WORK,

	/** Known work that ends when it is told to. */
	WORKER,

	/** What an executor bean is running or has queued. */
	TASK,

	/** A task that was submitted during the wait. It is awaited as background work. */
	LATE_TASK,

	/** Work that may well be endless. All of it shares the background wait. */
	BACKGROUND,

	/** Work that is not going to end before the exit does, and so is not awaited. */
	LOOP;

	/** Tells whether the exit waits for it up to the limit, and then cuts it off. */
	public boolean isAwaitedInFull() {
		return compareTo(TASK) <= 0;
	}

}
