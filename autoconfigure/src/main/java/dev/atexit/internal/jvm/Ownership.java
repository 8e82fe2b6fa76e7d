package dev.atexit.internal.jvm;

import java.util.List;
import java.util.stream.Stream;

import dev.atexit.internal.support.Threads;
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

	private static final String MAVEN = "org.codehaus.mojo.exec.";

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
		// They are read one at a time, since another application may be running.
		List<String> hosts = (configured != null) ? List.of()
				: Threads.all()
					.stream()
					.flatMap((thread) -> Stream.of(thread.getStackTrace()))
					.map(StackTraceElement::getClassName)
					.filter((name) -> name.startsWith(MAVEN) || TEST_RUNNERS.stream().anyMatch(name::startsWith))
					.distinct()
					.toList();
		if (hosts.stream().anyMatch((name) -> name.startsWith(MAVEN))) {
			return String.valueOf(Thread.currentThread().getThreadGroup()).contains(MAVEN) ? MAVEN_GUEST : GUEST;
		}
		if (!hosts.isEmpty()) {
			return GUEST;
		}
		return restartable ? RESTARTABLE : OWNER;
	}

	public boolean ownsProcess() {
		return this == OWNER || this == RESTARTABLE;
	}

}
