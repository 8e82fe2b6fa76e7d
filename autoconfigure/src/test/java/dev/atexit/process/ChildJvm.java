package dev.atexit.process;

import java.io.IOException;
import java.io.OutputStream;
import java.io.UncheckedIOException;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.function.BooleanSupplier;
import java.util.regex.MatchResult;
import java.util.regex.Pattern;

import dev.atexit.test.HarnessProcess;

import static org.assertj.core.api.Assertions.assertThat;

/**
 * The test's side of the harness: one child process, and what it left in its directory.
 */
public final class ChildJvm {

	private static final Duration PATIENCE = Duration.ofSeconds(120);

	private final Path directory;

	private final HttpClient http = HttpClient.newBuilder().version(HttpClient.Version.HTTP_1_1).build();

	/** It is no superclass, since a child without the starter loads this class too. */
	private final HarnessProcess process;

	public final OutputStream input;

	public ChildJvm(Process process, Path directory) {
		this.process = new HarnessProcess(process, directory.resolve("output"));
		this.input = process.getOutputStream();
		this.directory = directory;
	}

	public long pid() {
		return this.process.pid();
	}

	public boolean isAlive() {
		return this.process.isAlive();
	}

	public String output() {
		return this.process.output();
	}

	public boolean endsWithin(Duration time) {
		return this.process.endsWithin(time);
	}

	public void kill() {
		this.process.kill();
	}

	public ChildJvm awaitReady() {
		return awaitThat("it is ready", () -> !read("ports").isEmpty());
	}

	public ChildJvm awaitSaid(String line) {
		return awaitThat("it says " + line, () -> said().contains(line));
	}

	public ChildJvm awaitOutput(String text) {
		return awaitThat("it prints " + text, () -> output().contains(text));
	}

	public ChildJvm awaitThat(String what, BooleanSupplier condition) {
		this.process.expect("get to where " + what, () -> holds(condition), PATIENCE);
		return this;
	}

	/** A condition may throw for as long as the child is not there yet. */
	private static boolean holds(BooleanSupplier condition) {
		try {
			return condition.getAsBoolean();
		}
		catch (RuntimeException ex) {
			return false;
		}
	}

	/** Ends an {@link App#awaitFile}. */
	public ChildJvm createFile(String name) throws IOException {
		Files.createFile(this.directory.resolve(name));
		return this;
	}

	public ChildJvm signal(String name) throws Exception {
		new ProcessBuilder("sh", "-c", "kill -s " + name + " " + pid()).start().waitFor();
		return this;
	}

	/** Does what {@code docker stop} does to the program of a container. */
	public ChildJvm stopContainer(Duration grace) {
		ProcessHandle program = ProcessHandle.of(pid()).orElseThrow().children().findFirst().orElseThrow();
		program.destroy();
		if (!endsWithin(grace)) {
			program.destroyForcibly();
		}
		return this;
	}

	/** Sends a signal as a terminal and a wrapper both do: twice, a moment apart. */
	public ChildJvm signalTwice(String name) throws Exception {
		String kill = "kill -s " + name + " " + pid();
		new ProcessBuilder("sh", "-c", kill + "; sleep 0.1; " + kill).start().waitFor();
		return this;
	}

	public int status() throws InterruptedException {
		assertThat(endsWithin(PATIENCE)).as(() -> "it ends, in:\n" + output()).isTrue();
		return this.process.exitCode();
	}

	/** Checks the status, and everything that the child said. */
	public ChildJvm endsWith(int status, String... said) throws InterruptedException {
		assertThat(status()).as(this::output).isEqualTo(status);
		assertThat(said()).as(this::output).containsExactly(said);
		return this;
	}

	public List<String> said() {
		return read("said").lines().toList();
	}

	/** Returns what the report says of the exit's length, for the record. */
	public String exitTime() {
		return Pattern.compile(" took \\S+ \\S+(?= and ends)")
			.matcher(output())
			.results()
			.map(MatchResult::group)
			.findFirst()
			.orElse(" has no verdict");
	}

	public String read(String name) {
		try {
			Path file = this.directory.resolve(name);
			return Files.exists(file) ? new String(Files.readAllBytes(file), StandardCharsets.UTF_8) : "";
		}
		catch (IOException ex) {
			throw new UncheckedIOException(ex);
		}
	}

	public Path directory() {
		return this.directory;
	}

	public CompletableFuture<HttpResponse<String>> get(String path, String... headers) {
		return send(request(path, headers));
	}

	public HttpResponse<String> post(String path, String... headers) {
		return send(request(path, headers).POST(HttpRequest.BodyPublishers.noBody())).join();
	}

	public HttpResponse<String> postJson(String path, String json) {
		return send(request(path, "Content-Type", "application/json").POST(HttpRequest.BodyPublishers.ofString(json)))
			.join();
	}

	public HttpRequest.Builder request(String path, String... headers) {
		String port = awaitReady().read("ports").split(" ")[path.startsWith("/actuator") ? 1 : 0];
		HttpRequest.Builder request = HttpRequest.newBuilder(URI.create("http://127.0.0.1:" + port + path))
			.timeout(PATIENCE);
		return (headers.length > 0) ? request.headers(headers) : request;
	}

	private CompletableFuture<HttpResponse<String>> send(HttpRequest.Builder request) {
		return this.http.sendAsync(request.build(), HttpResponse.BodyHandlers.ofString());
	}

}
