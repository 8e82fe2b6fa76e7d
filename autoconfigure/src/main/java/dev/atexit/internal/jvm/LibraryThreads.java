package dev.atexit.internal.jvm;

import dev.atexit.internal.support.ThreadStack;

/**
 * The threads of Boot and of other libraries that are known by their names. Each method
 * has a test of the same name in {@code SpringInternalsTests}.
 */
public final class LibraryThreads {

	private LibraryThreads() {
	}

	/**
	 * Tells Boot's JVM shutdown hook from others. If a later version breaks this, a
	 * signal takes 2 s longer.
	 */
	public static boolean isBootsShutdownHook(Thread thread) {
		return thread.getName().equals("SpringApplicationShutdownHook");
	}

	/**
	 * Tells whether this is a library's non-daemon thread that ends by itself within a
	 * second: Netty's last thread, or an idle worker of Quartz. If a later version breaks
	 * this, an exit that no signal began waits for that second.
	 */
	public static boolean endsByItself(ThreadStack thread) {
		return thread.name().startsWith("globalEventExecutor-") || thread.frames()
			.stream()
			.map(StackTraceElement::getClassName)
			.filter((name) -> !name.startsWith("java."))
			.findFirst()
			.filter((name) -> name.equals("org.quartz.simpl.SimpleThreadPool$WorkerThread"))
			.isPresent();
	}

}
