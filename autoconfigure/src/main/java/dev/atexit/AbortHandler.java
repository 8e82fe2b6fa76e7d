package dev.atexit;

import java.util.OptionalInt;

/**
 * Code that runs just before an abort halts the process. Declare it as a singleton bean.
 * <p>
 * Handlers run one after another, by {@code @Order}, and share {@code
 * atexit.abort.timeout}. One that throws does not stop the next. The heap may be full and
 * other threads still run, so do little.
 */
@FunctionalInterface
public interface AbortHandler {

	/**
	 * Handles the abort.
	 * @return an exit code for the process, or empty; the first that a handler returns
	 * counts
	 * @throws Exception if the handler failed
	 */
	OptionalInt onAbort(Abort abort) throws Exception;

}
