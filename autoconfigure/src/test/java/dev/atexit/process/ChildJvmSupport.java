package dev.atexit.process;

import java.io.IOException;
import java.io.ObjectOutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.EnumSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Predicate;
import java.util.function.UnaryOperator;
import java.util.regex.Pattern;
import java.util.stream.Stream;

import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Assumptions;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.api.parallel.Execution;
import org.junit.jupiter.api.parallel.ExecutionMode;

import org.springframework.util.StringUtils;

/** Starts the child JVMs of one test, and ends those that are left. */
@Execution(ExecutionMode.CONCURRENT)
public abstract class ChildJvmSupport {

	public static final String[] EACH_PHASE = { "BEFORE_DRAIN", "AFTER_DRAIN", "AFTER_CLOSE" };

	public static final String SHUTDOWN = "/actuator/shutdown";

	/**
	 * A shell's background job ignores SIGINT, and so would the children. GNU env undoes
	 * that.
	 */
	private static final List<String> DEFAULT_SIGNALS = defaultSignals();

	@TempDir
	public Path directory;

	private final List<ChildJvm> children = new ArrayList<>();

	private final Set<Part> parts = EnumSet.noneOf(Part.class);

	private final List<String> launcher = new ArrayList<>(DEFAULT_SIGNALS);

	private final List<String> jvmOptions = new ArrayList<>(
			List.of("-XX:TieredStopAtLevel=1", "-XX:-UsePerfData", "-Xmx256m"));

	private final Map<String, String> properties = new LinkedHashMap<>(
			Map.of("spring.main.banner-mode", "off", "server.address", "127.0.0.1", "server.port", "0"));

	private final Map<String, String> variables = new LinkedHashMap<>();

	private boolean outputIsRead = true;

	private Predicate<String> unwanted = (jar) -> false;

	private UnaryOperator<Path> starter = UnaryOperator.identity();

	private static List<String> defaultSignals() {
		try {
			List<String> command = List.of("env", "--default-signal=INT,HUP");
			return (new ProcessBuilder(command.get(0), command.get(1), "true").start().waitFor() == 0) ? command
					: List.of();
		}
		catch (IOException | InterruptedException ex) {
			return List.of();
		}
	}

	/** Returns the support for one of many runs that a test takes at once. */
	public static ChildJvmSupport in(Path directory) throws IOException {
		ChildJvmSupport jvms = new ChildJvmSupport() {
		};
		jvms.directory = Files.createTempDirectory(directory, "run");
		return jvms;
	}

	public void use(Part... parts) {
		this.parts.addAll(List.of(parts));
	}

	public void useOnly(Part... parts) {
		this.parts.clear();
		use(parts);
	}

	/** Makes it a web application with an open shutdown endpoint. */
	public void useWeb(Part server) {
		use(Part.ACTUATOR, server);
		set("management.endpoint.shutdown.access=unrestricted", "management.endpoints.web.exposure.include=*");
	}

	/** Skips the test on a Java that has none. */
	public void virtualThreads(boolean on) {
		Assumptions.assumeTrue(!on || Runtime.version().feature() >= 21);
		set("spring.threads.virtual.enabled=" + on);
	}

	public void set(String... properties) {
		Stream.of(properties)
			.map((property) -> property.split("=", 2))
			.forEach((pair) -> this.properties.put(pair[0], pair[1]));
	}

	public void launchWith(String program) {
		this.launcher.add(program);
	}

	public void jvmOptions(String... options) {
		this.jvmOptions.addAll(List.of(options));
	}

	public void setVariable(String name, String value) {
		this.variables.put(name, value);
	}

	/** Leaves out the jars whose names contain that pattern. */
	public void leaveOutJars(String pattern) {
		this.unwanted = Pattern.compile(pattern).asPredicate();
	}

	public void leaveOutTheStarter() {
		useStarter(Path.of("no starter"));
	}

	/** Puts a jar in the place of the starter's classes. */
	public void useStarter(Path jar) {
		this.starter = (entry) -> entry.endsWith("classes") ? jar : entry;
	}

	public void leaveOutputUnread() {
		this.outputIsRead = false;
	}

	public ChildJvm run(Script script) throws IOException {
		List<String> command = new ArrayList<>(this.launcher);
		command.add(Path.of(System.getProperty("java.home"), "bin", "java").toString());
		// .ci/full runs the component tests with several sets of options.
		command.addAll(List.of(StringUtils.tokenizeToStringArray(System.getProperty("child.options", ""), " ")));
		command.addAll(this.jvmOptions);
		List<Path> classPath = Part.classPath(this.parts)
			.stream()
			.filter((entry) -> !this.unwanted.test(entry.getFileName().toString()))
			.toList();
		command.addAll(ClassArchive.jvmOptions(classPath, this.starter));
		command.add(AppLauncher.class.getName());
		this.properties.forEach((key, value) -> command.add("--" + key + "=" + value));
		return run(command, script);
	}

	public ChildJvm run(List<String> command, Script script) throws IOException {
		Path home = Files.createDirectory(this.directory.resolve("child-" + this.children.size()));
		try (ObjectOutputStream out = new ObjectOutputStream(Files.newOutputStream(home.resolve("script")))) {
			out.writeObject(script);
		}
		ProcessBuilder builder = new ProcessBuilder(command).directory(home.toFile()).redirectErrorStream(true);
		builder.environment().putAll(this.variables);
		if (this.outputIsRead) {
			builder.redirectOutput(home.resolve("output").toFile());
		}
		this.children.add(new ChildJvm(StartGate.start(builder, home.resolve("output")), home));
		return this.children.get(this.children.size() - 1);
	}

	@AfterEach
	public void endChildren() throws InterruptedException {
		for (ChildJvm child : this.children) {
			child.kill();
		}
	}

	/** Makes the child process 1 of a container. It needs root, or user namespaces. */
	public void inAContainer() {
		this.launcher.addAll(List.of("unshare", "--map-root-user", "--pid", "--fork", "--kill-child", "--mount-proc",
				"sh", "-c", "mount -t tmpfs tmpfs /run && touch /run/.containerenv && exec \"$@\"", "sh"));
	}

}
