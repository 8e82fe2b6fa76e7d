package dev.atexit.process.web;

import java.io.IOException;
import java.io.InputStream;
import java.net.Socket;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.stream.Stream;

import dev.atexit.process.ChildJvm;
import dev.atexit.process.ChildJvmSupport;
import dev.atexit.process.Part;
import dev.atexit.process.Routes;
import dev.atexit.process.WebStack;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.EnumSource;

import org.springframework.beans.BeanWrapperImpl;
import org.springframework.beans.DirectFieldAccessor;
import org.springframework.boot.autoconfigure.condition.ConditionalOnBooleanProperty;
import org.springframework.boot.context.event.ApplicationStartedEvent;
import org.springframework.context.ApplicationListener;
import org.springframework.http.client.ReactorResourceFactory;

import static dev.atexit.process.App.say;
import static org.assertj.core.api.Assertions.assertThat;

/** Connections and streams on each server. {@code .ci/run} repeats these on Boot 3.5. */
@Tag("slow")
class ConnectionTests extends ChildJvmSupport {

	private static final HttpResponse.BodyHandler<InputStream> STREAM = HttpResponse.BodyHandlers.ofInputStream();

	/**
	 * During its graceful shutdown Jetty looks for idle connections every second, and
	 * warns if it meets a request that is just completing.
	 */
	private static final String JETTYS_IDLE_WARNING = " WARN .*ServletChannelState +: .*Idle timeout expired: \\d+/1000 ms";

	private final HttpClient http = HttpClient.newBuilder().version(HttpClient.Version.HTTP_1_1).build();

	private ChildJvm serve(Part server) throws IOException {
		use(server, Part.ACTUATOR, Part.REACTOR);
		boolean servlet = server != Part.REACTIVE;
		return run((app) -> (servlet ? app.source(Emitters.class) : app).source(Routes.class)
			.source(Streams.class)
			.source(PatientJetty.class)
			.hook("hook", (exit) -> say("completed " + Streams.COMPLETED))
			.serve());
	}

	private static String bodyOf(HttpResponse<InputStream> reply) throws IOException {
		return new String(reply.body().readAllBytes(), StandardCharsets.UTF_8).strip();
	}

	@ParameterizedTest
	@EnumSource
	@Tag("long")
	void duringTheDelayAReplyEndsAnHttp1ConnectionAndHttp2GetsNoIllegalHeader(WebStack stack) throws Exception {
		set("atexit.drain-delay=10m", "server.http2.enabled=true");
		stack.applyTo(this);
		ChildJvm child = run((app) -> app.source(Routes.class).serve()).awaitOutput(stack.server + " started");
		HttpClient http2 = HttpClient.newHttpClient();
		HttpRequest ping = child.request("/ping").build();
		http2.send(ping, STREAM).body().readAllBytes();
		assertThat(child.get("/ping").join().headers().allValues("connection")).doesNotContain("close");
		child.signal("TERM").awaitOutput("Exit begins");
		try (Socket socket = new Socket(ping.uri().getHost(), ping.uri().getPort())) {
			socket.setSoTimeout(15_000);
			socket.getOutputStream()
				.write("GET /ping HTTP/1.1\r\nHost: localhost\r\n\r\n".getBytes(StandardCharsets.US_ASCII));
			assertThat(new String(socket.getInputStream().readAllBytes(), StandardCharsets.US_ASCII))
				.containsIgnoringCase("connection: close")
				.endsWith("pong");
		}
		for (HttpClient client : List.of(http2, HttpClient.newHttpClient())) {
			HttpResponse<InputStream> reply = client.send(ping, STREAM);
			assertThat(reply.version()).isEqualTo(HttpClient.Version.HTTP_2);
			assertThat(reply.headers().allValues("connection")).isEmpty();
			assertThat(bodyOf(reply)).isEqualTo("pong");
		}
	}

	@ParameterizedTest
	@Tag("long")
	@CsvSource({ "SERVLET,emitter", "SERVLET,flux", "JETTY,emitter", "JETTY,flux", "REACTIVE,flux" })
	void aThousandStreamsEndAsCompleteReplies(Part server, String kind) throws Exception {
		set("patient-jetty=" + (server == Part.JETTY));
		streamsEndAsCompleteRepliesAndADownloadGoesOn(server, kind, 1000);
	}

	@ParameterizedTest
	@CsvSource({ "SERVLET,emitter,20", "SERVLET,flux,20", "JETTY,emitter,20", "JETTY,flux,20", "REACTIVE,flux,20" })
	@Tag("long")
	void streamsEndAsCompleteRepliesAndADownloadGoesOn(Part server, String kind, int count) throws Exception {
		// A second into its graceful shutdown, Jetty closes the connections that are
		// idle.
		set("atexit.streams.end-after=" + ((server == Part.JETTY) ? "0s" : "1s"));
		ChildJvm child = serve(server);
		List<HttpResponse<InputStream>> streams = new ArrayList<>();
		HttpRequest request = child.request("/" + kind + "/news").build();
		while (streams.size() < count) {
			streams.add(this.http.send(request, STREAM));
		}
		HttpResponse<InputStream> download = this.http.send(child.request("/download").build(), STREAM);
		child.signal("TERM");
		for (HttpResponse<InputStream> stream : streams) {
			assertThat(bodyOf(stream)).matches("data: ?first");
		}
		assertThat(bodyOf(download)).isEqualTo("1\n2");
		String output = child.endsWith(143, "completed " + count).output();
		assertThat(output.replaceAll(JETTYS_IDLE_WARNING, "")).contains("a clean exit")
			.doesNotContain(" WARN ", " ERROR ");
		System.out.println("streams: " + server + " " + kind + child.exitTime());
	}

	@ParameterizedTest
	@Tag("long")
	@CsvSource({ "atexit.drain-delay=0s,-Dother,PT2S", "atexit.streams.end-after=1s,-Dother,PT0.25S",
			"atexit.streams.end-after=1s,-Dspring.reactor.netty.shutdown-quiet-period=1s,PT1S",
			"atexit.streams.end-after=1s,-Dreactor.netty.ioShutdownQuietPeriod=1,PT1S" })
	void endingStreamsShortensReactorsQuietPeriodUnlessItIsSet(String property, String option, String period)
			throws Exception {
		use(Part.REACTIVE, Part.REACTOR);
		set(property);
		jvmOptions(option);
		ChildJvm child = run((app) -> {
			say(new DirectFieldAccessor(app.start().getBean(ReactorResourceFactory.class))
				.getPropertyValue("shutdownQuietPeriod"));
			app.exit().requestExit(0, "done");
		});
		child.endsWith(0, period);
	}

	@ParameterizedTest
	@Tag("long")
	@EnumSource(names = { "SERVLET", "JETTY" })
	void anEmitterThatHasSentNothingEndsAsAnEmptyStream(Part server) throws Exception {
		set("atexit.streams.end-after=0s");
		ChildJvm child = serve(server);
		CompletableFuture<HttpResponse<String>> silent = child.get("/emitter/silent", "Accept", "text/event-stream");
		child.awaitSaid("open").signal("TERM").endsWith(143, "open", "completed 1");
		assertThat(silent.join().headers().firstValue("content-type").orElseThrow()).startsWith("text/event-stream");
	}

	@ParameterizedTest
	@Tag("long")
	@CsvSource({ "REACTIVE,true", "REACTIVE,false", "SERVLET,true", "SERVLET,false", "JETTY,true" })
	void anIdleWebSocketOrSockJsStreamIsEndedAndCountedAndIsNoFailure(Part server, boolean ended) throws Exception {
		boolean reactive = server == Part.REACTIVE;
		use(server, reactive ? Part.REACTOR : Part.WEBSOCKET, Part.ACTUATOR);
		set(ended ? "atexit.streams.end-after=0s" : "spring.lifecycle.timeout-per-shutdown-phase=500ms");
		ChildJvm child = run((app) -> app.source(reactive ? Sockets.Reactive.class : Sockets.SockJs.class).serve());
		CompletableFuture<?> end = reactive ? Sockets.closeCodeOf(child.request("/socket").build().uri()) : this.http
			.sendAsync(
					child.request("/socket/0/session/xhr_streaming").POST(HttpRequest.BodyPublishers.noBody()).build(),
					HttpResponse.BodyHandlers.ofString())
			.thenApply(HttpResponse::statusCode);
		child.awaitSaid("open").signal("TERM").endsWith(143, "open");
		assertThat(child.output()).contains("a clean exit", "1 open stream was ended");
		if (ended) {
			assertThat(end.get()).isEqualTo(reactive ? 1001 : 200);
			assertThat(child.output()).doesNotContain(" ERROR ");
		}
		else {
			assertThat(child.output()).contains("Set atexit.streams.end-after").doesNotContain("raise");
		}
	}

	@ParameterizedTest
	@CsvSource({ "SERVLET,1500,1m", "REACTIVE,1500,1m", "REACTIVE,600000,200ms" })
	@Tag("long")
	void aStreamThatAnswersAPostGetsTheBackgroundWaitOnTop(Part server, int millis, String wait) throws Exception {
		set("atexit.streams.end-after=0s", "atexit.background-wait=" + wait);
		ChildJvm child = serve(server);
		HttpResponse<InputStream> reply = this.http
			.send(child.request("/call/" + millis).POST(HttpRequest.BodyPublishers.noBody()).build(), STREAM);
		child.signal("TERM");
		boolean whole = wait.equals("1m");
		assertThat(bodyOf(reply).endsWith("result")).isEqualTo(whole);
		assertThat(child.endsWith(143, "completed 0").output())
			.contains(whole ? "a clean exit" : "Not finished: the event stream POST /call/{millis}");
	}

	@ParameterizedTest
	@Tag("long")
	@EnumSource(names = { "SERVLET", "JETTY", "REACTIVE" })
	void everyOutputNamesTheRequestsInFlightAndNoOthers(Part server) throws Exception {
		set("spring.lifecycle.timeout-per-shutdown-phase=4s", "atexit.report.termination-log=message",
				"atexit.report.journal=journal");
		ChildJvm child = serve(server);
		Stream.of("/ping", "/missing").forEach((path) -> child.get(path).join());
		this.http.send(child.request("/flux/secret?token=secret", "Authorization", "secret").build(), STREAM);
		child.get("/slow;session=secret?token=secret");
		assertThat(child.awaitSaid("request began").signal("TERM").status()).isEqualTo(70);
		String progress = child.output()
			.lines()
			.filter((line) -> line.contains("The exit is waiting"))
			.findFirst()
			.orElseThrow();
		String report = child.output().substring(child.output().indexOf("Exit (SIGNAL"));
		assertThat(progress).containsPattern("; in \\S+ m?s Spring stops waiting for this work");
		assertThat(child.read("message")).doesNotContain("held up by");
		assertThat(progress)
			.containsPattern("the event stream GET /flux/\\{topic} \\([0-9.]+ s old; see atexit.streams.end-after\\)");
		assertThat(child.read("journal")).contains("\"streamsEnded\":1");
		assertThat(List.of(progress, report, child.read("message"), child.read("journal")))
			.allSatisfy((output) -> assertThat(output).containsPattern("the request GET /slow \\([0-9.]+ s old\\)")
				.doesNotContain("secret", "/ping", "/missing", "LifecycleGroup"));
	}

	/** Ending a thousand streams can take longer than the second that Jetty allows. */
	@ConditionalOnBooleanProperty("patient-jetty")
	static class PatientJetty implements ApplicationListener<ApplicationStartedEvent> {

		@Override
		public void onApplicationEvent(ApplicationStartedEvent event) {
			new BeanWrapperImpl(event.getApplicationContext())
				.setPropertyValue("webServer.server.connectors[0].shutdownIdleTimeout", 60_000);
		}

	}

}
