package dev.atexit.test;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.zip.ZipEntry;
import java.util.zip.ZipFile;
import java.util.zip.ZipInputStream;

/** An executable jar, which runs with nothing of the test's class path. */
record PackagedJar(Path file) implements Program {

	@Override
	public List<String> prepare(Path directory) throws IOException {
		if (!Files.isRegularFile(this.file)) {
			throw new AssertionError(
					"There is no jar at " + this + ". Run this test after the application is packaged");
		}
		try (ZipFile jar = new ZipFile(this.file.toFile())) {
			if (!Program.hasStarter(List.of(this.file)) && !nestsStarter(jar)) {
				throw new AssertionError("The jar " + this
						+ " lacks the test's version of atexit-spring-boot-starter, so it was not started. Is it the executable jar?");
			}
		}
		return List.of("-jar", toString());
	}

	private static boolean nestsStarter(ZipFile jar) throws IOException {
		for (ZipEntry library : jar.stream()
			.filter((entry) -> entry.getName().matches(".*/[^/]*atexit[^/]*\\.jar"))
			.toList()) {
			try (ZipInputStream in = new ZipInputStream(jar.getInputStream(library))) {
				for (ZipEntry entry = in.getNextEntry(); entry != null; entry = in.getNextEntry()) {
					if (entry.getName().equals(LaunchCommand.fileOf(ParentWatch.class))) {
						return true;
					}
				}
			}
		}
		return false;
	}

	@Override
	public String toString() {
		return this.file.toAbsolutePath().toString();
	}

}
