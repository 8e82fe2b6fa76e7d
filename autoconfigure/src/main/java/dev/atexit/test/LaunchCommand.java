package dev.atexit.test;

import java.io.File;
import java.io.IOException;
import java.net.URL;
import java.net.URLClassLoader;
import java.nio.charset.Charset;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.jar.Attributes;
import java.util.jar.JarEntry;
import java.util.jar.JarOutputStream;
import java.util.jar.Manifest;
import java.util.stream.Collectors;
import java.util.stream.Stream;

import org.springframework.context.ApplicationListener;
import org.springframework.util.ClassUtils;
import org.springframework.util.ResourceUtils;

/**
 * The command that runs a main class on the test's class path, with {@link ChildAgent}.
 */
record LaunchCommand(Class<?> mainClass, List<String> arguments) {

	/**
	 * The arguments outrank these. As in any test, DevTools does not restart the
	 * application, and Boot does not start Docker Compose.
	 */
	private static final List<String> PROPERTIES = List.of("-Dserver.port=0", "-Dserver.address=127.0.0.1",
			"-Dspring.devtools.restart.enabled=false", "-Dspring.docker.compose.enabled=false",
			"-Dsun.stdout.encoding=UTF-8", "-Dsun.stderr.encoding=UTF-8", "-Dstdout.encoding=UTF-8",
			"-Dstderr.encoding=UTF-8");

	/** Writes the files that the command needs to that directory, and returns it. */
	List<String> prepare(Path directory) throws IOException {
		List<Path> classPath = classPath(this.mainClass.getClassLoader());
		checkHasStarter(classPath);
		List<String> command = new ArrayList<>();
		command.add(Path.of(System.getProperty("java.home"), "bin", "java").toString());
		command.add("-javaagent:" + writeAgent(directory) + "=" + ProcessHandle.current().pid() + "," + directory);
		command.addAll(PROPERTIES);
		command.add("@" + writeClassPath(directory, classPath));
		command.add(this.mainClass.getName());
		command.addAll(this.arguments);
		return command;
	}

	/** A test runner gives the JVM that class path, or has a class loader for it. */
	private static List<Path> classPath(ClassLoader testLoader) throws IOException {
		List<Path> entries = new ArrayList<>();
		for (ClassLoader loader = testLoader; loader != null; loader = loader.getParent()) {
			if (loader == ClassLoader.getSystemClassLoader()) {
				Stream.of("jdk.module.path", "java.class.path")
					.flatMap((key) -> Stream.of(System.getProperty(key, "").split(File.pathSeparator)))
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

	/** A JVM that cannot find its agent crashes, which would explain nothing. */
	private void checkHasStarter(List<Path> classPath) throws IOException {
		List<URL> urls = new ArrayList<>();
		for (Path entry : classPath) {
			urls.add(entry.toUri().toURL());
		}
		try (URLClassLoader loader = new URLClassLoader(urls.toArray(URL[]::new), null)) {
			if (loader.findResource(ClassUtils.convertClassNameToResourcePath(ChildAgent.class.getName())
					+ ClassUtils.CLASS_FILE_SUFFIX) == null) {
				throw new AssertionError("The class path of " + this.mainClass.getName()
						+ " lacks atexit-spring-boot-starter, so it was not started. It is " + classPath);
			}
		}
	}

	/** The jar only names the agent and its listener, so no other JVM loads them. */
	private static Path writeAgent(Path directory) throws IOException {
		Manifest manifest = new Manifest();
		manifest.getMainAttributes().put(Attributes.Name.MANIFEST_VERSION, "1.0");
		manifest.getMainAttributes().putValue("Premain-Class", ChildAgent.class.getName());
		Path jar = directory.resolve("agent.jar");
		try (JarOutputStream out = new JarOutputStream(Files.newOutputStream(jar), manifest)) {
			out.putNextEntry(new JarEntry("META-INF/spring.factories"));
			out.write((ApplicationListener.class.getName() + "=" + ChildListener.class.getName())
				.getBytes(StandardCharsets.ISO_8859_1));
		}
		return jar;
	}

	/** A class path can be longer than a command may be. */
	private static Path writeClassPath(Path directory, List<Path> classPath) throws IOException {
		String quoted = classPath.stream()
			.map((entry) -> entry.toString().replace("\\", "\\\\").replace("\"", "\\\""))
			.collect(Collectors.joining(File.pathSeparator, "\"", "\""));
		return Files.writeString(directory.resolve("class-path"), "-cp " + quoted,
				Charset.forName(System.getProperty("native.encoding")));
	}

}
