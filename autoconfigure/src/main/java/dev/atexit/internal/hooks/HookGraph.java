package dev.atexit.internal.hooks;

import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.HashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.StringJoiner;
import java.util.TreeSet;

import dev.atexit.internal.support.Text;

/**
 * The edges between pending hooks: those given by name, and those from a bean's hook to
 * the hooks of the beans it depends on. It never holds a cycle.
 */
final class HookGraph {

	private final Map<String, Set<Registration>> waitingForName = new HashMap<>();

	private final Map<Registration, List<Registration>> dependencies = new HashMap<>();

	private final PendingHooks pending;

	HookGraph(PendingHooks pending) {
		this.pending = pending;
	}

	boolean isEmpty() {
		return this.waitingForName.isEmpty() && this.dependencies.isEmpty();
	}

	boolean hasEdges(Registration hook) {
		return !hook.options.getAfter().isEmpty() || !followersOf(hook).isEmpty();
	}

	/** Adds the edges of a hook that is about to be pending, or throws and adds none. */
	void add(Registration hook, List<Registration> dependencies) {
		List<String> after = hook.options.getAfter();
		if (after.isEmpty() && dependencies.isEmpty() && !this.waitingForName.containsKey(hook.name)) {
			return;
		}
		// A declared phase or order outranks the bean graph.
		List<Registration> equals = dependencies.stream()
			.filter((other) -> other.phase() == hook.phase() && other.order() == hook.order())
			.toList();
		if (!equals.isEmpty()) {
			this.dependencies.put(hook, equals);
		}
		try {
			checkPhases(hook);
			checkForCycle(hook);
		}
		catch (IllegalArgumentException ex) {
			this.dependencies.remove(hook);
			throw ex;
		}
		after.forEach((name) -> this.waitingForName.computeIfAbsent(name, (key) -> new LinkedHashSet<>()).add(hook));
	}

	void remove(Registration hook) {
		if (isEmpty()) {
			return;
		}
		this.dependencies.remove(hook);
		for (String name : hook.options.getAfter()) {
			this.waitingForName.computeIfPresent(name,
					(key, waiting) -> (waiting.remove(hook) && waiting.isEmpty()) ? null : waiting);
		}
	}

	/** Returns the pending hooks that must not start before this one has ended. */
	List<Registration> followersOf(Registration hook) {
		List<Registration> followers = new ArrayList<>(this.waitingForName.getOrDefault(hook.name, Set.of()));
		followers.addAll(this.dependencies.getOrDefault(hook, List.of()));
		followers.removeIf((follower) -> !follower.isPending());
		return followers;
	}

	/** Returns the names that are waited for, but that no pending hook has. */
	Set<String> unmatchedNames() {
		Set<String> names = new TreeSet<>(this.waitingForName.keySet());
		if (!names.isEmpty()) {
			this.pending.select((hook) -> names.contains(hook.name)).forEach((hook) -> names.remove(hook.name));
		}
		return names;
	}

	private void checkPhases(Registration hook) {
		followersOf(hook).forEach((follower) -> checkPhases(hook, follower));
		List<String> after = hook.options.getAfter();
		if (!after.isEmpty()) {
			this.pending.select((other) -> after.contains(other.name)).forEach((first) -> checkPhases(first, hook));
		}
	}

	private static void checkPhases(Registration first, Registration second) {
		if (!first.isDueIn(second.phase())) {
			throw new IllegalArgumentException(
					Text.line("Exit hook '%s' (%s) cannot run after '%s', whose phase %s is later"
						.formatted(second.name, second.phase(), first.name, first.phase())));
		}
	}

	private void checkForCycle(Registration hook) {
		Map<Registration, Registration> reachedFrom = new HashMap<>();
		Deque<Registration> open = new ArrayDeque<>(List.of(hook));
		while (!open.isEmpty()) {
			Registration reached = open.remove();
			if (hook.options.getAfter().contains(reached.name)) {
				StringJoiner cycle = new StringJoiner("' after '", "'", "'").add(hook.name);
				for (Registration step = reached; step != null; step = reachedFrom.get(step)) {
					cycle.add(step.name);
				}
				throw new IllegalArgumentException(
						Text.line("Exit hooks would wait for each other in a cycle: " + cycle));
			}
			for (Registration follower : followersOf(reached)) {
				if (reachedFrom.putIfAbsent(follower, reached) == null) {
					open.add(follower);
				}
			}
		}
	}

}
