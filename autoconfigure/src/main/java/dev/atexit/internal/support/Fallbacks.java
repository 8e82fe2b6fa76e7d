package dev.atexit.internal.support;

import java.lang.ref.Reference;
import java.lang.ref.WeakReference;
import java.util.Queue;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.function.Consumer;

/**
 * Hears when something no longer holds that the starter relies on inside the JDK or
 * Spring, and has it logged once. That is the same for all applications of a JVM.
 */
public final class Fallbacks {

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
		if (REPORTED.add(missing)) {
			UNLOGGED.add("The starter cannot use " + missing + " in this version, so " + consequence);
			flush();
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
