package dev.atexit.test;

import java.io.File;
import java.io.IOException;
import java.lang.management.ManagementFactory;
import java.net.URL;
import java.net.URLClassLoader;
import java.nio.charset.Charset;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.Stream;

import org.springframework.util.ResourceUtils;

/** A main class, which runs on a class path with all that the test can see. */
record MainClass(Class<?> type) implements Program {

	private static final String PATCH = "--patch-module=";

	@Override
	public List<String> prepare(Path directory) throws IOException {
		List<Path> classPath = classPath();
		if (!Program.hasStarter(classPath)) {
			throw new AssertionError("The class path of " + this
					+ " lacks atexit-spring-boot-starter, so it was not started. It is " + classPath);
		}
		return List.of("@" + writeClassPath(directory, classPath), this.type.getName());
	}

	/** A test runner gives the JVM that class path, or has a class loader for it. */
	private List<Path> classPath() throws IOException {
		List<Path> entries = new ArrayList<>();
		for (ClassLoader loader = this.type.getClassLoader(); loader != null; loader = loader.getParent()) {
			if (loader == ClassLoader.getSystemClassLoader()) {
				pathsOfTheJvm().flatMap((path) -> Stream.of(path.split(File.pathSeparator)))
					.filter((entry) -> !entry.isEmpty())
					.forEach((entry) -> entries.add(Path.of(entry)));
			}
			else if (loader instanceof URLClassLoader withUrls) {
				for (URL url : withUrls.getURLs()) {
					entries.add(ResourceUtils.getFile(url).toPath());
				}
			}
		}
		return entries;
	}

	/**
	 * On the module path, the test's classes and settings are a patch, which outranks its
	 * module.
	 */
	private static Stream<String> pathsOfTheJvm() {
		Stream<String> patches = ManagementFactory.getRuntimeMXBean()
			.getInputArguments()
			.stream()
			.filter((option) -> option.startsWith(PATCH))
			.map((option) -> option.substring(option.indexOf('=', PATCH.length()) + 1));
		return Stream.concat(patches,
				Stream.of("jdk.module.path", "java.class.path").map((key) -> System.getProperty(key, "")));
	}

	/** A class path can be longer than a command may be. */
	private static Path writeClassPath(Path directory, List<Path> classPath) throws IOException {
		String quoted = classPath.stream()
			.map((entry) -> entry.toString().replace("\\", "\\\\").replace("\"", "\\\""))
			.collect(Collectors.joining(File.pathSeparator, "\"", "\""));
		return Files.writeString(directory.resolve("class-path"), "-cp " + quoted,
				Charset.forName(System.getProperty("native.encoding")));
	}

	@Override
	public String toString() {
		return this.type.getName();
	}

}
