package dev.atexit.autoconfigure;

import java.util.List;
import java.util.Objects;
import java.util.stream.Stream;

import dev.atexit.internal.work.NamedLoops;
import org.jspecify.annotations.Nullable;

/** Checks the entries of {@code atexit.loops}, since a misspelt one would do nothing. */
record NamedLoopCheck(NamedLoops loops, @Nullable ClassLoader classLoader) {

	/** Returns a warning for each entry that no frame can match. */
	List<String> warnings() {
		return this.loops.entries()
			.stream()
			.filter((entry) -> !isPackage(entry) && findClass(entry) == null && !isMethod(entry))
			.map((entry) -> "The entry '" + entry + "' of " + NamedLoops.PROPERTY
					+ " matches no package, class or method, and has no effect. Write it like com.example.Poller.poll,"
					+ " with the class that declares the method")
			.toList();
	}

	private boolean isPackage(String name) {
		ClassLoader loader = Objects.requireNonNullElse(this.classLoader, ClassLoader.getSystemClassLoader());
		// A jar need not list its directories.
		return name.matches("[^/]+[^/.]") && (loader.getResource(name.replace('.', '/') + "/") != null
				|| Stream.concat(Stream.of(Package.getPackages()), Stream.of(loader.getDefinedPackages()))
					.anyMatch((found) -> (found.getName() + ".").startsWith(name + ".")));
	}

	private boolean isMethod(String entry) {
		int dot = entry.lastIndexOf('.');
		Class<?> type = (dot > 0) ? findClass(entry.substring(0, dot)) : null;
		try {
			return type != null && Stream.of(type.getDeclaredMethods())
				.map((method) -> new StackTraceElement(type.getName(), method.getName(), null, 0))
				.anyMatch(new NamedLoops(List.of(entry))::includes);
		}
		catch (LinkageError ex) {
			return true; // Its methods cannot be listed.
		}
	}

	/** Any of the last dots may stand before a nested class. */
	private @Nullable Class<?> findClass(String name) {
		try {
			return Class.forName(name, false, this.classLoader);
		}
		catch (ClassNotFoundException | LinkageError ex) {
			int dot = name.lastIndexOf('.');
			return (dot > 0) ? findClass(name.substring(0, dot) + "$" + name.substring(dot + 1)) : null;
		}
	}

}
