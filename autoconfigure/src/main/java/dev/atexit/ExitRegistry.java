package dev.atexit;

import java.util.Optional;

/**
 * The hooks of one application context; inject it as a bean. It is thread-safe, and may
 * be called from a running hook.
 * <p>
 * Within a phase hooks run by order, and hooks of equal order run last in, first out. A
 * hook registered twice runs twice. One registered during an exit runs next among the
 * hooks of its order, in the current phase if its own has passed. A call that throws has
 * changed nothing.
 * <p>
 * A warning comes at 80% of {@code atexit.max-hooks}. The same number limits how many
 * hooks the hooks of one exit may register.
 */
public interface ExitRegistry {

	/** Registers a hook with the {@link HookOptions#defaults() default options}. */
	default ExitRegistration register(String name, ExitHook hook) {
		return register(name, HookOptions.defaults(), hook);
	}

	/**
	 * Registers a hook.
	 * @param name the name in reports, of 1 to 200 characters; it need not be unique
	 * @throws ExitHookLimitException if {@code atexit.max-hooks} is reached
	 * @throws IllegalStateException if the last phase has ended
	 * @throws IllegalArgumentException if the name is empty or too long, or if
	 * {@link HookOptions#after} makes a cycle or goes against the phases
	 */
	ExitRegistration register(String name, HookOptions options, ExitHook hook);

	/** Tries to register a hook with the default options. */
	default Optional<ExitRegistration> tryRegister(String name, ExitHook hook) {
		return tryRegister(name, HookOptions.defaults(), hook);
	}

	/**
	 * Registers a hook, or returns empty where {@code register} would refuse it. Only a
	 * {@code null} argument throws.
	 */
	Optional<ExitRegistration> tryRegister(String name, HookOptions options, ExitHook hook);

	/**
	 * Cancels every pending registration of this very object, in any scope. It looks at
	 * all hooks, whereas {@link ExitRegistration#cancel} takes constant time.
	 * @return how many were cancelled
	 */
	int cancel(ExitHook hook);

	/**
	 * Opens a group of hooks that can run before the exit.
	 * @throws IllegalArgumentException if the name is empty or over 200 characters
	 */
	ExitScope openScope(String name);

	/**
	 * Runs now, as {@link ExitScope#close} does, the pending hooks whose class this
	 * loader defined. The registry then holds no reference to them. The classes of the
	 * {@link ExitHooks} are the starter's, so a plug-in wraps those in a lambda of its
	 * own.
	 * @return how many ran
	 */
	int unload(ClassLoader module);

}
