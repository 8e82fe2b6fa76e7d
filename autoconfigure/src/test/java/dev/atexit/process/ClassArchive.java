package dev.atexit.process;

import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import java.util.concurrent.TimeUnit;
import java.util.stream.Collectors;

import org.springframework.boot.builder.SpringApplicationBuilder;

/**
 * A class data archive of the jars that every child JVM has, which nearly halves its
 * start. A JVM whose class path does not begin with those jars ignores it.
 */
final class ClassArchive {

	private static final Path FILE = create();

	private ClassArchive() {
	}

	static List<String> jvmOptions() {
		return List.of("-XX:SharedArchiveFile=" + FILE, "-Xshare:auto", "-Xlog:cds*=off");
	}

	/** Moves the archive's jars to the front. */
	static List<Path> reorder(List<Path> classPath) {
		List<Path> common = jars();
		return classPath.stream().sorted(Comparator.comparing((entry) -> !common.contains(entry))).toList();
	}

	private static List<Path> jars() {
		return Part.classPath(Set.of()).stream().filter(Files::isRegularFile).toList();
	}

	private static Path create() {
		String name = "classes-" + Integer.toHexString(Objects.hash(jars(), Runtime.version().toString()));
		Path archive = Path.of("target", name + ".jsa").toAbsolutePath();
		Path list = archive.resolveSibling(name + ".list");
		try {
			if (Files.notExists(archive)) {
				java("-XX:DumpLoadedClassList=" + list, "-cp", join(reorder(Part.classPath(Set.of()))),
						Training.class.getName());
				java("-Xshare:dump", "-XX:SharedClassListFile=" + list, "-XX:SharedArchiveFile=" + archive, "-cp",
						join(jars()));
			}
			return archive;
		}
		catch (IOException | InterruptedException ex) {
			throw new IllegalStateException("No class archive was made", ex);
		}
	}

	static String join(List<Path> classPath) {
		return classPath.stream().map(Path::toString).collect(Collectors.joining(File.pathSeparator));
	}

	private static void java(String... arguments) throws IOException, InterruptedException {
		List<String> command = new ArrayList<>(
				List.of(Path.of(System.getProperty("java.home"), "bin", "java").toString(), "-XX:TieredStopAtLevel=1"));
		command.addAll(List.of(arguments));
		Process process = new ProcessBuilder(command).redirectErrorStream(true)
			.redirectOutput(ProcessBuilder.Redirect.DISCARD)
			.start();
		try {
			process.waitFor(2, TimeUnit.MINUTES);
		}
		finally {
			process.destroyForcibly();
		}
	}

	/** Loads the classes of a start and an exit. */
	static final class Training {

		public static void main(String[] arguments) {
			new SpringApplicationBuilder(App.Config.class).run().close();
		}

	}

}
