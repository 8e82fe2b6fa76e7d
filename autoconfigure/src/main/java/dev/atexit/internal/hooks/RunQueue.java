package dev.atexit.internal.hooks;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.PriorityQueue;
import java.util.Queue;
import java.util.Set;
import java.util.function.Predicate;

import org.jspecify.annotations.Nullable;

/** The hooks of one phase in the order they run, and which of them may start now. */
final class RunQueue {

	/** The next hook is the last. One that is no longer pending is dropped when met. */
	private final List<Registration> stack;

	private final Map<Registration, List<Registration>> waitsFor = new HashMap<>();

	/** Takes over the given list. */
	RunQueue(List<Registration> hooks, HookGraph graph) {
		this.stack = graph.isEmpty() ? sort(hooks) : honourEdges(hooks, graph);
		Collections.reverse(this.stack);
	}

	/**
	 * Sorts into {@link Registration#RUN_ORDER}. The hooks come almost sorted by age, but
	 * in any order, so the orders are sorted as numbers: that spares most cache misses.
	 */
	private static List<Registration> sort(List<Registration> hooks) {
		hooks.sort((a, b) -> Long.compare(b.sequence, a.sequence));
		long[] orderAndIndex = new long[hooks.size()];
		Arrays.setAll(orderAndIndex, (index) -> ((long) hooks.get(index).order() << 32) | index);
		Arrays.sort(orderAndIndex);
		List<Registration> sorted = new ArrayList<>(hooks.size());
		for (long key : orderAndIndex) {
			sorted.add(hooks.get((int) key));
		}
		return sorted;
	}

	/** Picks, again and again, the first hook in the run order that waits for nothing. */
	private List<Registration> honourEdges(List<Registration> hooks, HookGraph graph) {
		Map<Registration, Integer> openEdges = new HashMap<>();
		for (Registration hook : hooks) {
			for (Registration follower : graph.followersOf(hook)) {
				addWait(follower, hook);
				openEdges.merge(follower, 1, Integer::sum);
			}
		}
		Set<Registration> members = new HashSet<>(hooks);
		Queue<Registration> free = new PriorityQueue<>(Registration.RUN_ORDER);
		hooks.stream().filter((hook) -> !openEdges.containsKey(hook)).forEach(free::add);
		List<Registration> ordered = new ArrayList<>(hooks.size());
		while (!free.isEmpty()) {
			Registration hook = free.remove();
			ordered.add(hook);
			for (Registration follower : graph.followersOf(hook)) {
				if (members.contains(follower) && openEdges.merge(follower, -1, Integer::sum) == 0) {
					free.add(follower);
				}
			}
		}
		return ordered;
	}

	/** Puts a new hook without edges ahead of its equals. */
	void insert(Registration hook) {
		int index = this.stack.size();
		while (index > 0 && this.stack.get(index - 1).order() < hook.order()) {
			index--;
		}
		this.stack.add(index, hook);
	}

	/** Makes a new plan keep the waits for hooks that were started under the old one. */
	void keepWaits(RunQueue old, List<HookCall> running) {
		old.waitsFor.forEach((follower, firsts) -> firsts.stream()
			.filter((first) -> !first.isPending())
			.forEach((first) -> addWait(follower, first)));
		for (HookCall call : running) {
			this.stack.stream()
				.filter((hook) -> hook.options.getAfter().contains(call.registration.name))
				.forEach((hook) -> addWait(hook, call.registration));
		}
	}

	private void addWait(Registration follower, Registration first) {
		this.waitsFor.computeIfAbsent(follower, (key) -> new ArrayList<>()).add(first);
	}

	/** Returns a hook that may start beside the running ones, if there is one. */
	@Nullable Registration next(List<HookCall> running, Predicate<Registration> includes) {
		int top = this.stack.size() - 1;
		while (top >= 0 && !isWanted(this.stack.get(top), includes)) {
			this.stack.remove(top--);
		}
		if (running.isEmpty()) {
			return (top >= 0) ? this.stack.get(top) : null;
		}
		for (int index = top; index >= 0; index--) {
			Registration hook = this.stack.get(index);
			if (isWanted(hook, includes)) {
				if (!hook.overlapsWith(running.get(0).registration)) {
					return null;
				}
				if (this.waitsFor.getOrDefault(hook, List.of())
					.stream()
					.allMatch((first) -> first.state == Registration.State.ENDED)) {
					return hook;
				}
			}
		}
		return null;
	}

	private static boolean isWanted(Registration hook, Predicate<Registration> includes) {
		return hook.isPending() && includes.test(hook);
	}

	List<Registration> toList() {
		List<Registration> hooks = new ArrayList<>(this.stack);
		Collections.reverse(hooks);
		return hooks;
	}

}
