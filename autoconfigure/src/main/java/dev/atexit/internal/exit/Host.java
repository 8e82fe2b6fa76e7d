package dev.atexit.internal.exit;

import java.util.List;

import dev.atexit.ExitRequestedException;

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

	/** Ends the process in order, once every application in it is ready. May block. */
	default void exit(Trigger trigger, Status status) {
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

	/** Returns the non-daemon threads that would have kept the process alive. */
	default List<ThreadStack> leftoverThreads() {
		return List.of();
	}

	/** Returns the threads that may be holding up the JVM's shutdown. */
	default List<ThreadStack> shutdownBlockers() {
		return List.of();
	}

}
