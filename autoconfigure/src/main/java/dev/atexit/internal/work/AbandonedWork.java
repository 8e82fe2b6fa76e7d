package dev.atexit.internal.work;

import java.util.List;

/**
 * The work that an exit has stopped waiting for.
 *
 * @param cutOff the known work and the tasks, which give the exit code 70
 * @param notFinished the background work, which does not change the exit code
 * @param loopEntries the {@code atexit.loops} entries that would name this work as loops
 */
public record AbandonedWork(List<WorkItem> cutOff, List<WorkItem> notFinished, List<String> loopEntries) {

	public static final AbandonedWork NONE = new AbandonedWork(List.of(), List.of(), List.of());

}
