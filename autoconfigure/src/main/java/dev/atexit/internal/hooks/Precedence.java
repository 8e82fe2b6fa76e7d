package dev.atexit.internal.hooks;

import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Queue;
import java.util.function.Function;

import org.jspecify.annotations.Nullable;

/**
 * The ordering constraints between the hooks of one {@link RunQueue}. A hook is placed in
 * the run order once all the hooks that it waits for are placed, and it may start once
 * they have ended. Hooks wait for groups rather than for single hooks, so a thousand
 * hooks that run after a thousand hooks of one name cost two thousand steps, not a
 * million.
 */
final class Precedence {

	/** The hooks that are placed, and whose predecessors have all ended. */
	final Queue<Registration> startable = new ArrayDeque<>();

	/**
	 * The groups that hooks wait for. Under a name are the hooks with that name. Under a
	 * bean's hook are the hooks of the beans that depend on that bean.
	 */
	private final Map<Object, Group> groups = new HashMap<>();

	private final Map<Registration, List<Group>> unplaced = new HashMap<>();

	private final Map<Registration, List<Group>> unended = new HashMap<>();

	private final Queue<Registration> placeable;

	/** Hooks that were held back go into the given queue when they can be placed. */
	Precedence(Queue<Registration> placeable) {
		this.placeable = placeable;
	}

	void add(Registration hook, List<Registration> dependencies) {
		List<Group> own = new ArrayList<>(1 + dependencies.size());
		own.add(group(hook.name));
		dependencies.forEach((dependency) -> own.add(group(dependency)));
		for (Group group : own) {
			group.placed.missing++;
			group.ended.missing++;
		}
		this.unplaced.put(hook, own);
		this.unended.put(hook, own);
	}

	/** Keeps the hook if one that it waits for has no place yet. Tells whether it did. */
	boolean holdsBack(Registration hook) {
		return keeps(hook, (group) -> group.placed);
	}

	/** Keeps the hook if one that it waits for has not ended. Tells whether it did. */
	boolean delays(Registration hook) {
		return keeps(hook, (group) -> group.ended);
	}

	boolean isWaiting(Registration hook) {
		return hook.isPending() && this.unended.containsKey(hook);
	}

	/** Tells whether all that a hook waits for have ended. */
	boolean isFree(Registration hook) {
		return firstOpen(hook, (group) -> group.ended) == null;
	}

	private boolean keeps(Registration hook, Function<Group, Countdown> stage) {
		Countdown open = firstOpen(hook, stage);
		return open != null && open.waiting.add(hook);
	}

	private @Nullable Countdown firstOpen(Registration hook, Function<Group, Countdown> stage) {
		for (String name : hook.options.getAfter()) {
			if (stage.apply(group(name)).missing > 0) {
				return stage.apply(group(name));
			}
		}
		Group above = this.groups.get(hook);
		return (above != null && stage.apply(above).missing > 0) ? stage.apply(above) : null;
	}

	void place(Registration hook) {
		for (Group group : Objects.requireNonNullElse(this.unplaced.remove(hook), List.<Group>of())) {
			group.placed.countDown(this.placeable);
		}
	}

	void end(Registration hook) {
		place(hook);
		for (Group group : Objects.requireNonNullElse(this.unended.remove(hook), List.<Group>of())) {
			group.ended.countDown(this.startable);
		}
	}

	private Group group(Object key) {
		return this.groups.computeIfAbsent(key, (absent) -> new Group());
	}

	private static final class Group {

		final Countdown placed = new Countdown();

		final Countdown ended = new Countdown();

	}

	private static final class Countdown {

		private final List<Registration> waiting = new ArrayList<>();

		private int missing;

		void countDown(Queue<Registration> released) {
			if (--this.missing == 0) {
				released.addAll(this.waiting);
				this.waiting.clear();
			}
		}

	}

}
