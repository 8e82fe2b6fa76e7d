package dev.atexit.process.reports;

import java.io.IOException;
import java.nio.file.Files;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;
import java.util.stream.IntStream;

import ch.qos.logback.classic.spi.ILoggingEvent;
import ch.qos.logback.core.AppenderBase;
import dev.atexit.process.App;
import dev.atexit.process.ChildJvm;
import dev.atexit.process.ChildJvmSupport;
import dev.atexit.process.Part;
import org.apache.commons.logging.LogFactory;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

import static org.assertj.core.api.Assertions.assertThat;

/** The verdict behind Logback's appenders. */
@Tag("slow")
class BusyLogTests extends ChildJvmSupport {

	private static final String ASYNC = """
			<configuration>
				<appender name='slow' class='%s'/>
				<appender name='async' class='ch.qos.logback.classic.AsyncAppender'><appender-ref ref='slow'/></appender>
				<root level='info'><appender-ref ref='async'/></root>
			</configuration>"""
		.formatted(Slow.class.getName());

	private void configure(String xml) throws IOException {
		set("logging.config=" + Files.writeString(this.directory.resolve("log.xml"), xml));
	}

	/** The longer backlog fills the queue, so that the appender discards lines. */
	@ParameterizedTest
	@ValueSource(ints = { 100, 1000 })
	void itArrivesBehindABacklog(int lines) throws Exception {
		configure(ASYNC);
		ChildJvm child = run((app) -> app.onDestroy(() -> logBacklog(lines)).serve());
		child.awaitReady().signal("TERM");
		child.endsWith(143);
		assertThat(child.output()).containsOnlyOnce("Exit (SIGNAL");
	}

	@Test
	void soDoesTheCauseOfAFailedStart() throws Exception {
		configure(ASYNC);
		ChildJvm child = run((app) -> app.onInit("broken", () -> {
			logBacklog(100);
			App.fail();
		}).start());
		child.endsWith(1);
		assertThat(child.output()).containsOnlyOnce("Exit (FAILED").contains("Application run failed", "it broke");
	}

	@ParameterizedTest
	@ValueSource(strings = { "console", "async" })
	void itComesOnceBesideOpenTelemetrysAppender(String other) throws Exception {
		use(Part.OTLP);
		configure(
				"""
						<configuration scan='true'>
							<appender name='console' class='ch.qos.logback.core.ConsoleAppender'><encoder><pattern>%%m%%n</pattern></encoder></appender>
							<appender name='async' class='ch.qos.logback.classic.AsyncAppender'><appender-ref ref='console'/></appender>
							<appender name='otel' class='io.opentelemetry.instrumentation.logback.appender.v1_0.OpenTelemetryAppender'/>
							<root level='info'><appender-ref ref='%s'/><appender-ref ref='otel'/></root>
						</configuration>"""
					.formatted(other));
		ChildJvm child = run(App::serve);
		child.awaitReady().signal("TERM");
		child.endsWith(143);
		assertThat(child.output()).containsOnlyOnce("Exit begins").containsOnlyOnce("Exit (SIGNAL");
	}

	private static void logBacklog(int lines) {
		IntStream.range(0, lines).forEach((i) -> LogFactory.getLog("backlog").info((lines > 100) ? "8" : "20"));
	}

	/** Takes as many milliseconds for a line of the backlog as that line says. */
	public static class Slow extends AppenderBase<ILoggingEvent> {

		@Override
		protected void append(ILoggingEvent event) {
			if (event.getLoggerName().equals("backlog")) {
				long until = System.nanoTime() + TimeUnit.MILLISECONDS.toNanos(Long.parseLong(event.getMessage()));
				while (System.nanoTime() < until) {
					Thread.interrupted();
					LockSupport.parkNanos(until - System.nanoTime());
				}
			}
			else {
				System.out.println(event.getFormattedMessage());
			}
		}

	}

}
