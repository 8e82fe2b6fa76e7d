package dev.atexit.process.web;

import java.net.Socket;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.WebSocket;
import java.nio.charset.StandardCharsets;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CountDownLatch;

import dev.atexit.process.App;
import dev.atexit.process.ChildJvm;
import dev.atexit.process.ChildJvmSupport;
import dev.atexit.process.LateReplies;
import dev.atexit.process.Part;
import dev.atexit.process.Routes;
import jakarta.servlet.ServletContext;
import jakarta.websocket.OnMessage;
import jakarta.websocket.server.ServerContainer;
import jakarta.websocket.server.ServerEndpoint;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import reactor.netty.http.HttpProtocol;

import org.springframework.boot.context.event.ApplicationStartedEvent;
import org.springframework.context.SmartLifecycle;
import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.bind.annotation.RestController;

import static dev.atexit.process.App.say;
import static org.assertj.core.api.Assertions.assertThat;

/**
 * Tomcat writes the end of a reply after its graceful shutdown has ceased to count the
 * request. {@code .ci/run} repeats these on Boot 3.5 and Java 25.
 */
@Tag("slow")
class ReplyEndTests extends ChildJvmSupport {

	/** Between the web server's graceful shutdown and its stop. */
	private static final int BEFORE_THE_STOP = SmartLifecycle.DEFAULT_PHASE - 1500;

	@BeforeEach
	void useTomcat() {
		use(Part.SERVLET, Part.ACTUATOR, Part.REACTOR);
	}

	@ParameterizedTest
	@CsvSource({ "/emitter/silent,'',atexit.streams.end-after=0s", "/chunked,[42],server.shutdown=graceful",
			"/empty,'',server.shutdown=graceful", "/empty,'',server.shutdown=immediate",
			"/empty,'',spring.threads.virtual.enabled=true", "/empty,'',server.http2.enabled=true" })
	@Tag("java25")
	void theServerStopsAfterTheLastReplyIsWritten(String path, String body, String property) throws Exception {
		set(property);
		ChildJvm child = run((app) -> {
			CountDownLatch served = new CountDownLatch(1);
			CompletableFuture<Thread> closer = new CompletableFuture<>();
			withRoutes(app, () -> {
				served.countDown();
				App.awaitCall(closer.get(), "reportOpenRequests");
			}).lifecycle(BEFORE_THE_STOP, () -> {
				served.await();
				closer.complete(Thread.currentThread());
			}).serve();
		});
		CompletableFuture<String> reply = Client.get(child.request(path + "?late").build().uri(),
				property.contains("http2"));
		answerDuringAnExit(child);
		assertThat(reply.join()).isEqualTo(200 + body);
		assertThat(child.status()).isEqualTo(143);
		assertThat(child.output()).contains("a clean exit");
	}

	@Test
	@Tag("long")
	void aReplyThatIsNeverWrittenIsNamedAndTheHooksRun() throws Exception {
		ChildJvm child = run((app) -> withRoutes(app, App::block).hook("hook").serve());
		child.get("/empty?late");
		answerDuringAnExit(child).endsWith(143, "request began", "hook");
		assertThat(child.output()).containsPattern("Not finished: .* at dev.atexit.process.App.block")
			.doesNotContain("a clean exit");
	}

	@ParameterizedTest
	@Tag("long")
	@CsvSource({ "true", "false" })
	void aThreadThatHasGoneOnToOtherWorkIsNotTakenForAReply(boolean webSocket) throws Exception {
		set("server.tomcat.threads.max=1", "server.tomcat.threads.min-spare=1", "server.shutdown=immediate");
		ChildJvm child = run((app) -> app.source(Routes.class)
			.on(ApplicationStartedEvent.class, () -> addWebSocket(app))
			.lifecycle(BEFORE_THE_STOP, () -> App.awaitFile("stop"))
			.serve());
		WebSocket socket = HttpClient.newHttpClient()
			.newWebSocketBuilder()
			.buildAsync(URI.create("ws://" + child.request("/").build().uri().getAuthority() + "/socket"),
					new WebSocket.Listener() {
					})
			.join();
		child.signal("TERM").awaitOutput("Exit begins").get("/ping").join();
		if (webSocket) {
			socket.sendText("request began", true);
		}
		else {
			child.get("/never");
		}
		child.awaitSaid("request began").createFile("stop").endsWith(143, "request began");
		assertThat(child.output()).contains("Exit (SIGNAL").doesNotContain("the end of a reply");
	}

	@Test
	@Tag("long")
	void aDeliveredReplyIsNotNamedWhileItsUploadIsBeingDiscarded() throws Exception {
		ChildJvm child = run((app) -> app.source(Unwritten.class).serve());
		URI uri = child.request("/").build().uri();
		try (Socket socket = new Socket(uri.getHost(), uri.getPort())) {
			socket.getOutputStream()
				.write("GET /empty HTTP/1.1\r\nHost: localhost\r\nContent-Length: 100\r\n\r\n"
					.getBytes(StandardCharsets.US_ASCII));
			answerDuringAnExit(child).endsWith(143, "request began");
			assertThat(socket.getInputStream()).asString(StandardCharsets.US_ASCII).startsWith("HTTP/1.1 200");
		}
		assertThat(child.output()).contains("a clean exit");
	}

	private static void addWebSocket(App app) throws Exception {
		ServletContext servlets = app.context().getBean(ServletContext.class);
		((ServerContainer) servlets.getAttribute(ServerContainer.class.getName())).addEndpoint(StuckSocket.class);
	}

	private static App withRoutes(App app, App.Action delay) {
		return LateReplies.addTo(app, delay).source(Emitters.class).source(Unwritten.class);
	}

	private static ChildJvm answerDuringAnExit(ChildJvm child) throws Exception {
		return child.awaitThat("a request", () -> !child.said().isEmpty())
			.signal("TERM")
			.awaitOutput("Exit begins")
			.createFile("answer");
	}

	/** Java 17's own client gives up at the GOAWAY that begins a graceful shutdown. */
	private static final class Client {

		static CompletableFuture<String> get(URI uri, boolean http2) {
			String type = uri.getPath().startsWith("/emitter") ? "text/event-stream" : "application/json";
			return reactor.netty.http.client.HttpClient.newConnection()
				.protocol(http2 ? HttpProtocol.H2C : HttpProtocol.HTTP11)
				.headers((headers) -> headers.set("Accept", type))
				.get()
				.uri(uri)
				.responseSingle(
						(head, body) -> body.asString().defaultIfEmpty("").map((text) -> head.status().code() + text))
				.toFuture();
		}

	}

	/** Routes that leave the end of their reply to the server. */
	@RestController
	static class Unwritten {

		@GetMapping("/empty")
		void empty() throws InterruptedException {
			say("request began");
			App.awaitFile("answer");
		}

		@GetMapping("/chunked")
		List<Integer> chunked() throws InterruptedException {
			empty();
			return List.of(42);
		}

	}

	@ServerEndpoint("/socket")
	public static class StuckSocket {

		@OnMessage
		public void receive(String text) {
			say(text);
			App.block();
		}

	}

}
