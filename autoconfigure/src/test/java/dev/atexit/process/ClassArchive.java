package dev.atexit.process;

import java.io.File;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.UnaryOperator;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/**
 * A class data archive for child JVMs that have the same jars, which nearly halves their
 * start. One child lists the classes that it loads, and if more follow, they get the
 * archive. A JVM ignores one that is missing or does not fit.
 */
public final class ClassArchive {

	/** Making one costs about as much as it saves this many children. */
	private static final int WORTH_IT = 5;

	private static final Map<List<Path>, ClassArchive> ALL = new ConcurrentHashMap<>();

	private final List<Path> jars;

	private final Path file;

	private final Path list;

	private final AtomicInteger children = new AtomicInteger();

	private final AtomicBoolean dumping = new AtomicBoolean();

	private ClassArchive(List<Path> jars) {
		String name = "classes-" + Integer.toHexString(Objects.hash(jars, Runtime.version().toString()));
		this.jars = jars;
		this.file = Path.of("target", name + ".jsa").toAbsolutePath();
		this.list = this.file.resolveSibling(name + ".list");
	}

	/**
	 * Returns a JVM's options for a class path. An archive can hold no directory, so
	 * those come last.
	 */
	public static List<String> jvmOptions(List<Path> classPath, UnaryOperator<Path> starter) throws IOException {
		List<Path> jars = classPath.stream().filter(Files::isRegularFile).toList();
		Stream<Path> directories = classPath.stream().filter((entry) -> !jars.contains(entry)).map(starter);
		return List.of(ALL.computeIfAbsent(jars, ClassArchive::new).option(), "-Xshare:auto", "-Xlog:cds*=off", "-cp",
				join(Stream.concat(jars.stream(), directories)));
	}

	private String option() throws IOException {
		int child = this.children.incrementAndGet();
		// The first child may still be starting, or may have had no context to start.
		if (child >= WORTH_IT && Files.notExists(this.file) && hasAWholeStart() && !this.dumping.getAndSet(true)) {
			dump();
		}
		if (Files.exists(this.file)) {
			return "-XX:SharedArchiveFile=" + this.file;
		}
		boolean lists = child == 1 || (child % WORTH_IT == 0 && !this.dumping.get());
		return lists ? "-XX:DumpLoadedClassList=" + this.list : "-Xshare:auto";
	}

	private boolean hasAWholeStart() throws IOException {
		return Files.exists(this.list) && Files.readString(this.list, StandardCharsets.ISO_8859_1)
			.contains("DefaultLifecycleProcessor$LifecycleGroup");
	}

	private void dump() throws IOException {
		Path next = this.file.resolveSibling(this.file.getFileName() + ".next");
		Process dump = new ProcessBuilder(Path.of(System.getProperty("java.home"), "bin", "java").toString(),
				"-Xshare:dump", "-XX:SharedClassListFile=" + this.list, "-XX:SharedArchiveFile=" + next, "-cp",
				join(this.jars.stream()))
			.redirectErrorStream(true)
			.redirectOutput(ProcessBuilder.Redirect.DISCARD)
			.start();
		try {
			if (dump.onExit().completeOnTimeout(dump, 1, TimeUnit.MINUTES).join().isAlive() || dump.exitValue() != 0) {
				return;
			}
			Files.move(next, this.file, StandardCopyOption.ATOMIC_MOVE);
		}
		finally {
			dump.destroyForcibly();
		}
	}

	private static String join(Stream<Path> classPath) {
		return classPath.map(Path::toString).collect(Collectors.joining(File.pathSeparator));
	}

}
