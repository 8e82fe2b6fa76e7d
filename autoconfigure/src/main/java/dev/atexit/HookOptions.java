package dev.atexit;

import java.time.Duration;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.stream.Stream;

import org.jspecify.annotations.Nullable;

/**
 * When and how a hook runs. Immutable: each method that takes a value returns a copy, so
 * one instance can serve any number of registrations.
 */
public final class HookOptions {

	private static final HookOptions DEFAULTS = new HookOptions(ExitPhase.AFTER_DRAIN, Integer.MAX_VALUE, null, false,
			List.of());

	private final ExitPhase phase;

	private final int order;

	private final @Nullable Duration timeout;

	private final boolean concurrent;

	private final List<String> after;

	private HookOptions(ExitPhase phase, int order, @Nullable Duration timeout, boolean concurrent,
			List<String> after) {
		this.phase = phase;
		this.order = order;
		this.timeout = timeout;
		this.concurrent = concurrent;
		this.after = after;
	}

	/** Returns the options of an unordered, sequential {@code AFTER_DRAIN} hook. */
	public static HookOptions defaults() {
		return DEFAULTS;
	}

	/** Sets the phase. */
	public HookOptions phase(ExitPhase phase) {
		Objects.requireNonNull(phase, "'phase' must not be null");
		return new HookOptions(phase, this.order, this.timeout, this.concurrent, this.after);
	}

	/**
	 * Sets the order within the phase: lowest first, and hooks of equal order last in,
	 * first out.
	 */
	public HookOptions order(int order) {
		return new HookOptions(this.phase, order, this.timeout, this.concurrent, this.after);
	}

	/**
	 * Sets the timeout, in place of {@code atexit.hook-timeout}. Zero means none.
	 * @throws IllegalArgumentException if the timeout is negative
	 */
	public HookOptions timeout(Duration timeout) {
		if (Objects.requireNonNull(timeout, "'timeout' must not be null").isNegative()) {
			throw new IllegalArgumentException("A hook's timeout must be zero (none) or more, but is " + timeout);
		}
		return new HookOptions(this.phase, this.order, timeout, this.concurrent, this.after);
	}

	/**
	 * Lets the hook overlap with its concurrent neighbours of the same phase and order. A
	 * bean's hook still ends before those of its dependencies start. For a {@code @Lazy}
	 * or {@code ObjectProvider} dependency, use {@link #after}.
	 */
	public HookOptions concurrent(boolean concurrent) {
		return new HookOptions(this.phase, this.order, this.timeout, concurrent, this.after);
	}

	/**
	 * Adds names of hooks that must have ended, well or not, before this one starts. This
	 * outranks the order. A name stands for every pending hook that has it, and one that
	 * matches nothing gets a warning.
	 */
	public HookOptions after(String... names) {
		List<String> all = Stream.concat(this.after.stream(), List.of(names).stream()).distinct().toList();
		return new HookOptions(this.phase, this.order, this.timeout, this.concurrent, all);
	}

	/** Returns the phase. */
	public ExitPhase getPhase() {
		return this.phase;
	}

	/** Returns the order, which is {@link Integer#MAX_VALUE} for an unordered hook. */
	public int getOrder() {
		return this.order;
	}

	/** Returns the timeout, or empty if {@code atexit.hook-timeout} applies. */
	public Optional<Duration> getTimeout() {
		return Optional.ofNullable(this.timeout);
	}

	/** Returns whether the hook may overlap with others. */
	public boolean isConcurrent() {
		return this.concurrent;
	}

	/** Returns the names of the hooks that this one waits for. */
	public List<String> getAfter() {
		return this.after;
	}

}
