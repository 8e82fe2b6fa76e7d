package dev.atexit.test;

import java.io.IOException;
import java.io.InputStream;
import java.lang.management.ManagementFactory;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.jar.Attributes;
import java.util.jar.JarEntry;
import java.util.jar.JarOutputStream;
import java.util.jar.Manifest;
import java.util.stream.Stream;

import org.springframework.context.ApplicationListener;
import org.springframework.util.ClassUtils;

/** The command that runs a program with {@link ParentWatch} and {@link ChildListener}. */
record LaunchCommand(Program program, List<String> jvmOptions, Map<String, String> environment,
		List<String> arguments) {

	/**
	 * The options and the arguments outrank these. As in any test, DevTools does not
	 * restart the application, and Boot does not start Docker Compose.
	 */
	private static final List<String> PROPERTIES = List.of("-Dserver.port=0", "-Dserver.address=127.0.0.1",
			"-Dspring.grpc.server.port=0", "-Dspring.grpc.server.address=127.0.0.1",
			"-Dspring.devtools.restart.enabled=false", "-Dspring.docker.compose.enabled=false",
			"-Dsun.stdout.encoding=UTF-8", "-Dsun.stderr.encoding=UTF-8", "-Dstdout.encoding=UTF-8",
			"-Dstderr.encoding=UTF-8");

	LaunchCommand plus(List<String> moreOptions, Map<String, String> moreVariables, List<String> moreArguments) {
		Map<String, String> variables = new HashMap<>(this.environment);
		variables.putAll(moreVariables);
		return new LaunchCommand(this.program, Stream.concat(this.jvmOptions.stream(), moreOptions.stream()).toList(),
				Map.copyOf(variables), Stream.concat(this.arguments.stream(), moreArguments.stream()).toList());
	}

	/** Writes the files that the command needs to that directory, and returns it. */
	ProcessBuilder prepare(Path directory, Optional<Coverage> coverage) throws IOException {
		List<String> command = new ArrayList<>();
		command.add(Path.of(System.getProperty("java.home"), "bin", "java").toString());
		command.add("-javaagent:" + writeAgent(directory) + "=" + ProcessHandle.current().pid());
		command.add("-D" + ParentWatch.DIRECTORY + "=" + directory);
		coverage.ifPresent((agent) -> command.addAll(agent.jvmOptions()));
		command.addAll(PROPERTIES);
		// The exit then lists virtual threads. It waits for them only if the package is
		// open.
		command.add("--add-exports=java.base/jdk.internal.vm=ALL-UNNAMED");
		command.addAll(this.jvmOptions);
		command.addAll(this.program.prepare(directory));
		command.addAll(this.arguments);
		ProcessBuilder builder = new ProcessBuilder(command);
		builder.environment().putAll(this.environment);
		return builder;
	}

	/**
	 * Returns the test's coverage agent, unless the application gets one in another way.
	 */
	Optional<Coverage> coverage() {
		Stream<String> inVariables = Stream.of("JAVA_TOOL_OPTIONS", "JDK_JAVA_OPTIONS", "_JAVA_OPTIONS")
			.flatMap((name) -> Stream.ofNullable(this.environment.getOrDefault(name, System.getenv(name))));
		return Stream.concat(this.jvmOptions.stream(), inVariables).anyMatch(Coverage::isNamedIn) ? Optional.empty()
				: Coverage.among(ManagementFactory.getRuntimeMXBean().getInputArguments());
	}

	/** Only this jar names the agent and the listener, so no other JVM loads them. */
	private static Path writeAgent(Path directory) throws IOException {
		Manifest manifest = new Manifest();
		manifest.getMainAttributes().put(Attributes.Name.MANIFEST_VERSION, "1.0");
		manifest.getMainAttributes().putValue("Premain-Class", ParentWatch.class.getName());
		Path jar = directory.resolve("agent.jar");
		try (JarOutputStream out = new JarOutputStream(Files.newOutputStream(jar), manifest);
				InputStream agent = ParentWatch.class.getResourceAsStream("/" + fileOf(ParentWatch.class))) {
			out.putNextEntry(new JarEntry(fileOf(ParentWatch.class)));
			Objects.requireNonNull(agent).transferTo(out);
			out.putNextEntry(new JarEntry("META-INF/spring.factories"));
			out.write((ApplicationListener.class.getName() + "=" + ChildListener.class.getName())
				.getBytes(StandardCharsets.ISO_8859_1));
		}
		return jar;
	}

	static String fileOf(Class<?> type) {
		return ClassUtils.convertClassNameToResourcePath(type.getName()) + ClassUtils.CLASS_FILE_SUFFIX;
	}

}
