package dev.atexit.internal.support;

import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;

/** What a thread was doing at one moment. */
public record ThreadStack(String name, Thread.State state, List<StackTraceElement> frames) {

	public static ThreadStack of(Thread thread) {
		return new ThreadStack(Text.reason(thread.getName()), thread.getState(), List.of(thread.getStackTrace()));
	}

	/** Describes a frame without its class loader and module. */
	public static String describe(StackTraceElement frame) {
		return new StackTraceElement(frame.getClassName(), frame.getMethodName(), frame.getFileName(),
				frame.getLineNumber())
			.toString();
	}

	/** Names the innermost call that is the application's, or else not the JDK's. */
	public String place() {
		return firstOutside("java.", "jdk.", "sun.", "org.springframework.", "dev.atexit.internal.")
			.or(() -> firstOutside("java.", "jdk.", "sun."))
			.map((frame) -> describe(frame) + " on ")
			.orElse("") + "thread '" + this.name + "'";
	}

	private Optional<StackTraceElement> firstOutside(String... packages) {
		return this.frames.stream()
			.filter((frame) -> Stream.of(packages).noneMatch(frame.getClassName()::startsWith))
			.findFirst();
	}

	@Override
	public String toString() {
		StringBuilder text = new StringBuilder("\"" + this.name + "\" " + this.state);
		this.frames.forEach((frame) -> text.append(System.lineSeparator()).append("\tat ").append(describe(frame)));
		return text.toString();
	}

}
