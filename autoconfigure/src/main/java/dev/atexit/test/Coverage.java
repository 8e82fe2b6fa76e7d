package dev.atexit.test;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.lang.reflect.Method;
import java.nio.channels.Channels;
import java.nio.channels.FileChannel;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/**
 * The test's JaCoCo agent, which a launched application inherits. JaCoCo's own JVM hook
 * would write before the destroy methods have run, and a kill could tear the file. So the
 * application hands its data to the test, which appends them.
 *
 * @param agent the JVM option that starts it
 * @param file where the test's agent writes
 */
record Coverage(String agent, Path file) {

	private static final Pattern AGENT = Pattern.compile("-javaagent:[^=]*jacoco[^=/\\\\]*\\.jar(?:=(.*))?");

	private static final String INHERITED = "dev.atexit.test.coverage";

	static boolean isNamedIn(String options) {
		return AGENT.matcher(options).find();
	}

	/** Finds an agent that writes to a file. */
	static Optional<Coverage> among(List<String> jvmOptions) {
		for (String option : jvmOptions) {
			Matcher agent = AGENT.matcher(option);
			if (agent.matches()) {
				Map<String, String> settings = new HashMap<>(Map.of("destfile", "jacoco.exec", "output", "file"));
				Stream.ofNullable(agent.group(1))
					.flatMap((all) -> Stream.of(all.split(",(?=[\\w-]+=)")))
					.map((setting) -> setting.split("=", 2))
					.filter((pair) -> pair.length == 2)
					.forEach((pair) -> settings.put(pair[0], pair[1]));
				return Optional.ofNullable(settings.get("destfile"))
					.filter((file) -> "file".equals(settings.get("output")))
					.map((file) -> new Coverage(option, Path.of(file)));
			}
		}
		return Optional.empty();
	}

	List<String> jvmOptions() {
		return List.of(this.agent + (this.agent.contains("=") ? "," : "=") + "output=none", "-D" + INHERITED + "=true");
	}

	/** In the launched JVM, hands over what has been covered so far. */
	static synchronized void handOver(LaunchFiles files) {
		if (Boolean.getBoolean(INHERITED)) {
			try {
				Method getAgent = ClassLoader.getSystemClassLoader()
					.loadClass("org.jacoco.agent.rt.RT")
					.getMethod("getAgent");
				files.write(LaunchFiles.COVERAGE,
						(byte[]) getAgent.getReturnType()
							.getMethod("getExecutionData", boolean.class)
							.invoke(getAgent.invoke(null), false));
			}
			catch (ReflectiveOperationException ex) {
				throw new IllegalStateException("Cannot read the coverage from JaCoCo's agent", ex);
			}
		}
	}

	/** In the test's JVM, appends that to the file, under the same lock as JaCoCo's. */
	void collect(LaunchFiles files) {
		synchronized (Coverage.class) {
			files.read(LaunchFiles.COVERAGE, byte[].class).ifPresent((data) -> {
				try (FileChannel out = FileChannel.open(this.file, StandardOpenOption.CREATE,
						StandardOpenOption.APPEND)) {
					out.lock();
					Channels.newOutputStream(out).write(data);
				}
				catch (IOException ex) {
					throw new UncheckedIOException("Cannot add the application's coverage to " + this.file, ex);
				}
			});
		}
	}

}
