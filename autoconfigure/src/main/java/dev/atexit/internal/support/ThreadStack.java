package dev.atexit.internal.support;

import java.util.List;
import java.util.Optional;

/** What a thread was doing at one moment. */
public record ThreadStack(String name, Thread.State state, List<StackTraceElement> frames) {

	private static final List<String> JDK = List.of("java.", "jdk.", "sun.");

	private static final List<String> LIBRARIES = List.of("java.", "jdk.", "sun.", "jakarta.", "dev.atexit.internal.",
			"org.springframework.", "org.apache.", "org.eclipse.", "org.hibernate.", "org.quartz.", "org.h2.",
			"org.postgresql.", "com.mysql.", "com.zaxxer.", "reactor.", "io.netty.", "io.micrometer.");

	public static ThreadStack of(Thread thread) {
		return new ThreadStack(Text.reason(thread.getName()), thread.getState(), List.of(thread.getStackTrace()));
	}

	public static boolean isJdks(StackTraceElement frame) {
		String name = frame.getClassName();
		return name.startsWith("java.") || name.startsWith("jdk.") || name.startsWith("sun.");
	}

	/** Describes a frame without its class loader and module. */
	public static String describe(StackTraceElement frame) {
		return new StackTraceElement(frame.getClassName(), frame.getMethodName(), frame.getFileName(),
				frame.getLineNumber())
			.toString();
	}

	/** Names the innermost call that is the application's, or else not the JDK's. */
	public String place() {
		return firstOutside(LIBRARIES).or(() -> firstOutside(JDK)).map((frame) -> describe(frame) + " on ").orElse("")
				+ "thread '" + this.name + "'";
	}

	/** Tells whether the thread is in a class whose name begins with one of these. */
	public boolean isIn(List<String> prefixes) {
		return this.frames.stream().anyMatch((frame) -> isIn(frame, prefixes));
	}

	public static boolean isIn(StackTraceElement frame, List<String> prefixes) {
		return prefixes.stream().anyMatch(frame.getClassName()::startsWith);
	}

	private Optional<StackTraceElement> firstOutside(List<String> packages) {
		return this.frames.stream()
			.filter((frame) -> !isIn(frame, packages) && !frame.getClassName().contains("$$Lambda"))
			.findFirst();
	}

	@Override
	public String toString() {
		StringBuilder text = new StringBuilder("\"" + this.name + "\" " + this.state);
		this.frames.forEach((frame) -> text.append(System.lineSeparator()).append("\tat ").append(describe(frame)));
		return text.toString();
	}

}
