package dev.atexit.internal.exit;

import java.util.List;
import java.util.Optional;
import java.util.function.Predicate;

import dev.atexit.ExitRequestedException;
import dev.atexit.internal.abort.Halting;
import dev.atexit.internal.outcome.Status;
import dev.atexit.internal.outcome.Trigger;
import dev.atexit.internal.support.ThreadStack;
import org.jspecify.annotations.Nullable;

/**
 * What an exit may do to the process. It never ends a process that the application does
 * not own.
 */
public interface ProcessControl extends Halting {

	/** Tells whether it is up to the non-daemon threads when the process ends. */
	boolean endsWithItsThreads();

	/** Tells whether several applications own the process. */
	boolean isShared();

	boolean isShuttingDown();

	/** Returns the trigger for a {@code System.exit} that other code has called. */
	Optional<Trigger> systemExit();

	/** Returns the non-daemon threads that would keep the process alive. */
	List<Thread> leftoverThreads();

	/** Tells whether such a thread is a library's that ends within a second by itself. */
	boolean endsByItself(ThreadStack thread);

	/** Returns the threads that may be holding up the JVM's shutdown. */
	List<Thread> shutdownBlockers();

	/**
	 * Waits for the thread that started the application to end.
	 * @param untilIfBusy a later limit, for one that is about to print its result and
	 * return
	 */
	void awaitStartingThread(Predicate<Thread> waitingForTheExit, long until, long untilIfBusy);

	/** Keeps an {@link ExitRequestedException} that ends this thread off the console. */
	void silenceExitException(Thread thread);

	/** Passes a trigger that ends the process on to the other applications in it. */
	void announce(Trigger trigger);

	/**
	 * Starts the JVM's shutdown hooks ahead of the end. Returns false if too few threads
	 * can be started for them.
	 */
	boolean startJvmHooks(int status);

	/**
	 * Starts the JVM's shutdown hooks, once the other applications in the process have
	 * asked for that too.
	 */
	boolean startJvmHooksOnceAllAsk(int status);

	/**
	 * Returns the JVM hooks that the starter has started, except Boot's own, or null if
	 * it has not started them yet.
	 */
	@Nullable List<Thread> startedJvmHooks();

	/**
	 * Ends the process in order, and may block. Returns false if that is left to another
	 * application in the process, which is still exiting.
	 */
	boolean exit(Trigger trigger, Status status);

	/** Writes a line to standard error, and does not wait long for that. */
	void say(String line);

	/** Ends the process as Boot alone would, and does not wait for that. */
	void exitPlainly(Throwable failure, int status);

	/** Waits until each other application is ready to end, or past its own deadline. */
	void awaitOtherApplications();

	/** Undoes all that was installed in the process, which lives on. */
	void release();

}
