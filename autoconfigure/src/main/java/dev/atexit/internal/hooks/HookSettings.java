package dev.atexit.internal.hooks;

import java.time.Duration;
import java.util.Map;

import dev.atexit.internal.support.Text;

/**
 * The limits of a registry.
 *
 * @param maxHooks the limit on pending hooks, or {@link #UNLIMITED}
 * @param timeouts timeouts that outrank a hook's own, by {@link Text#relaxed} name
 */
public record HookSettings(int maxHooks, int maxConcurrency, Duration defaultTimeout, Map<String, Duration> timeouts) {

	public static final int UNLIMITED = -1;

	public static final int MAX_HOOKS = 10_000;

	public static final int MAX_CONCURRENCY = 64;

	public static final int TIMEOUT_SECONDS = 10;

	public static final HookSettings DEFAULTS = new HookSettings(MAX_HOOKS, MAX_CONCURRENCY,
			Duration.ofSeconds(TIMEOUT_SECONDS), Map.of());

	Duration timeoutOf(Registration hook) {
		Duration override = this.timeouts.isEmpty() ? null : this.timeouts.get(Text.relaxed(hook.name));
		return (override != null) ? override : hook.options.getTimeout().orElse(this.defaultTimeout);
	}

	int limit() {
		return (this.maxHooks != UNLIMITED) ? this.maxHooks : Integer.MAX_VALUE;
	}

	/** How many hooks the hooks of one run may register; finite, so that loops end. */
	int nestedLimit() {
		return (this.maxHooks != UNLIMITED) ? this.maxHooks : 1_000_000;
	}

}
