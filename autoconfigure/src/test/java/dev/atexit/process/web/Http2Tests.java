package dev.atexit.process.web;

import java.net.URI;
import java.time.Duration;

import dev.atexit.process.ChildJvm;
import dev.atexit.process.ChildJvmSupport;
import dev.atexit.process.Routes;
import dev.atexit.process.WebStack;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import reactor.core.Disposable;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;
import reactor.netty.http.HttpProtocol;
import reactor.netty.http.client.HttpClient;
import reactor.netty.resources.ConnectionProvider;

import static org.assertj.core.api.Assertions.assertThat;

/** HTTP/2 in the drain. {@code Http2ComponentTests} has more servers and clients. */
@Tag("slow")
@Tag("long")
class Http2Tests extends ChildJvmSupport {

	private ChildJvm serve(WebStack stack) throws Exception {
		stack.applyTo(this);
		set("server.http2.enabled=true");
		return run((app) -> app.source(Routes.class).serve());
	}

	@Test
	void steadyTrafficDoesNotKeepJettysDrainGoing() throws Exception {
		ChildJvm child = serve(WebStack.MVC_ON_JETTY);
		Mono<Integer> request = Client.get(child.request("/work?seconds=1").build().uri());
		Disposable traffic = Flux.interval(Duration.ofMillis(300))
			.take(200)
			.flatMap((tick) -> request.onErrorComplete())
			.subscribe();
		try {
			assertThat(child.awaitSaid("finished").signal("TERM").status()).as(child::output).isEqualTo(143);
			assertThat(child.output()).contains("a clean exit");
		}
		finally {
			traffic.dispose();
		}
	}

	@ParameterizedTest
	@ValueSource(booleans = { true, false })
	void aStreamThatIsResetIsReportedOnlyIfTheDrainHadBegun(boolean inTheDrain) throws Exception {
		set("logging.level.org.apache.coyote.http2.Stream=trace");
		ChildJvm child = serve(WebStack.MVC_ON_TOMCAT);
		Disposable request = Client.get(child.request("/slow").build().uri()).subscribe();
		child.awaitSaid("request began");
		if (inTheDrain) {
			child.signal("TERM").awaitOutput("Commencing graceful shutdown");
		}
		request.dispose();
		child.awaitOutput("Reset received");
		if (!inTheDrain) {
			child.signal("TERM").awaitOutput("Commencing graceful shutdown");
		}
		String output = child.createFile("answer").endsWith(143, "request began", "request ended").output();
		assertThat(output.contains("whose HTTP/2 stream was closed")).as(output).isEqualTo(inTheDrain);
		assertThat(output.contains("a clean exit")).isEqualTo(!inTheDrain);
	}

	/** A class of its own, since the child has no Netty. */
	private static final class Client {

		/** Each subscription sends a request, on the same connection. */
		static Mono<Integer> get(URI uri) {
			return HttpClient.create(ConnectionProvider.create("http2", 1))
				.protocol(HttpProtocol.H2C)
				.get()
				.uri(uri)
				.responseSingle((head, body) -> body.then(Mono.just(head.status().code())));
		}

	}

}
