package dev.atexit.sample;

import java.io.IOException;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.stream.Stream;

import dev.atexit.test.ExitOutcome;
import dev.atexit.test.ExitTester;
import dev.atexit.test.LaunchedApplication;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.DisabledOnOs;
import org.junit.jupiter.api.condition.OS;
import org.junit.jupiter.api.io.TempDir;

import org.springframework.jdbc.core.JdbcTemplate;
import org.springframework.jdbc.datasource.DriverManagerDataSource;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

@Tag("slow")
@DisabledOnOs(OS.WINDOWS)
class ShutdownUnderLoadTests {

	private final HttpClient http = HttpClient.newBuilder().version(HttpClient.Version.HTTP_1_1).build();

	private final ExecutorService clients = Executors.newCachedThreadPool();

	private final Queue<String> accepted = new ConcurrentLinkedQueue<>();

	@AfterEach
	void stopTheClients() {
		this.clients.shutdownNow();
	}

	@Test
	void everyAcceptedOrderIsInTheDatabaseAfterSigterm(@TempDir Path data) throws Exception {
		// No scheduled flush comes in time, so only the exit hook can write the orders.
		try (LaunchedApplication app = ExitTester.launcher(Path.of("target/orders.jar"))
			.args("--orders.directory=" + data, "--orders.flush-every=1h")
			.launch()) {
			List<Future<Void>> load = Stream.generate(() -> this.clients.submit(() -> placeOrders(app.port())))
				.limit(4)
				.toList();
			await().atMost(Duration.ofMinutes(1)).until(() -> this.accepted.size() >= 100);

			ExitOutcome outcome = app.terminate(Duration.ofSeconds(30));

			assertThat(outcome.clean()).as(outcome.toString()).isTrue();
			assertThat(outcome.hooksRun()).containsExactly("orderBuffer.flush", "lease");
			for (Future<Void> client : load) {
				client.get();
			}
		}
		JdbcTemplate database = new JdbcTemplate(
				new DriverManagerDataSource("jdbc:h2:file:" + data.resolve("orders"), "sa", ""));
		assertThat(database.queryForList("select id from orders", String.class)).containsAll(this.accepted);
		assertThat(database.queryForList("select id from parcels", String.class)).containsAll(this.accepted);
		assertThat(database.queryForList("select * from lease")).isEmpty();
	}

	/** Places one order after another, until the server is gone. */
	private Void placeOrders(int port) throws InterruptedException {
		HttpRequest order = HttpRequest.newBuilder(URI.create("http://127.0.0.1:" + port + "/orders?item=book"))
			.POST(HttpRequest.BodyPublishers.noBody())
			.build();
		try {
			while (true) {
				HttpResponse<String> reply = this.http.send(order, HttpResponse.BodyHandlers.ofString());
				if (reply.statusCode() == 202) {
					this.accepted.add(reply.body().strip());
				}
			}
		}
		catch (IOException ex) {
			return null;
		}
	}

}
