package dev.atexit;

/**
 * Hooks that belong to one piece of work: they run when the scope is closed, or with all
 * the others if the application ends first. It is thread-safe.
 */
public interface ExitScope extends AutoCloseable {

	/** Registers a hook with the default options. */
	default ExitRegistration register(String name, ExitHook hook) {
		return register(name, HookOptions.defaults(), hook);
	}

	/**
	 * Registers a hook, by the rules of
	 * {@link ExitRegistry#register(String, HookOptions, ExitHook)}.
	 * @throws IllegalStateException also if this scope has been closed
	 */
	ExitRegistration register(String name, HookOptions options, ExitHook hook);

	/**
	 * Runs this scope's pending hooks, by phase and order, and waits for them. They run
	 * on another thread, so outside the caller's transaction and locks. A failure is
	 * logged, not thrown, and does not change the exit code. A second call does nothing.
	 * If an exit is running one of this scope's hooks, the rest are left to that exit.
	 */
	@Override
	void close();

}
