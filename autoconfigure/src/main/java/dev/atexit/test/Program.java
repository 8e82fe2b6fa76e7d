package dev.atexit.test;

import java.io.IOException;
import java.net.URL;
import java.net.URLClassLoader;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;

/** What a launched JVM runs. */
interface Program {

	/**
	 * Returns the words of the command that name it.
	 * @param directory where it may write the files that they need
	 * @throws AssertionError if it cannot be tested
	 */
	List<String> prepare(Path directory) throws IOException;

	/** Tells whether that class path, or one that its jars name, has the starter. */
	static boolean hasStarter(List<Path> classPath) throws IOException {
		List<URL> urls = new ArrayList<>();
		for (Path entry : classPath) {
			urls.add(entry.toUri().toURL());
		}
		try (URLClassLoader loader = new URLClassLoader(urls.toArray(URL[]::new), null)) {
			return loader.findResource(LaunchCommand.fileOf(ParentWatch.class)) != null;
		}
	}

}
