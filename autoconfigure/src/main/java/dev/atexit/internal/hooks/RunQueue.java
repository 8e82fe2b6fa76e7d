package dev.atexit.internal.hooks;

import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Objects;
import java.util.PriorityQueue;
import java.util.Queue;
import java.util.Set;
import java.util.function.Predicate;
import java.util.stream.Collectors;
import java.util.stream.Stream;

import org.jspecify.annotations.Nullable;

/** The hooks of one phase in the order they run, and which of them may start now. */
final class RunQueue {

	/** The next hook is the last. One that is no longer pending is dropped when met. */
	private final List<Registration> stack;

	/**
	 * The hooks that were registered during the run, or that had to wait for other hooks
	 * to be placed.
	 */
	private final Queue<Registration> later = new PriorityQueue<>(Registration.RUN_ORDER);

	private final HookGraph graph;

	/** Null as long as no hook here has an edge. */
	private @Nullable Precedence precedence;

	/** Takes over the given list. */
	RunQueue(List<Registration> hooks, HookGraph graph, List<HookCall> running) {
		this.graph = graph;
		this.stack = hooks;
		hooks.sort(Registration.RUN_ORDER);
		Collections.reverse(this.stack);
		if (!graph.isEmpty() && (!running.isEmpty() || hooks.stream().anyMatch(graph::hasEdges))) {
			trackEdges(running);
		}
	}

	private void trackEdges(List<HookCall> running) {
		Precedence edges = new Precedence(this.later);
		Set<Registration> waiting = Stream.concat(this.stack.stream(), this.later.stream())
			.filter(Registration::isPending)
			.collect(Collectors.toSet());
		waiting.forEach((hook) -> edges.add(hook, this.graph.dependenciesOf(hook, waiting::contains)));
		for (HookCall call : running) {
			edges.add(call.registration, this.graph.dependenciesOf(call.registration, waiting::contains));
			edges.place(call.registration);
		}
		this.precedence = edges;
	}

	/** Adds a hook that was registered during the run. */
	void insert(Registration hook, List<HookCall> running) {
		this.later.add(hook);
		if (this.precedence != null) {
			this.precedence.add(hook, this.graph.dependenciesOf(hook, this.precedence::isWaiting));
		}
		else if (this.graph.hasEdges(hook)) {
			trackEdges(running);
		}
	}

	/** Returns a hook that may start beside the running ones, if there is one. */
	@Nullable Registration next(List<HookCall> running, Predicate<Registration> includes) {
		Precedence edges = this.precedence;
		for (Registration hook = first(); hook != null; hook = first()) {
			if (!isWanted(hook, includes)) {
				removeFirst(hook);
				ended(hook);
			}
			else if (edges != null && hook != edges.startable.peek() && edges.holdsBack(hook)) {
				removeFirst(hook);
			}
			else if (!running.isEmpty() && !hook.overlapsWith(running.get(0).registration)) {
				return null;
			}
			else if (edges != null && edges.delays(hook)) {
				take(hook);
			}
			else {
				return hook;
			}
		}
		return null;
	}

	/** Estimates how many hooks, from 1 to the limit, may start with the next. */
	int countNeighbours(Registration next, int limit) {
		if (!next.options.isConcurrent()) {
			return 1;
		}
		int count = (this.precedence != null) ? this.precedence.startable.size() : this.later.size();
		for (int index = this.stack.size() - 1; index >= Math.max(0, this.stack.size() - limit)
				&& next.overlapsWith(this.stack.get(index)); index--) {
			count += this.stack.get(index).options.getAfter().isEmpty() ? 1 : 0;
		}
		return Math.max(1, Math.min(count, limit));
	}

	/**
	 * Takes the hook that {@link #next} has found out of the queue, and marks it as
	 * placed.
	 */
	void take(Registration hook) {
		removeFirst(hook);
		if (this.precedence != null) {
			this.precedence.place(hook);
		}
	}

	/** Notes that a hook has ended or was cancelled. */
	void ended(Registration hook) {
		if (this.precedence != null) {
			this.precedence.end(hook);
		}
	}

	private @Nullable Registration first() {
		Registration late = this.later.peek();
		Registration startable = (this.precedence != null) ? this.precedence.startable.peek() : null;
		if (startable != null) {
			// Only a hook that was registered meanwhile can be both earlier and free.
			boolean overtakes = late != null && Registration.RUN_ORDER.compare(late, startable) < 0
					&& Objects.requireNonNull(this.precedence).isFree(late);
			return overtakes ? late : startable;
		}
		Registration planned = this.stack.isEmpty() ? null : this.stack.get(this.stack.size() - 1);
		return (late != null && (planned == null || Registration.RUN_ORDER.compare(late, planned) < 0)) ? late
				: planned;
	}

	private void removeFirst(Registration hook) {
		if (this.precedence != null && this.precedence.startable.peek() == hook) {
			this.precedence.startable.remove();
		}
		else if (this.later.peek() == hook) {
			this.later.remove();
		}
		else {
			this.stack.remove(this.stack.size() - 1);
		}
	}

	private static boolean isWanted(Registration hook, Predicate<Registration> includes) {
		return hook.isPending() && includes.test(hook);
	}

	/** Empties the queue into a list, as a run of one hook at a time would. */
	List<Registration> toList() {
		List<Registration> hooks = new ArrayList<>(this.stack.size());
		for (Registration hook = next(List.of(), (any) -> true); hook != null; hook = next(List.of(), (any) -> true)) {
			hooks.add(hook);
			take(hook);
			ended(hook);
		}
		return hooks;
	}

}
