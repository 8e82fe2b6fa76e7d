package dev.atexit.internal.exit;

import java.util.List;

import dev.atexit.ExitRequestedException;
import org.jspecify.annotations.Nullable;

/** The process around an application. The defaults are those of one that is not ours. */
public interface Host {

	/** Tells whether the application may end this process. */
	default boolean isOurs() {
		return false;
	}

	default boolean isInSystemExit(Thread thread) {
		return false;
	}

	/** Tells the other applications in the process that it is going to end. */
	default void announce(Trigger trigger) {
	}

	/** Lets a {@code main} that is about to print its result and return do so. */
	default void awaitMain(long until) {
	}

	/**
	 * Ends the process in order, and may block. Returns false if that is left to another
	 * application in the process, which is still exiting.
	 */
	default boolean exit(Trigger trigger, Status status) {
		return true;
	}

	/** Waits until each other application is ready to end, or past its own deadline. */
	default void awaitOthers() {
	}

	/** Freezes every application in the process, because an abort is going to halt it. */
	default void freezeAll() {
	}

	/** Ends the process now. Returns only if it is not ours. */
	default void halt(int status) {
	}

	/** Undoes all that was installed in the process, which lives on. */
	default void release() {
	}

	/** Keeps an {@link ExitRequestedException} that ends this thread off the console. */
	default void expectUnwinding(Thread thread) {
	}

	/** Returns the non-daemon threads that would keep the process alive. */
	default List<Thread> leftoverThreads() {
		return List.of();
	}

	/** Tells whether a thread belongs to a pool or a timer, and has nothing to do. */
	default boolean isIdle(Thread thread) {
		return false;
	}

	default boolean isShuttingDown() {
		return false;
	}

	/**
	 * Starts the JVM's shutdown hooks ahead of the end. Unless it is urgent, that waits
	 * for the other applications in the process to ask too.
	 */
	default void startJvmHooks(int status, boolean urgent) {
	}

	/** Returns the hooks that were so started, bar Boot's; null until they are. */
	default @Nullable List<Thread> startedJvmHooks() {
		return null;
	}

	/** Tells whether the end of the last thread would end the process as well. */
	default boolean livesByItsThreads() {
		return false;
	}

	/** Returns the threads that may be holding up the JVM's shutdown. */
	default List<ThreadStack> shutdownBlockers() {
		return List.of();
	}

}
