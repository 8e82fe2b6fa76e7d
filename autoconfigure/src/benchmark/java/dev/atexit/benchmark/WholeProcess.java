package dev.atexit.benchmark;

import java.io.BufferedReader;
import java.io.File;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.TimeUnit;
import java.util.function.ToDoubleFunction;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;

import org.springframework.util.Assert;

/** Starts and shuts down one application with the starter's jar and without, in turns. */
public final class WholeProcess {

	private static final int ROUNDS = 41;

	private static final Pattern JARS = Pattern.compile(
			"test-classes|(spring|tomcat|jackson-(annotations|core-3|databind-3)|micrometer|logback|slf4j-api|jul-to|log4j-(api|to)|commons-logging|jakarta.annotation|snakeyaml-2|jspecify|HdrH).*");

	private static final Pattern NOT_JARS = Pattern.compile(
			".*(test-[0-9a]|security|cloud|devtools|react|netty|webflux|codec|jdbc|sql|spring-tx|transaction|persistence).*");

	private static final HttpClient HTTP = HttpClient.newBuilder().version(HttpClient.Version.HTTP_1_1).build();

	private WholeProcess() {
	}

	public static void main(String[] args) throws Exception {
		String boot = Stream.of(System.getProperty("java.class.path").split(File.pathSeparator))
			.filter((entry) -> JARS.matcher(new File(entry).getName()).matches()
					&& !NOT_JARS.matcher(new File(entry).getName()).matches())
			.collect(Collectors.joining(File.pathSeparator));
		String starter = boot + File.pathSeparator + System.getProperty("starter.jar");
		List<Times> alone = new ArrayList<>();
		List<Times> with = new ArrayList<>();
		run(boot);
		for (int round = 0; round < 2 * ROUNDS; round++) {
			// In the order ABBA, so that neither always goes first.
			boolean withStarter = (round + 1) % 4 > 1;
			(withStarter ? with : alone).add(run(withStarter ? starter : boot));
		}
		print("Launch to ready", alone, with, Times::start);
		print("Shutdown request to process end", alone, with, Times::end);
	}

	private static Times run(String classPath) throws Exception {
		long launched = System.nanoTime();
		Process process = new ProcessBuilder(Path.of(System.getProperty("java.home"), "bin", "java").toString(), "-cp",
				classPath, IdleApplication.class.getName(), "--server.address=127.0.0.1", "--server.port=0",
				"--management.endpoint.shutdown.access=unrestricted",
				"--management.endpoints.web.exposure.include=health,shutdown")
			.redirectErrorStream(true)
			.start();
		try (BufferedReader output = process.inputReader()) {
			String port = output.lines()
				.filter((line) -> line.startsWith("port "))
				.findFirst()
				.orElseThrow()
				.substring(5);
			long ready = System.nanoTime();
			// A probe has come by, as in any service, and the JIT compiler has come to
			// rest.
			send(HttpRequest.newBuilder(URI.create("http://127.0.0.1:" + port + "/actuator/health")));
			Thread.sleep(1000);
			long requested = System.nanoTime();
			send(HttpRequest.newBuilder(URI.create("http://127.0.0.1:" + port + "/actuator/shutdown"))
				.POST(HttpRequest.BodyPublishers.noBody()));
			Assert.state(process.waitFor(1, TimeUnit.MINUTES) && process.exitValue() == 0,
					"The application did not end well");
			return new Times((ready - launched) / 1e6, (System.nanoTime() - requested) / 1e6);
		}
		finally {
			process.destroyForcibly();
		}
	}

	private static void send(HttpRequest.Builder request) throws Exception {
		Assert.state(HTTP.send(request.build(), HttpResponse.BodyHandlers.discarding()).statusCode() == 200,
				"A request failed");
	}

	private static void print(String title, List<Times> alone, List<Times> with, ToDoubleFunction<Times> figure) {
		double[] ratios = IntStream.range(0, ROUNDS)
			.mapToDouble((i) -> figure.applyAsDouble(with.get(i)) / figure.applyAsDouble(alone.get(i)))
			.sorted()
			.toArray();
		System.out.printf(
				"%s: Boot alone %.0f ms, with the starter %.0f ms; ratio of neighbouring runs %.3f (quartiles %.3f to %.3f)%n",
				title, median(alone, figure), median(with, figure), ratios[ROUNDS / 2], ratios[ROUNDS / 4],
				ratios[ROUNDS * 3 / 4]);
	}

	private static double median(List<Times> runs, ToDoubleFunction<Times> figure) {
		return runs.stream().mapToDouble(figure).sorted().toArray()[ROUNDS / 2];
	}

	private record Times(double start, double end) {

	}

}
