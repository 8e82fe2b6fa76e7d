package dev.atexit.internal.hooks;

import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Deque;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.function.Predicate;
import java.util.stream.Stream;

import dev.atexit.ExitPhase;
import dev.atexit.internal.support.Text;

/**
 * The edges between pending hooks: those given by name, and those from a bean's hook to
 * the hooks of the beans it depends on. It never holds a cycle.
 * <p>
 * Many hooks may share a name, so a new hook is checked against counts by name. Only when
 * those show a conflict are single hooks looked at.
 */
@SuppressWarnings("EnumOrdinal")
final class HookGraph {

	/**
	 * Filled only once a hook uses {@code after}, since most applications have no such
	 * hook.
	 */
	private final Map<String, Name> names = new HashMap<>();

	/**
	 * For each bean's hook, the hooks of the beans that it depends on. An entry stays
	 * after its hook is gone, since it still orders the bean's dependents before the
	 * bean's dependencies.
	 */
	private final Map<Registration, List<Registration>> dependencies = new HashMap<>();

	private final PendingHooks pending;

	private boolean countsNames;

	HookGraph(PendingHooks pending) {
		this.pending = pending;
	}

	boolean isEmpty() {
		return !this.countsNames && this.dependencies.isEmpty();
	}

	boolean hasEdges(Registration hook) {
		return !hook.options.getAfter().isEmpty() || hasDependencies(hook);
	}

	/** Adds the edges of a hook that is about to be pending, or throws and adds none. */
	void add(Registration hook, List<Registration> dependencies) {
		if (!this.countsNames && !hook.options.getAfter().isEmpty()) {
			this.countsNames = true;
			this.pending.select((other) -> true).forEach((other) -> count(other, 1));
			this.dependencies.forEach(this::linkNames);
		}
		if (!dependencies.isEmpty()) {
			this.dependencies.put(hook, dependencies);
		}
		if (this.countsNames) {
			linkNames(hook, dependencies);
			try {
				checkPhases(hook);
				checkForCycle(hook);
			}
			catch (IllegalArgumentException ex) {
				this.dependencies.remove(hook);
				throw ex;
			}
			count(hook, 1);
		}
	}

	void remove(Registration hook) {
		if (this.countsNames) {
			count(hook, -1);
		}
	}

	private void linkNames(Registration bean, List<Registration> below) {
		below.forEach((other) -> change(bean.name, (name) -> name.link(other.name, 1)));
	}

	private void count(Registration hook, int step) {
		int phase = hook.phase().ordinal();
		change(hook.name, (name) -> name.hooksIn[phase] += step);
		for (String first : hook.options.getAfter()) {
			change(first, (name) -> {
				name.waitingIn[phase] += step;
				name.link(hook.name, step);
			});
		}
	}

	private void change(String key, Consumer<Name> change) {
		Name name = this.names.computeIfAbsent(key, (absent) -> new Name());
		change.accept(name);
		if (!name.hasHooks() && name.followers.isEmpty()) {
			this.names.remove(key);
		}
	}

	private Name name(String key) {
		return this.names.getOrDefault(key, Name.UNUSED);
	}

	boolean hasDependencies(Registration hook) {
		return this.dependencies.containsKey(hook);
	}

	/**
	 * Returns the nearest hooks, among the given ones, of the beans that this hook's bean
	 * depends on.
	 */
	List<Registration> dependenciesOf(Registration hook, Predicate<Registration> among) {
		if (!hasDependencies(hook)) {
			return List.of();
		}
		return search(hook, (other) -> (other == hook || !among.test(other))
				? this.dependencies.getOrDefault(other, List.of()) : List.of())
			.keySet()
			.stream()
			.filter(among)
			.toList();
	}

	/** Returns the names that are waited for, but that no pending hook has. */
	Set<String> unmatchedNames() {
		Set<String> unmatched = new TreeSet<>();
		this.names.forEach((key, name) -> {
			if (!name.hasHooks() && any(name.waitingIn, 0, Name.PHASES)) {
				unmatched.add(key);
			}
		});
		return unmatched;
	}

	private void checkPhases(Registration hook) {
		int phase = hook.phase().ordinal();
		if (any(name(hook.name).waitingIn, 0, phase)) {
			this.pending.select((other) -> other.options.getAfter().contains(hook.name))
				.forEach((second) -> checkPhases(hook, second));
		}
		for (String after : hook.options.getAfter()) {
			if (any(name(after).hooksIn, phase + 1, Name.PHASES)) {
				this.pending.select((other) -> other.name.equals(after)).forEach((first) -> checkPhases(first, hook));
			}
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
		List<String> after = hook.options.getAfter();
		if (after.contains(hook.name)) {
			throw cycle(hook, hook, Map.of());
		}
		if (after.stream().noneMatch((key) -> name(key).hasHooks())
				|| after.stream().noneMatch(search(hook.name, (key) -> name(key).followers.keySet())::containsKey)) {
			return;
		}
		Map<String, List<Registration>> waiting = new HashMap<>();
		for (Registration other : this.pending.select((any) -> true)) {
			other.options.getAfter()
				.forEach((key) -> waiting.computeIfAbsent(key, (absent) -> new ArrayList<>()).add(other));
		}
		Map<Registration, Registration> reachedFrom = search(hook,
				(first) -> Stream
					.concat(Stream.ofNullable(waiting.remove(first.name)).flatMap(List::stream),
							dependenciesOf(first, Registration::isPending).stream())
					.toList());
		for (Registration last : reachedFrom.keySet()) {
			if (after.contains(last.name)) {
				throw cycle(hook, last, reachedFrom);
			}
		}
	}

	private static IllegalArgumentException cycle(Registration hook, Registration last,
			Map<Registration, Registration> reachedFrom) {
		List<String> names = new ArrayList<>(List.of(hook.name));
		for (Registration step = last; step != null; step = reachedFrom.get(step)) {
			names.add(step.name);
		}
		int more = Math.max(0, names.size() - Text.MAX_LISTED);
		return new IllegalArgumentException(Text.line("Exit hooks would wait for each other in a cycle: '"
				+ String.join("' after '", names.subList(0, names.size() - more)) + "'"
				+ ((more > 0) ? ", and so on through " + more + " more" : "")));
	}

	/**
	 * Returns all that can be reached, the nearest first, each with where it was reached
	 * from.
	 */
	private static <T> Map<T, T> search(T start, Function<T, Collection<T>> next) {
		Map<T, T> reachedFrom = new LinkedHashMap<>();
		Deque<T> open = new ArrayDeque<>(List.of(start));
		while (!open.isEmpty()) {
			T from = open.remove();
			for (T reached : next.apply(from)) {
				if (reachedFrom.putIfAbsent(reached, from) == null) {
					open.add(reached);
				}
			}
		}
		return reachedFrom;
	}

	private static boolean any(int[] counts, int from, int to) {
		return from < to && (counts[from] > 0 || any(counts, from + 1, to));
	}

	/** By phase, how many pending hooks have one name, and how many wait for it. */
	private static final class Name {

		static final int PHASES = ExitPhase.values().length;

		static final Name UNUSED = new Name();

		final int[] hooksIn = new int[PHASES];

		final int[] waitingIn = new int[PHASES];

		/** The names that run after it, each with the number of its edges. */
		final Map<String, Integer> followers = new HashMap<>();

		boolean hasHooks() {
			return any(this.hooksIn, 0, PHASES);
		}

		void link(String follower, int step) {
			this.followers.merge(follower, step, (before, change) -> (before + change != 0) ? before + change : null);
		}

	}

}
