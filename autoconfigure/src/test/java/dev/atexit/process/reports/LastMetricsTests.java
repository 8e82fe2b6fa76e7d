package dev.atexit.process.reports;

import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;

import com.sun.net.httpserver.HttpServer;
import dev.atexit.process.App;
import dev.atexit.process.ChildJvm;
import dev.atexit.process.ChildJvmSupport;
import dev.atexit.process.Part;
import io.micrometer.core.instrument.MeterRegistry;
import io.micrometer.core.instrument.Metrics;
import io.opentelemetry.proto.collector.metrics.v1.ExportMetricsServiceRequest;
import io.opentelemetry.proto.metrics.v1.HistogramDataPoint;
import io.opentelemetry.proto.metrics.v1.Metric;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.bind.annotation.RestController;

import static org.assertj.core.api.Assertions.assertThat;

/** What reaches an OTLP receiver from the last moments of an application. */
@Tag("slow")
@Tag("long")
class LastMetricsTests extends ChildJvmSupport {

	private final Map<String, Metric> received = new ConcurrentHashMap<>();

	private HttpServer receiver;

	@BeforeEach
	void startTheReceiver() throws IOException {
		this.receiver = HttpServer.create(new InetSocketAddress(InetAddress.getByName("127.0.0.1"), 0), 0);
		this.receiver.createContext("/v1/metrics", (exchange) -> {
			try (exchange) {
				ExportMetricsServiceRequest.parseFrom(exchange.getRequestBody())
					.getResourceMetricsList()
					.stream()
					.flatMap((resource) -> resource.getScopeMetricsList().stream())
					.flatMap((scope) -> scope.getMetricsList().stream())
					.forEach((metric) -> this.received.put(metric.getName(), metric));
				exchange.sendResponseHeaders(200, -1);
			}
		});
		this.receiver.start();
		use(Part.ACTUATOR, Part.OTLP);
		set("management.otlp.metrics.export.step=1d", "management.otlp.metrics.export.url=http://127.0.0.1:"
				+ this.receiver.getAddress().getPort() + "/v1/metrics");
	}

	@AfterEach
	void stopTheReceiver() {
		this.receiver.stop(0);
	}

	@Test
	void whatARequestAndAHookCountDuringTheExitArrivesWithTheExitsTimer() throws Exception {
		set("atexit.metrics.flush-last=true");
		orderDuringTheDrain();
		assertThat(this.received.get("orders").getSum().getDataPoints(0).getAsDouble()).isEqualTo(1);
		assertThat(this.received.get("saved").getSum().getDataPoints(0).getAsDouble()).isEqualTo(1);
		assertThat(tagsOfTheExit()).containsExactlyInAnyOrder("cause=SIGNAL", "clean=true");
	}

	@Test
	void withoutTheSettingBootClosesTheRegistriesFirst() throws Exception {
		orderDuringTheDrain();
		assertThat(this.received).containsKey("atexit.hooks.pending")
			.doesNotContainKeys("orders", "saved", "atexit.exit");
	}

	@Test
	void aStopClosesNothingAndAFailedHookShowsInTheTimer() throws Exception {
		set("atexit.metrics.flush-last=on", "spring.main.lazy-initialization=true");
		ChildJvm child = run((app) -> {
			app.hook("fails", (exit) -> App.fail()).start();
			MeterRegistry meters = app.context().getBean(MeterRegistry.class);
			app.context().stop();
			meters.counter("after.the.stop").increment();
		});
		child.endsWith(70);
		assertThat(this.received).containsKey("after.the.stop");
		assertThat(tagsOfTheExit()).containsExactlyInAnyOrder("cause=COMPLETED", "clean=false");
	}

	private void orderDuringTheDrain() throws Exception {
		use(Part.SERVLET);
		ChildJvm child = run(
				(app) -> app.source(Orders.class).hook("save", (exit) -> Metrics.counter("saved").increment()).serve());
		child.get("/order");
		child.awaitSaid("began").signal("TERM").awaitOutput("Commencing graceful shutdown");
		child.createFile("go on").endsWith(143, "began");
	}

	private List<String> tagsOfTheExit() {
		HistogramDataPoint exit = this.received.get("atexit.exit").getHistogram().getDataPoints(0);
		assertThat(exit.getCount()).isOne();
		assertThat(exit.getSum()).isPositive();
		return exit.getAttributesList()
			.stream()
			.map((tag) -> tag.getKey() + "=" + tag.getValue().getStringValue())
			.toList();
	}

	@RestController
	record Orders(MeterRegistry meters) {

		@GetMapping("/order")
		void order() throws InterruptedException {
			App.say("began");
			App.awaitFile("go on");
			this.meters.counter("orders").increment();
		}

	}

}
