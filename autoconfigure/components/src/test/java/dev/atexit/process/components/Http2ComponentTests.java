package dev.atexit.process.components;

import java.net.URI;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.regex.Pattern;

import dev.atexit.process.ChildJvm;
import dev.atexit.process.ChildJvmSupport;
import dev.atexit.process.Routes;
import dev.atexit.process.WebStack;
import dev.atexit.process.components.Http2Clients.Traffic;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.EnumSource;
import reactor.core.publisher.Mono;

import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.bind.annotation.RequestParam;
import org.springframework.web.bind.annotation.RestController;

import static dev.atexit.process.App.say;
import static org.assertj.core.api.Assertions.assertThat;

/**
 * An exit under HTTP/2, with the clients of Node and of several JDKs. Whatever a client
 * loses of the requests that reached the application, the exit must report.
 */
class Http2ComponentTests extends ChildJvmSupport {

	private static final String LOST = "(?m)^  Not finished: (?:(\\d+) times )?the request GET /order";

	private String scheme = "http";

	@ParameterizedTest
	@CsvSource(textBlock = """
			MVC_ON_TOMCAT,     node,    true
			MVC_ON_TOMCAT,     17.0.15, true
			MVC_ON_TOMCAT,     25,      false
			MVC_ON_TOMCAT,     17.0.17, false
			MVC_ON_JETTY,      17.0.17, false
			MVC_ON_JETTY,      21.0.8,  false
			WEBFLUX_ON_NETTY,  21.0.8,  false
			WEBFLUX_ON_TOMCAT, node,    true
			WEBFLUX_ON_TOMCAT, 25,      false
			MVC_ON_JETTY,      node,    false
			MVC_ON_JETTY,      25,      false
			WEBFLUX_ON_JETTY,  node,    false
			WEBFLUX_ON_NETTY,  node,    false
			WEBFLUX_ON_NETTY,  17.0.15, true
			WEBFLUX_ON_NETTY,  25,      false
			""")
	void underSteadyTrafficTheDrainEndsAndEachLostReplyIsReported(WebStack stack, String client, boolean loses)
			throws Exception {
		for (String delay : List.of("0s", "1s")) {
			set("atexit.drain-delay=" + delay);
			Result result = exitUnder(stack, client, new Traffic(3, 600, 200, ""));
			assertThat(result.child.status()).as(result.child::output).isEqualTo(143);
			assertThat(result.lost > 0).as(result.child::output).isEqualTo(loses);
			assertThat(result.count(LOST)).as(result.child::output).isEqualTo(result.lost);
			assertThat(result.child.output().contains("a clean exit")).isEqualTo(!loses);
		}
	}

	@ParameterizedTest
	@CsvSource({ "MVC_ON_TOMCAT,node", "MVC_ON_TOMCAT,17.0.15", "WEBFLUX_ON_NETTY,17.0.15", "MVC_ON_JETTY,17.0.15" })
	void noClientLosesARequestThatEndsWithinTheDelay(WebStack stack, String client) throws Exception {
		set("atexit.drain-delay=3s");
		assertClean(exitUnder(stack, client, new Traffic(1, 1500, 1, "")));
	}

	/**
	 * The second request arrives during the drain, and outlasts the first by more than
	 * the second that Jetty then allows a silent connection.
	 */
	@ParameterizedTest
	@CsvSource(textBlock = """
			MVC_ON_JETTY,     17.0.15, 1, orders
			MVC_ON_JETTY,     17.0.15, 2, ''
			MVC_ON_JETTY,     25,      2, ''
			MVC_ON_JETTY,     node,    2, ''
			WEBFLUX_ON_JETTY, node,    2, ''
			""")
	void jettyFinishesSlowRequestsForEveryClient(WebStack stack, String client, int lanes, String userAgent)
			throws Exception {
		assertClean(exitUnder(stack, client, new Traffic(lanes, 6000, 1, userAgent)));
	}

	@Test
	void jettyFinishesSlowRequestsOverTls() throws Exception {
		Path keys = this.directory.resolve("keys.p12");
		Process keytool = new ProcessBuilder(Path.of(System.getProperty("java.home"), "bin", "keytool").toString(),
				"-genkeypair", "-keyalg", "EC", "-dname", "CN=localhost", "-ext", "san=ip:127.0.0.1", "-storepass",
				"secret", "-keystore", keys.toString())
			.start();
		assertThat(keytool.waitFor()).isZero();
		set("server.ssl.key-store=" + keys, "server.ssl.key-store-password=secret");
		this.scheme = "https";
		assertClean(exitUnder(WebStack.MVC_ON_JETTY, "node", new Traffic(2, 6000, 1, "")));
	}

	@Test
	void jettyServesTheSteadyTrafficOfAnOldJdkUntilTheTimeoutAndReportsWhatThatCuts() throws Exception {
		set("spring.lifecycle.timeout-per-shutdown-phase=3s");
		Result result = exitUnder(WebStack.MVC_ON_JETTY, "17.0.15", new Traffic(3, 600, 200, ""));
		assertThat(result.child.status()).isEqualTo(70);
		assertThat(result.child.output()).containsPattern("Cut off: (\\d+ times )?the request GET /order")
			.doesNotContainPattern(LOST);
	}

	@ParameterizedTest
	@EnumSource(names = { "MVC_ON_JETTY", "WEBFLUX_ON_JETTY" })
	void whatAnOldJdkLosesAtJettysGoAwayUnderAnotherNameIsReported(WebStack stack) throws Exception {
		Result result = exitUnder(stack, "17.0.15", new Traffic(3, 600, 200, "orders"));
		assertThat(result.child.status()).isEqualTo(143);
		assertThat(result.count(LOST)).as(result.child::output).isPositive().isEqualTo(result.lost);
	}

	private static void assertClean(Result result) throws InterruptedException {
		assertThat(result.child.status()).as(result.child::output).isEqualTo(143);
		assertThat(result.lost).as(result.child::output).isZero();
		assertThat(result.child.output()).contains("a clean exit");
	}

	/** Sends SIGTERM during the first request, or once steady traffic has warmed up. */
	private Result exitUnder(WebStack stack, String client, Traffic traffic) throws Exception {
		stack.applyTo(this);
		set("server.http2.enabled=true");
		Class<?> routes = stack.name().startsWith("MVC") ? Blocking.class : Reactive.class;
		ChildJvm child = run((app) -> app.source(routes).source(Routes.class).serve());
		Path home = Files.createTempDirectory(this.directory, "client");
		URI uri = URI.create(this.scheme + "://" + child.request("/").build().uri().getAuthority());
		Process process = Server.launch(Http2Clients.of(client, uri, traffic), home);
		try {
			int requests = (traffic.requests() > 1) ? 2 * traffic.lanes() : 1;
			child.awaitThat("requests arrive", () -> child.said().size() >= requests).signal("TERM").status();
			assertThat(process.waitFor()).isZero();
			List<String> replies = Files.readAllLines(home.resolve("server.log"));
			assertThat(child.said()).hasSizeGreaterThanOrEqualTo(traffic.lanes());
			long lost = child.said().stream().filter((id) -> !replies.contains("answered " + id)).count();
			System.out.println("http2: " + stack + " " + client + " " + traffic + " lost " + lost + child.exitTime());
			return new Result(child, lost);
		}
		finally {
			process.destroyForcibly();
		}
	}

	private record Result(ChildJvm child, long lost) {

		long count(String text) {
			return Pattern.compile(text)
				.matcher(this.child.output())
				.results()
				.mapToLong((entry) -> (entry.group(1) != null) ? Long.parseLong(entry.group(1)) : 1)
				.sum();
		}

	}

	@RestController
	static class Blocking {

		@GetMapping("/order")
		String order(@RequestParam String id, @RequestParam int millis) throws InterruptedException {
			say(id);
			Thread.sleep(millis);
			return id;
		}

	}

	@RestController
	static class Reactive {

		@GetMapping("/order")
		Mono<String> order(@RequestParam String id, @RequestParam int millis) {
			say(id);
			return Mono.just(id).delayElement(Duration.ofMillis(millis));
		}

	}

}
