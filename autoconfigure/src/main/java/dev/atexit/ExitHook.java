package dev.atexit;

/**
 * Work to do when the application ends. Declare one as a singleton bean, or pass one to
 * the {@link ExitRegistry}.
 * <p>
 * Each registration runs at most once, on a daemon thread whose context class loader is
 * the application's. A hook that throws, overruns its timeout or calls
 * {@link System#exit} counts as failed, and the other hooks still run. Past its timeout a
 * hook is interrupted and no longer waited for. A hook may register and cancel hooks.
 * <p>
 * Hooks share their threads, so clear any thread-local that you set. A hook that has
 * timed out may run on beside later hooks.
 */
@FunctionalInterface
public interface ExitHook {

	/**
	 * The hook that does nothing. It is always accepted, and does not count towards the
	 * limit.
	 */
	ExitHook NONE = (exit) -> {
	};

	/**
	 * Does the work.
	 * @param exit why the hook runs, and how much time it has
	 * @throws Exception if the work failed
	 */
	void onExit(Exit exit) throws Exception;

}
