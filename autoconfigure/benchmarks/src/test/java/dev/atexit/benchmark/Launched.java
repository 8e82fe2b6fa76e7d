package dev.atexit.benchmark;

import java.io.BufferedReader;
import java.io.File;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** One run of an application in a JVM of its own, with the starter's jar or without. */
final class Launched implements AutoCloseable {

	private static final Pattern JARS = Pattern.compile(
			"test-classes|(spring|tomcat|jackson-(annotations|core-3|databind-3)|micrometer|logback|slf4j-api|jul-to|log4j-(api|to)|commons-logging|jakarta.annotation|snakeyaml-2|jspecify|HdrH).*");

	private static final Pattern NOT_JARS = Pattern.compile(
			".*(test-[0-9a]|security|cloud|devtools|react|netty|webflux|codec|jdbc|sql|spring-tx|transaction|persistence|jetty|quartz|batch|spring-data|context-support|jms|messaging|spring-websocket|otlp|opentelemetry).*");

	final Process process;

	private final BufferedReader output;

	Launched(boolean withStarter, Class<?> main, String... properties) throws IOException {
		this(withStarter ? System.getProperty("starter.jar") : "", main,
				Stream
					.concat(Stream.of("--atexit.deadline=30s", "--atexit.hook-timeout=5s",
							"--atexit.signal.exit-code=0", "--atexit.max-hooks=500"), Stream.of(properties))
					.toList());
	}

	/** With no jar, it is Boot alone. */
	Launched(String jar, Class<?> main, List<String> properties) throws IOException {
		String classPath = Stream.of(System.getProperty("java.class.path").split(File.pathSeparator))
			.filter((entry) -> JARS.matcher(new File(entry).getName()).matches()
					&& !NOT_JARS.matcher(new File(entry).getName()).matches())
			.collect(Collectors.joining(File.pathSeparator));
		List<String> command = new ArrayList<>(List.of(
				Path.of(System.getProperty("java.home"), "bin", "java").toString(), "-cp",
				classPath + (jar.isEmpty() ? "" : File.pathSeparator + jar), main.getName(),
				"--server.address=127.0.0.1", "--server.port=0", "--management.endpoint.shutdown.access=unrestricted",
				"--management.endpoints.web.exposure.include=health,shutdown"));
		command.addAll(properties);
		this.process = new ProcessBuilder(command).redirectErrorStream(true).start();
		this.output = this.process.inputReader();
	}

	/** Waits for the line that begins with this word, and returns its rest. */
	String read(String word) {
		return this.output.lines()
			.filter((line) -> line.startsWith(word + " "))
			.findFirst()
			.orElseThrow()
			.substring(word.length() + 1);
	}

	/** Waits for the time that follows these words in the output. */
	double readMillis(String words) {
		Pattern time = Pattern.compile(words + " +(\\d+) ms");
		return Double.parseDouble(
				this.output.lines().map(time::matcher).filter(Matcher::find).findFirst().orElseThrow().group(1));
	}

	/**
	 * Prints the medians of both sides, and the quartiles of the ratios of neighbouring
	 * runs.
	 */
	static void compare(String title, List<Double> alone, List<Double> with) {
		compare(title, "Boot alone", alone, with);
	}

	static void compare(String title, String peer, List<Double> alone, List<Double> with) {
		List<Double> ratios = IntStream.range(0, alone.size()).mapToObj((i) -> with.get(i) / alone.get(i)).toList();
		System.out.printf("%s: %s %.0f, with the starter %.0f; ratio %.3f (quartiles %.3f to %.3f)%n", title, peer,
				quartile(alone, 2), quartile(with, 2), quartile(ratios, 2), quartile(ratios, 1), quartile(ratios, 3));
	}

	static double quartile(List<Double> values, int which) {
		return values.stream().sorted().toList().get(values.size() * which / 4);
	}

	/** Gives the order ABBA, so that neither side always goes first. */
	static boolean isStartersTurn(int turn) {
		return (turn + 1) % 4 > 1;
	}

	@Override
	public void close() {
		this.process.destroyForcibly().onExit().join();
	}

}
