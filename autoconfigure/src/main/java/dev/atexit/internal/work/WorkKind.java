package dev.atexit.internal.work;

/**
 * The kinds of work, by how long an exit waits for them. {@link WorkSnapshot#kindOf}
 * decides.
 */
public enum WorkKind {

	/**
	 * A request, a hold, a scheduled run, or a Quartz or Batch job. The exit waits for
	 * it. If it does not end in time it is cut off, and the exit code says so.
	 */
	KNOWN_WORK,

	/** A task of an executor bean. The exit waits for it as it does for known work. */
	TASK,

	/**
	 * A task that began during the start. It may be a loop, so if nothing else is left,
	 * the application's shutdown code runs while the exit waits for it.
	 */
	TASK_FROM_START,

	/**
	 * A background thread, or a task that may well be endless. That is a task that was
	 * accepted after the wait began, any task after a failed refresh, a task from the
	 * start that is over a minute old or has been seen to wait for input, and a task that
	 * its source lists as a background thread, as the sources for JDK pools do. All of
	 * them share {@code atexit.background-wait}, and are then reported as not finished.
	 */
	BACKGROUND,

	/** A loop, which is not going to end by itself. The exit does not wait for it. */
	LOOP;

	/** Tells whether the exit waits for this work to its end, within the time limits. */
	public boolean isAwaitedInFull() {
		return this != BACKGROUND && this != LOOP;
	}

}
