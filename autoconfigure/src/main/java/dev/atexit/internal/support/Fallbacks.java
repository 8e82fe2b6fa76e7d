package dev.atexit.internal.support;

import java.lang.ref.Reference;
import java.lang.ref.WeakReference;
import java.util.Queue;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.function.Consumer;
import java.util.stream.Stream;

/**
 * Logs a warning when something that the starter relies on inside the JDK or Spring is
 * missing. Each warning is logged once per JVM, since it is the same for all applications
 * in it.
 */
public final class Fallbacks {

	/**
	 * In a native image, reflection finds only what was registered for it, so a failed
	 * look-up does not show that anything is missing.
	 */
	private static final boolean NATIVE_IMAGE = System.getProperty("org.graalvm.nativeimage.imagecode") != null;

	private static final Set<String> REPORTED = ConcurrentHashMap.newKeySet();

	private static final Queue<String> UNLOGGED = new ConcurrentLinkedQueue<>();

	private static volatile Reference<Consumer<String>> log = new WeakReference<>(null);

	private Fallbacks() {
	}

	/** Sends the warnings to this log, for as long as the caller keeps it. */
	public static void logTo(Consumer<String> warnings) {
		log = new WeakReference<>(warnings);
		flush();
	}

	/**
	 * Reports a fallback.
	 * @param missing what was expected, and is not there
	 * @param consequence what is off because of that
	 */
	public static void report(String missing, String consequence) {
		if (!NATIVE_IMAGE && REPORTED.add(missing)) {
			UNLOGGED.add("The starter cannot use " + missing + " in this version of Java or of the library, so "
					+ consequence);
			flush();
		}
	}

	/**
	 * Reports a class or a method that the starter knows only by its name, if it is gone.
	 * @param method empty if only the class matters
	 */
	public static void require(Class<?> neighbour, String type, String method, String consequence) {
		try {
			Class<?> found = Class.forName(type, false, neighbour.getClassLoader());
			if (!method.isEmpty() && Stream.of(found.getDeclaredMethods())
				.noneMatch((declared) -> declared.getName().equals(method))) {
				report(type + "." + method, consequence);
			}
		}
		catch (ClassNotFoundException ex) {
			report(type, consequence);
		}
		catch (LinkageError ex) {
			// The class is there, but its methods cannot be listed.
		}
	}

	private static void flush() {
		Consumer<String> warnings = log.get();
		while (warnings != null) {
			String line = UNLOGGED.poll();
			if (line == null) {
				return;
			}
			warnings.accept(line);
		}
	}

}
