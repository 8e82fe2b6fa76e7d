package dev.atexit.process.web;

import java.io.IOException;
import java.lang.management.ManagementFactory;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.http.HttpResponse;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.rmi.server.RMIServerSocketFactory;
import java.time.Duration;
import java.util.Base64;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;

import javax.management.ObjectName;
import javax.management.remote.JMXConnectorFactory;
import javax.management.remote.JMXConnectorServer;
import javax.management.remote.JMXConnectorServerFactory;
import javax.management.remote.JMXServiceURL;
import javax.management.remote.rmi.RMIConnectorServer;

import dev.atexit.ExitHooks;
import dev.atexit.HookOptions;
import dev.atexit.process.App;
import dev.atexit.process.ChildJvm;
import dev.atexit.process.ChildJvmSupport;
import dev.atexit.process.Part;
import dev.atexit.process.Routes;
import dev.atexit.process.Script;
import jakarta.servlet.FilterChain;
import jakarta.servlet.ServletException;
import jakarta.servlet.http.HttpServletRequest;
import jakarta.servlet.http.HttpServletResponse;
import org.junit.jupiter.api.Assertions;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.ValueSource;
import org.skyscreamer.jsonassert.JSONAssert;
import org.skyscreamer.jsonassert.JSONCompareMode;

import org.springframework.boot.actuate.autoconfigure.context.ShutdownEndpointAutoConfiguration;
import org.springframework.boot.actuate.context.ShutdownEndpoint;
import org.springframework.boot.security.autoconfigure.actuate.web.servlet.EndpointRequest;
import org.springframework.context.annotation.Bean;
import org.springframework.security.config.Customizer;
import org.springframework.security.config.annotation.web.builders.HttpSecurity;
import org.springframework.security.web.SecurityFilterChain;
import org.springframework.web.filter.OncePerRequestFilter;
import org.springframework.web.util.ContentCachingResponseWrapper;

import static org.assertj.core.api.Assertions.assertThat;

@Tag("slow")
class EndpointTests extends ChildJvmSupport {

	private static final String REPLY = "{\"message\":\"Shutting down, bye...\"}";

	private static final Script SERVICE = (app) -> app.source(Routes.class)
		.hook("hook", (exit) -> App.say(exit.cause() + ": " + exit.reason()))
		.serve();

	private static final String NO_REASON = "ENDPOINT: the shutdown endpoint was called";

	@ParameterizedTest
	@CsvSource({ "SERVLET,graceful,false", "SERVLET,immediate,false", "SERVLET,graceful,true", "SERVLET,immediate,true",
			"REACTIVE,graceful,false", "REACTIVE,immediate,true" })
	void theReplyArrivesWhole(Part server, String shutdown, boolean ownPort) throws Exception {
		useWeb(server);
		set("server.shutdown=" + shutdown);
		if (ownPort) {
			set("management.server.port=0", "management.server.address=127.0.0.1");
		}
		ChildJvm child = run(SERVICE);
		assertThat(child.post(SHUTDOWN).body()).isEqualTo(REPLY);
		assertThat(child.endsWith(0, NO_REASON).output()).doesNotContain(" WARN ");
	}

	@Test
	void aReplyThatIsSlowToBeWrittenArrivesToo() throws Exception {
		useWeb(Part.SERVLET);
		set("server.shutdown=immediate");
		ChildJvm child = run((app) -> app.source(SlowReplies.class).serve());
		assertThat(child.post(SHUTDOWN).body()).isEqualTo(REPLY);
		child.endsWith(0);
	}

	@ParameterizedTest
	@EnumSource(names = { "SERVLET", "REACTIVE" })
	@Tag("long")
	void aBadCodeGets400AndAGoodOneIsTheStatus(Part server) throws Exception {
		useWeb(server);
		ChildJvm child = run(SERVICE);
		for (String code : List.of("256", "-1", "7.5", "\"seven\"", "true", "[7]", "99999999999")) {
			assertThat(child.postJson(SHUTDOWN, "{\"code\": " + code + "}").statusCode()).as(code).isEqualTo(400);
		}
		assertThat(child.get("/ping").join().body()).isEqualTo("pong");
		assertThat(child.postJson(SHUTDOWN, "{\"code\": 75, \"reason\": \"re\\ndeploy\", \"other\": 1}").body())
			.isEqualTo(REPLY);
		child.endsWith(75, "ENDPOINT: re deploy");
	}

	@ParameterizedTest
	@ValueSource(strings = { "application/json", "application/x-www-form-urlencoded" })
	@Tag("long")
	void anEmptyBodyOfATypeThatBootTakesStillWorks(String type) throws Exception {
		useWeb(Part.SERVLET);
		ChildJvm child = run(SERVICE);
		assertThat(child.post(SHUTDOWN, "Content-Type", type).body()).isEqualTo(REPLY);
		child.endsWith(0, NO_REASON);
	}

	@Test
	@Tag("long")
	void theJmxOperationLeadsToTheExitToo() throws Exception {
		use(Part.ACTUATOR);
		set("spring.jmx.enabled=true", "management.endpoint.shutdown.access=unrestricted",
				"management.endpoints.jmx.exposure.include=shutdown");
		jvmOptions("-Djava.rmi.server.hostname=127.0.0.1");
		ChildJvm child = run((app) -> {
			RMIServerSocketFactory loopback = (port) -> new ServerSocket(port, 0, InetAddress.getLoopbackAddress());
			JMXConnectorServer server = JMXConnectorServerFactory.newJMXConnectorServer(
					new JMXServiceURL("service:jmx:rmi://127.0.0.1"),
					Map.of(RMIConnectorServer.RMI_SERVER_SOCKET_FACTORY_ATTRIBUTE, loopback),
					ManagementFactory.getPlatformMBeanServer());
			server.start();
			Files.writeString(App.file("jmx"), server.getAddress().toString());
			app.hook("hook", (exit) -> App.say(exit.cause())).generator(42).serve();
		}).awaitReady();
		Object reply = JMXConnectorFactory.connect(new JMXServiceURL(child.read("jmx")))
			.getMBeanServerConnection()
			.invoke(new ObjectName("org.springframework.boot:type=Endpoint,name=Shutdown"), "shutdown", new Object[0],
					new String[0]);
		assertThat(reply).isEqualTo(Map.of("message", "Shutting down, bye..."));
		child.endsWith(42, "ENDPOINT");
	}

	@Test
	void aRequestInFlightEndsBeforeTheDefaultHooksStart() throws Exception {
		useWeb(Part.SERVLET);
		ChildJvm child = run((app) -> app.source(Routes.class).hookInEachPhase().serve());
		CompletableFuture<HttpResponse<String>> slow = child.get("/slow");
		child.awaitSaid("request began").post(SHUTDOWN);
		child.awaitOutput("Commencing graceful shutdown").createFile("answer");
		assertThat(slow.join().body()).isEqualTo("answered");
		child.endsWith(0, "request began", "BEFORE_DRAIN", "request ended", "AFTER_DRAIN", "AFTER_CLOSE");
	}

	@Test
	@Tag("long")
	void aLeakedThreadIsNamedAndTheExitIsNotCalledClean() throws Exception {
		useWeb(Part.SERVLET);
		set("spring.lifecycle.timeout-per-shutdown-phase=3s");
		ChildJvm child = run((app) -> {
			app.onInit("leak", () -> App.thread("leaked-poller", false, App::block)).start();
			app.ready();
		});
		child.post(SHUTDOWN);
		assertThat(child.endsWith(0).output()).containsPattern("end with the process: 'leaked-poller'\\R")
			.containsPattern("Not finished: a background thread .* 'leaked-poller'")
			.doesNotContain("clean");
	}

	@ParameterizedTest
	@EnumSource(names = { "SERVLET", "REACTIVE" })
	@Tag("long")
	void duringTheDrainDelayReadinessRefusesAndRequestsAreServed(Part server) throws Exception {
		useWeb(server);
		set("atexit.drain-delay=2s", "management.endpoint.health.probes.enabled=true");
		ChildJvm child = run((app) -> app.source(Routes.class).hookInEachPhase().serve());
		assertThat(child.get("/actuator/health/readiness").join().statusCode()).isEqualTo(200);
		assertThat(child.get("/ping").join().statusCode()).isEqualTo(200);
		child.signal("TERM").awaitSaid("BEFORE_DRAIN");
		assertThat(child.get("/actuator/health/readiness").join().statusCode()).isEqualTo(503);
		assertThat(child.get("/ping").join().statusCode()).isEqualTo(200);
		assertThat(child.endsWith(143, EACH_PHASE).output()).containsPattern("drain delay +done +2\\.\\d s");
	}

	@Test
	@Tag("long")
	void aPlainCloseHasNoDrainDelay() throws Exception {
		use(Part.SERVLET);
		set("atexit.drain-delay=10m");
		ChildJvm child = run((app) -> app.hook("hook").start().close());
		child.endsWith(0, "hook");
	}

	@Test
	@Tag("long")
	void theEndOfATestRunHasNoDrainDelay() throws Exception {
		use(Part.SERVLET);
		set("atexit.drain-delay=10m");
		ChildJvm child = run((app) -> {
			// JUnit is then on the stack of the start.
			Assertions.assertDoesNotThrow(() -> app.hook("hook").start());
			System.exit(0);
		});
		child.endsWith(0, "hook");
	}

	@Test
	@Tag("long")
	void theStarterAloneOpensNeitherEndpoint() throws Exception {
		use(Part.ACTUATOR, Part.SERVLET);
		ChildJvm child = run(SERVICE);
		assertThat(child.get("/actuator/health").join().statusCode()).isEqualTo(200);
		assertThat(child.get("/actuator/atexit").join().statusCode()).isEqualTo(404);
		assertThat(child.post(SHUTDOWN).statusCode()).isEqualTo(404);
		assertThat(child.postJson(SHUTDOWN, "{}").statusCode()).isEqualTo(404);
	}

	@Test
	@Tag("long")
	void anExcludedShutdownEndpointStaysOut() throws Exception {
		useWeb(Part.SERVLET);
		set("spring.autoconfigure.exclude=" + ShutdownEndpointAutoConfiguration.class.getName());
		assertThat(run(SERVICE).post(SHUTDOWN).statusCode()).isEqualTo(404);
	}

	@Test
	@Tag("long")
	void readOnlyAccessShowsTheHooksAndAllowsNoShutdown() throws Exception {
		useWeb(Part.SERVLET);
		set("management.endpoints.access.max-permitted=read-only");
		ChildJvm child = run((app) -> app.hook("last")
			.onInit("job",
					() -> app.registry()
						.openScope("job")
						.register("first", HookOptions.defaults().order(5).timeout(Duration.ofSeconds(3)),
								ExitHooks.flush(System.out)))
			.serve());
		String reply = child.get("/actuator/atexit").join().body();
		JSONAssert.assertEquals(
				"""
						{hooks: [{name: first, phase: AFTER_DRAIN, order: 5, timeout: PT3S, scope: job}, {name: last, timeout: PT10S}],
						 limit: {pending: 2, max: 10000, refused: 0},
						 budget: {deadline: PT25S, reserve: PT5S, drainDelay: PT0S, hookTimeout: PT10S}}""",
				reply, JSONCompareMode.STRICT_ORDER);
		assertThat(reply).contains("\"className\":\"dev.atexit.ExitHooks");
		assertThat(child.post(SHUTDOWN).statusCode()).isEqualTo(404);
		assertThat(child.postJson(SHUTDOWN, "{}").statusCode()).isEqualTo(404);
	}

	@Test
	@Tag("long")
	void springSecurityKeepsAnAnonymousCallerOutOfBoth() throws Exception {
		useWeb(Part.SERVLET);
		use(Part.SECURITY);
		set("spring.security.user.password=secret");
		ChildJvm child = run((app) -> app.source(Secured.class).hook("hook").serve());
		assertThat(child.get("/actuator/atexit").join().statusCode()).isEqualTo(401);
		assertThat(child.post(SHUTDOWN).statusCode()).isEqualTo(401);
		assertThat(child.postJson(SHUTDOWN, "{\"code\": 1}").statusCode()).isEqualTo(401);
		String[] user = { "Authorization",
				"Basic " + Base64.getEncoder().encodeToString("user:secret".getBytes(StandardCharsets.UTF_8)) };
		assertThat(child.get("/actuator/atexit", user).join().statusCode()).isEqualTo(200);
		assertThat(child.post(SHUTDOWN, user).body()).isEqualTo(REPLY);
		child.endsWith(0, "hook");
	}

	static class Secured {

		@Bean
		SecurityFilterChain security(HttpSecurity http) {
			return http
				.authorizeHttpRequests((requests) -> requests
					.requestMatchers(EndpointRequest.to(ShutdownEndpoint.class), EndpointRequest.to("atexit"))
					.authenticated()
					.anyRequest()
					.permitAll())
				.httpBasic(Customizer.withDefaults())
				.csrf((csrf) -> csrf.disable())
				.build();
		}

	}

	/** Holds each reply back for two seconds. */
	static class SlowReplies extends OncePerRequestFilter {

		@Override
		protected void doFilterInternal(HttpServletRequest request, HttpServletResponse response, FilterChain chain)
				throws IOException, ServletException {
			ContentCachingResponseWrapper held = new ContentCachingResponseWrapper(response);
			chain.doFilter(request, held);
			((App.Action) () -> Thread.sleep(2000)).runUnchecked();
			held.copyBodyToResponse();
		}

	}

}
