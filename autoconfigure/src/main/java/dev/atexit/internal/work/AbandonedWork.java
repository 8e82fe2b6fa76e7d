package dev.atexit.internal.work;

import java.util.List;

/**
 * The work that an exit has just stopped waiting for.
 *
 * @param cutOff the known work and the tasks, which give the exit code 70
 * @param notFinished the background work, which does not change the exit code
 */
public record AbandonedWork(List<WorkItem> cutOff, List<WorkItem> notFinished) {
}
