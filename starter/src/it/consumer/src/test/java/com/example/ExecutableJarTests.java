package com.example;

import java.io.IOException;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.concurrent.TimeUnit;
import java.util.function.UnaryOperator;

import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

class ExecutableJarTests {

	@TempDir
	Path directory;

	private Process process;

	private String url;

	private void launch(String start) throws IOException {
		this.process = new ProcessBuilder(Path.of(System.getProperty("java.home"), "bin", "java").toString(),
				"-XX:TieredStopAtLevel=1", "-jar", "target/consumer.jar", "--start=" + start,
				"--server.address=127.0.0.1", "--server.port=0", "--management.endpoint.shutdown.access=unrestricted",
				"--management.endpoints.web.exposure.include=*",
				"--atexit.report.journal=" + this.directory.resolve("journal"))
			.redirectErrorStream(true)
			.redirectOutput(this.directory.resolve("output").toFile())
			.start();
	}

	private void serve() throws IOException {
		launch("well");
		await().atMost(Duration.ofMinutes(2))
			.until(() -> output().contains("Started ConsumerApplication") || !this.process.isAlive());
		assertThat(output()).contains("Boot " + System.getProperty("boot.version"));
		this.url = "http://127.0.0.1:" + output().replaceAll("(?s).*started on port (\\d+).*", "$1") + "/actuator/";
	}

	private String output() throws IOException {
		return Files.readString(this.directory.resolve("output"));
	}

	private HttpResponse<String> send(String endpoint, UnaryOperator<HttpRequest.Builder> request) throws Exception {
		return HttpClient.newHttpClient()
			.send(request.apply(HttpRequest.newBuilder(URI.create(this.url + endpoint))).build(),
					HttpResponse.BodyHandlers.ofString());
	}

	private HttpResponse<String> shutDown(String json) throws Exception {
		return send("shutdown", (request) -> request.header("Content-Type", "application/json")
			.POST(HttpRequest.BodyPublishers.ofString(json)));
	}

	private void assertEnds(int status, String... steps) throws Exception {
		assertThat(this.process.waitFor(2, TimeUnit.MINUTES)).isTrue();
		assertThat(this.process.exitValue()).as(output()).isEqualTo(status);
		assertThat(output().lines().filter((line) -> line.startsWith("> ")).map((line) -> line.substring(2)))
			.containsExactly(steps);
	}

	@AfterEach
	void endTheProcess() throws InterruptedException {
		this.process.destroyForcibly().waitFor();
	}

	@Test
	void theEndpointEndsItWithACodeThatTheNextRunShows() throws Exception {
		serve();
		assertThat(shutDown("{\"code\": 256}").statusCode()).isEqualTo(400);
		assertThat(shutDown("{\"code\": 75}").body()).isEqualTo("{\"message\":\"Shutting down, bye...\"}");
		assertEnds(75, "flush", "store ENDPOINT", "destroyed");
		serve();
		assertThat(send("atexit", HttpRequest.Builder::GET).body()).contains("service.flush", "\"status\":75");
		assertThat(send("metrics/atexit.hooks.pending", HttpRequest.Builder::GET).body()).contains("\"value\":2.0");
		assertThat(send("shutdown", (request) -> request.POST(HttpRequest.BodyPublishers.noBody())).statusCode())
			.isEqualTo(200);
		assertEnds(0, "flush", "store ENDPOINT", "destroyed");
	}

	@Test
	void sigtermEndsIt() throws Exception {
		serve();
		this.process.destroy();
		assertEnds(143, "flush", "store SIGNAL", "destroyed");
	}

	@Test
	void aFailedStartRunsTheHooksFirst() throws Exception {
		launch("fail");
		assertEnds(1, "flush", "store FAILED", "destroyed");
	}

	@Test
	void anExitDuringTheStartIsNoFailure() throws Exception {
		launch("exit");
		assertEnds(3, "flush", "store REQUESTED", "destroyed");
		assertThat(output()).doesNotContain("Application run failed");
	}

	@Test
	void systemExitDuringTheStartRunsTheHooks() throws Exception {
		launch("system-exit");
		assertEnds(4, "flush", "store SYSTEM_EXIT");
	}

}
