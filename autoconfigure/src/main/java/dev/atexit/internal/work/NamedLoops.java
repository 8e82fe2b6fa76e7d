package dev.atexit.internal.work;

import java.util.List;

/**
 * The entries of {@code atexit.loops}: packages, classes and methods. A nested class may
 * be written with a dot or with a dollar sign, and a method includes its lambdas.
 */
public record NamedLoops(List<String> entries) {

	public static final String PROPERTY = "atexit.loops";

	public static final NamedLoops NONE = new NamedLoops(List.of());

	private static final String LAMBDA = "lambda$";

	public boolean includes(StackTraceElement frame) {
		if (this.entries.isEmpty()) {
			return false;
		}
		String name = entryFor(frame.getClassName() + "." + frame.getMethodName()).replace('$', '.') + ".";
		for (String entry : this.entries) {
			if (name.startsWith(entry.replace('$', '.'))
					&& name.charAt(Math.min(entry.length(), name.length() - 1)) == '.') {
				return true;
			}
		}
		return false;
	}

	/** Returns the entry for a method with its class. A lambda goes by its method. */
	public static String entryFor(String method) {
		int name = method.lastIndexOf('.') + 1;
		int end = method.indexOf('$', name + LAMBDA.length());
		return (method.startsWith(LAMBDA, name) && end > 0)
				? method.substring(0, name) + method.substring(name + LAMBDA.length(), end) : method;
	}

}
