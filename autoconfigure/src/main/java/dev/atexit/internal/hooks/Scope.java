package dev.atexit.internal.hooks;

import java.util.List;
import java.util.function.Predicate;

import dev.atexit.ExitHook;
import dev.atexit.ExitRegistration;
import dev.atexit.ExitScope;
import dev.atexit.HookOptions;
import org.jspecify.annotations.Nullable;

/** A linked list of pending hooks. Those of no scope are in one without a name. */
final class Scope implements ExitScope {

	final HookRegistry registry;

	final @Nullable String name;

	State state = State.OPEN;

	private @Nullable Registration newest;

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

	boolean isEmpty() {
		return this.newest == null;
	}

	void link(Registration hook) {
		hook.older = this.newest;
		if (this.newest != null) {
			this.newest.newer = hook;
		}
		this.newest = hook;
	}

	void unlink(Registration hook) {
		if (hook.older != null) {
			hook.older.newer = hook.newer;
		}
		if (hook.newer != null) {
			hook.newer.older = hook.older;
		}
		else {
			this.newest = hook.older;
		}
		hook.older = null;
		hook.newer = null;
	}

	void collect(Predicate<Registration> filter, List<Registration> into) {
		for (Registration hook = this.newest; hook != null; hook = hook.older) {
			if (filter.test(hook)) {
				into.add(hook);
			}
		}
	}

	enum State {

		OPEN, CLOSING, CLOSED

	}

}
