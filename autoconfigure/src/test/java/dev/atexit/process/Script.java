package dev.atexit.process;

import java.io.Serializable;

/** The {@code main} of a child JVM. It is serialised, so it must not capture the test. */
@FunctionalInterface
public interface Script extends Serializable {

	void run(App app) throws Exception;

}
