package dev.atexit.internal.exit;

import java.util.List;
import java.util.function.Predicate;

import dev.atexit.ExitRequestedException;
import org.jspecify.annotations.Nullable;

/** What an exit may do to the process. The defaults are for one that it does not own. */
public interface ProcessControl {

	/** Tells whether the application may end this process. */
	default boolean isOwned() {
		return false;
	}

	/** Tells whether it is up to the non-daemon threads when the process ends. */
	default boolean endsWithItsThreads() {
		return false;
	}

	default boolean isShuttingDown() {
		return false;
	}

	default boolean isInSystemExit(Thread thread) {
		return false;
	}

	/** Tells whether a thread belongs to a pool or a timer, and has nothing to do. */
	default boolean isIdle(Thread thread) {
		return false;
	}

	/** Returns the non-daemon threads that would keep the process alive. */
	default List<Thread> leftoverThreads() {
		return List.of();
	}

	/** Returns the threads that may be holding up the JVM's shutdown. */
	default List<Thread> shutdownBlockers() {
		return List.of();
	}

	/**
	 * Waits for the thread that started the application to end.
	 * @param untilIfBusy a later limit, for one that is about to print its result and
	 * return
	 */
	default void awaitStartingThread(Predicate<Thread> excused, long until, long untilIfBusy) {
	}

	/** Keeps an {@link ExitRequestedException} that ends this thread off the console. */
	default void silenceExitException(Thread thread) {
	}

	/** Passes a trigger that ends the process on to the other applications in it. */
	default void announce(Trigger trigger) {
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

	/**
	 * Ends the process in order, and may block. Returns false if that is left to another
	 * application in the process, which is still exiting.
	 */
	default boolean exit(Trigger trigger, Status status) {
		return true;
	}

	/** Waits until each other application is ready to end, or past its own deadline. */
	default void awaitOtherApplications() {
	}

	/** Freezes every application in the process, because an abort is going to halt it. */
	default void freezeAll() {
	}

	/** Ends the process now. Returns only if it is not owned. */
	default void halt(int status) {
	}

	/** Undoes all that was installed in the process, which lives on. */
	default void release() {
	}

}
