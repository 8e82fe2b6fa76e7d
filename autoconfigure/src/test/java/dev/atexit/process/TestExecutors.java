package dev.atexit.process;

import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.ThreadFactory;

import org.springframework.scheduling.concurrent.CustomizableThreadFactory;

/** Executors that tests on any version of Java need. */
public final class TestExecutors {

	private TestExecutors() {
	}

	public static ThreadFactory daemons() {
		CustomizableThreadFactory factory = new CustomizableThreadFactory("timer-");
		factory.setDaemon(true);
		return factory;
	}

	/** Java 17 has no virtual threads, and gets a pool that grows in their place. */
	public static ExecutorService threadPerTask() throws ReflectiveOperationException {
		return (Runtime.version().feature() >= 21)
				? (ExecutorService) Executors.class.getMethod("newVirtualThreadPerTaskExecutor").invoke(null)
				: Executors.newCachedThreadPool(daemons());
	}

}
