package dev.atexit.internal.hooks;

import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Predicate;
import java.util.regex.Pattern;
import java.util.stream.Collectors;

import dev.atexit.ExitPhase;
import dev.atexit.internal.support.Text;
import org.jspecify.annotations.Nullable;

/** The hooks that have yet to run. Adding and removing take constant time. */
final class PendingHooks {

	final HookGraph graph = new HookGraph(this);

	/** The named scopes that hold a hook, so that an empty one is never kept alive. */
	private final Set<Scope> scopes = new LinkedHashSet<>();

	private final Scope root;

	private int size;

	private String topNames = "";

	private int addedSinceTopNames;

	PendingHooks(Scope root) {
		this.root = root;
	}

	int size() {
		return this.size;
	}

	void add(Registration hook, List<Registration> dependencies) {
		this.graph.add(hook, dependencies);
		if (hook.scope != this.root && hook.scope.isEmpty()) {
			this.scopes.add(hook.scope);
		}
		hook.scope.hooks.add(hook);
		this.size++;
		this.addedSinceTopNames = Math.min(this.addedSinceTopNames, this.size) + 1;
	}

	void remove(Registration hook, Registration.State next) {
		this.graph.remove(hook);
		hook.become(next);
		this.size--;
		hook.scope.hooks.remove(hook);
		if (hook.scope != this.root && hook.scope.isEmpty()) {
			this.scopes.remove(hook.scope);
		}

	}

	List<Registration> select(Predicate<Registration> filter) {
		return select(null, filter);
	}

	/** Selects from one scope, or from all. */
	List<Registration> select(@Nullable Scope only, Predicate<Registration> filter) {

		List<Registration> found = new ArrayList<>();
		if (only != null) {
			only.collect(filter, found);
		}
		else {
			this.root.collect(filter, found);
			this.scopes.forEach((scope) -> scope.collect(filter, found));
		}
		return found;
	}

	List<Registration> inRunOrder() {
		List<Registration> all = new ArrayList<>(this.size);
		for (ExitPhase phase : ExitPhase.values()) {
			all.addAll(new RunQueue(select((hook) -> hook.phase() == phase), this.graph, List.of()).toList());
		}
		return all;
	}

	/**
	 * Lists the most common names. Names that differ in digits count as one. An
	 * application that leaks hooks causes a call for each refused registration, so the
	 * names are counted anew only when a tenth of the hooks are new.
	 */
	String topNames() {
		if (this.addedSinceTopNames > this.size / 10) {
			this.addedSinceTopNames = 0;
			this.topNames = countNames();
		}
		return this.topNames;
	}

	private String countNames() {
		Map<String, List<String>> alike = new HashMap<>();
		Pattern digits = Pattern.compile("[0-9]+");
		for (Registration hook : select((any) -> true)) {
			alike.computeIfAbsent(digits.matcher(hook.name).replaceAll("#"), (key) -> new ArrayList<>()).add(hook.name);
		}
		return alike.values()
			.stream()
			.sorted(Comparator.comparingInt((names) -> -names.size()))
			.limit(3)
			.map(PendingHooks::describe)
			.collect(Collectors.joining(", "));
	}

	private static String describe(List<String> names) {
		String example = names.get(0);
		return "'" + Text.line(example) + (names.stream().allMatch(example::equals) ? "' (" : "' and the like (")
				+ names.size() + ")";
	}

}
