package dev.atexit.internal.work;

import java.util.List;

/** The work that an exit has given up on, by its kind. */
public record Leftovers(List<WorkItem> owed, List<WorkItem> uncertain) {

	public static final Leftovers NONE = new Leftovers(List.of(), List.of());

}
