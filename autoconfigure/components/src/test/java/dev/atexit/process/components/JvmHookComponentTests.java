package dev.atexit.process.components;

import java.nio.file.Files;
import java.util.Collection;
import java.util.Map;
import java.util.function.Consumer;

import dev.atexit.process.ChildJvm;
import dev.atexit.process.ChildJvmSupport;
import dev.atexit.process.Part;
import io.opentelemetry.sdk.OpenTelemetrySdk;
import io.opentelemetry.sdk.autoconfigure.AutoConfiguredOpenTelemetrySdk;
import io.opentelemetry.sdk.common.CompletableResultCode;
import io.opentelemetry.sdk.trace.data.SpanData;
import io.opentelemetry.sdk.trace.export.BatchSpanProcessor;
import io.opentelemetry.sdk.trace.export.SpanExporter;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.slf4j.LoggerFactory;

import static dev.atexit.process.App.say;
import static org.assertj.core.api.Assertions.assertThat;

/** Libraries that end themselves in a JVM shutdown hook, with and without the remedy. */
class JvmHookComponentTests extends ChildJvmSupport {

	@ParameterizedTest
	@CsvSource({ "before-destroy,hook", "last,'hook,destroy method'" })
	void openTelemetryLosesTheSpansOfDestroyMethods(String order, String exported) throws Exception {
		use(Part.OTLP);
		set("atexit.jvm-hooks=" + order);
		ChildJvm child = run((app) -> {
			Consumer<String> span = Spans.start();
			app.hook("hook", (exit) -> span.accept("hook")).onDestroy(() -> span.accept("destroy method")).serve();
		});
		child.awaitReady().signal("TERM");
		child.endsWith(143, exported.split(","));
	}

	@ParameterizedTest
	@CsvSource({ "before-destroy,false", "last,true" })
	void logbacksOwnHookLosesTheLinesOfDestroyMethods(String order, boolean logged) throws Exception {
		set("atexit.jvm-hooks=" + order,
				"logging.config=" + Files.writeString(this.directory.resolve("logback.xml"), """
						<configuration>
							<shutdownHook/>
							<include resource="org/springframework/boot/logging/logback/base.xml"/>
						</configuration>"""), "logging.file.name=app.log");
		ChildJvm child = run(
				(app) -> app.onDestroy(() -> LoggerFactory.getLogger("shop").info("Closing the losses")).serve());
		child.awaitReady().signal("TERM");
		child.endsWith(143);
		assertThat(child.read("app.log").contains("Closing the losses")).as(child::output).isEqualTo(logged);
	}

	/**
	 * The SDK as its auto-configuration sets it up, with an exporter that says each span.
	 */
	static final class Spans implements SpanExporter {

		static Consumer<String> start() {
			OpenTelemetrySdk sdk = AutoConfiguredOpenTelemetrySdk.builder()
				.addPropertiesSupplier(() -> Map.of("otel.traces.exporter", "none", "otel.metrics.exporter", "none",
						"otel.logs.exporter", "none"))
				.addTracerProviderCustomizer((provider, settings) -> provider
					.addSpanProcessor(BatchSpanProcessor.builder(new Spans()).build()))
				.build()
				.getOpenTelemetrySdk();
			return (name) -> sdk.getTracer("shop").spanBuilder(name).startSpan().end();
		}

		@Override
		public CompletableResultCode export(Collection<SpanData> spans) {
			spans.forEach((span) -> say(span.getName()));
			return flush();
		}

		@Override
		public CompletableResultCode flush() {
			return CompletableResultCode.ofSuccess();
		}

		@Override
		public CompletableResultCode shutdown() {
			return flush();
		}

	}

}
