package dev.atexit.internal.hooks;

import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import java.util.function.Predicate;

import dev.atexit.ExitHook;
import dev.atexit.ExitRegistration;
import dev.atexit.ExitScope;
import dev.atexit.HookOptions;
import org.jspecify.annotations.Nullable;

/**
 * A set of pending hooks. Hooks that belong to no scope are kept in a scope without a
 * name.
 */
final class Scope implements ExitScope {

	final HookRegistry registry;

	final @Nullable String name;

	private State state = State.OPEN;

	final Set<Registration> hooks = new LinkedHashSet<>();

	Scope(HookRegistry registry, @Nullable String name) {
		this.registry = registry;
		this.name = name;
	}

	@Override
	public ExitRegistration register(String name, HookOptions options, ExitHook hook) {
		return this.registry.add(this, name, options, hook, List.of());
	}

	@Override
	public void close() {
		this.registry.close(this);
	}

	boolean is(State state) {
		return this.state == state;
	}

	void become(State next) {
		this.state = next;
	}

	boolean isEmpty() {
		return this.hooks.isEmpty();
	}

	void collect(Predicate<Registration> filter, List<Registration> into) {
		for (Registration hook : this.hooks) {
			if (filter.test(hook)) {
				into.add(hook);
			}
		}
	}

	enum State {

		OPEN, CLOSING, CLOSED

	}

}
