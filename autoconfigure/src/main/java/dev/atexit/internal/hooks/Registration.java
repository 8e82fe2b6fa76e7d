package dev.atexit.internal.hooks;

import java.util.Comparator;

import dev.atexit.ExitHook;
import dev.atexit.ExitPhase;
import dev.atexit.ExitRegistration;
import dev.atexit.HookOptions;

/** One accepted hook, and its handle. */
final class Registration implements ExitRegistration {

	/** Lowest order first, then last in, first out. */
	static final Comparator<Registration> RUN_ORDER = (a, b) -> (a.order() != b.order())
			? Integer.compare(a.order(), b.order()) : Long.compare(b.sequence, a.sequence);

	final Scope scope;

	final String name;

	final HookOptions options;

	final long sequence;

	/**
	 * Dropped once it is no longer pending, so that a kept handle pins no class loader.
	 */
	private ExitHook hook;

	private State state = State.PENDING;

	Registration(Scope scope, String name, HookOptions options, ExitHook hook, long sequence) {
		this.scope = scope;
		this.name = name;
		this.options = options;
		this.hook = hook;
		this.sequence = sequence;
	}

	@Override
	public boolean cancel() {
		return this.scope.registry.cancel(this);
	}

	ExitHook hook() {
		return this.hook;
	}

	/** Leaves the pending hooks, or ends. */
	void become(State next) {
		this.state = next;
		this.hook = ExitHook.NONE;
	}

	boolean hasEnded() {
		return this.state == State.ENDED;
	}

	int order() {
		return this.options.getOrder();
	}

	ExitPhase phase() {
		return this.options.getPhase();
	}

	boolean isPending() {
		return this.state == State.PENDING;
	}

	boolean isDueIn(ExitPhase phase) {
		return phase().compareTo(phase) <= 0;
	}

	boolean overlapsWith(Registration other) {
		return this.options.isConcurrent() && other.options.isConcurrent() && order() == other.order();
	}

	boolean holds(ExitHook candidate) {
		return this.hook == candidate
				|| (this.hook instanceof DelegatingHook delegate && delegate.standsFor(candidate));
	}

	Class<?> type() {
		return (this.hook instanceof DelegatingHook delegate) ? delegate.type() : this.hook.getClass();
	}

	enum State {

		PENDING, RUNNING, ENDED

	}

}
