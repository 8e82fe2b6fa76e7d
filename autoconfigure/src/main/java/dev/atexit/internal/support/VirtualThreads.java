package dev.atexit.internal.support;

import java.lang.reflect.Method;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;

import org.jspecify.annotations.Nullable;

/**
 * Lists the JVM's virtual threads, as far as the module system allows. It is a part of
 * {@link JdkInternals}, with its tests in {@code VirtualThreadTests}.
 */
public final class VirtualThreads {

	public static final String OPTION = "--add-opens java.base/jdk.internal.vm=ALL-UNNAMED";

	private static final String PACKAGE = "jdk.internal.vm";

	private VirtualThreads() {
	}

	/**
	 * Tells whether the application has opened the package. A launched test only exports
	 * it, which is enough for the list.
	 */
	public static boolean isOpen() {
		return Object.class.getModule().isOpen(PACKAGE, VirtualThreads.class.getModule());
	}

	/** Returns null if some have run, and they cannot be listed. */
	static @Nullable List<Thread> list() {
		if (!haveRun()) {
			return List.of();
		}
		if (!Object.class.getModule().isExported(PACKAGE, VirtualThreads.class.getModule())) {
			return null;
		}
		try {
			Class<?> container = Class.forName(PACKAGE + ".ThreadContainer");
			List<Thread> found = new ArrayList<>();
			add(Class.forName(PACKAGE + ".ThreadContainers").getMethod("root").invoke(null),
					container.getMethod("threads"), container.getMethod("children"), found);
			return found;
		}
		catch (ReflectiveOperationException ex) {
			Fallbacks.report(PACKAGE + ".ThreadContainers", "an exit does not see virtual threads");
			return null;
		}
	}

	private static void add(Object container, Method threads, Method children, List<Thread> found)
			throws ReflectiveOperationException {
		((Stream<?>) threads.invoke(container))
			.filter((thread) -> thread.getClass().getName().endsWith("VirtualThread"))
			.forEach((thread) -> found.add((Thread) thread));
		for (Object child : ((Stream<?>) children.invoke(container)).toArray()) {
			add(child, threads, children, found);
		}
	}

	/** The carriers end when they are idle, but their group stays. */
	private static boolean haveRun() {
		ThreadGroup root = Threads.rootGroup();
		ThreadGroup[] groups = new ThreadGroup[root.activeGroupCount() + 16];
		return Stream.of(groups)
			.limit(root.enumerate(groups, false))
			.anyMatch((group) -> group.getName().equals("CarrierThreads"));
	}

}
