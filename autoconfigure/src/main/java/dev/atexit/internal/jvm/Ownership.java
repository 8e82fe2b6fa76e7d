package dev.atexit.internal.jvm;

import java.util.List;
import java.util.Map;

import org.jspecify.annotations.Nullable;

/** How much of the process belongs to an application. */
public enum Ownership {

	/** All of it. */
	OWNER,

	/** All but the end of {@code main}, which DevTools outlives. */
	RESTARTABLE,

	/** A thread group in Maven's process, whose end closes the application. */
	MAVEN_GUEST,

	/** None of it. */
	GUEST;

	private static final List<String> TEST_RUNNERS = List.of("org.junit.", "junit.", "org.testng.",
			"org.spockframework.", "io.cucumber.", "io.kotest.", "org.scalatest.", "org.apache.maven.", "org.gradle.",
			"org.springframework.test.", "org.springframework.boot.test.", "org.springframework.context.aot.");

	/**
	 * Works it out for an application that is starting on this thread.
	 * @param configured the user's word on whether the process is the application's
	 * @param closedAtShutdown whether Spring closes the application when the JVM ends
	 * @param restartable whether DevTools has started it
	 */
	public static Ownership detect(@Nullable Boolean configured, boolean closedAtShutdown, boolean restartable) {
		if (configured != null ? !configured : !closedAtShutdown) {
			return GUEST;
		}
		// Every thread counts, since a test may start the application on any of them.
		Map<Thread, StackTraceElement[]> stacks = Thread.getAllStackTraces();
		if (configured == null && anyCalls(stacks, List.of("org.codehaus.mojo.exec."))) {
			return String.valueOf(Thread.currentThread().getThreadGroup()).contains("org.codehaus.mojo.exec.")
					? MAVEN_GUEST : GUEST;
		}
		if (configured == null && anyCalls(stacks, TEST_RUNNERS)) {
			return GUEST;
		}
		return restartable ? RESTARTABLE : OWNER;
	}

	private static boolean anyCalls(Map<Thread, StackTraceElement[]> stacks, List<String> prefixes) {
		for (StackTraceElement[] stack : stacks.values()) {
			for (StackTraceElement frame : stack) {
				for (String prefix : prefixes) {
					if (frame.getClassName().startsWith(prefix)) {
						return true;
					}
				}
			}
		}
		return false;
	}

	public boolean ownsProcess() {
		return this == OWNER || this == RESTARTABLE;
	}

}
