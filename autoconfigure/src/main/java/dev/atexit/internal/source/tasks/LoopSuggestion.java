package dev.atexit.internal.source.tasks;

import java.util.List;

import dev.atexit.internal.support.ThreadStack;
import dev.atexit.internal.work.NamedLoops;

/** Finds the entry of {@code atexit.loops} to suggest for a stack. */
final class LoopSuggestion {

	private static final List<String> REQUESTS = List.of("jakarta.servlet.", "org.springframework.web.servlet.",
			"org.springframework.web.context.request.async.", "org.springframework.web.reactive.result.");

	/**
	 * These surround every task of an executor, so an entry for one would name its jobs
	 * too.
	 */
	private static final List<String> WRAPPERS = List.of("dev.atexit.internal.", "org.springframework.aop.",
			"org.springframework.core.", "org.springframework.scheduling.", "org.springframework.security.",
			"org.springframework.util.", "io.micrometer.", "io.opentelemetry.", "brave.", "reactor.", "kotlinx.",
			"com.google.common.util.concurrent.");

	private LoopSuggestion() {
	}

	/**
	 * Returns an empty string if there is none, as for a request.
	 * @param method the application's method that identifies the task, or an empty string
	 */
	static String of(List<StackTraceElement> frames, String method) {
		if (frames.stream().anyMatch((frame) -> ThreadStack.isIn(frame, REQUESTS))) {
			return "";
		}
		return NamedLoops.entryFor(method.isEmpty() ? librarysMethod(frames) : method);
	}

	/**
	 * A decorator that is not known as one is further out than the task's own
	 * {@code run}.
	 */
	private static String librarysMethod(List<StackTraceElement> frames) {
		List<StackTraceElement> library = frames.stream()
			.filter((frame) -> !ThreadStack.isJdks(frame) && !ThreadStack.isIn(frame, WRAPPERS)
					&& !frame.getMethodName().startsWith("lambda$"))
			.toList();
		return library.stream()
			.filter((frame) -> frame.getMethodName().equals("run"))
			.findFirst()
			.or(() -> library.stream().reduce((inner, outer) -> outer))
			.map((frame) -> frame.getClassName() + "." + frame.getMethodName())
			.orElse("");
	}

}
