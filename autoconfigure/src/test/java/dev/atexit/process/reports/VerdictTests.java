package dev.atexit.process.reports;

import java.nio.file.Files;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

import dev.atexit.ExitPhase;
import dev.atexit.HookOptions;
import dev.atexit.process.App;
import dev.atexit.process.ChildJvm;
import dev.atexit.process.ChildJvmSupport;
import dev.atexit.process.OrdinaryApplication;
import dev.atexit.process.Part;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

import org.springframework.boot.SpringApplication;
import org.springframework.boot.json.JsonParserFactory;

import static org.assertj.core.api.Assertions.assertThat;

/** The one log event that says how an exit went. */
@Tag("slow")
class VerdictTests extends ChildJvmSupport {

	@ParameterizedTest
	@CsvSource({ "logback,ecs", "log4j2,logstash" })
	void oneEventHasTheFieldsAndWarnsOfLostWork(String system, String format) throws Exception {
		use(system.equals("log4j2") ? new Part[] { Part.LOG4J2 } : new Part[0]);
		set("logging.structured.format.console=" + format, "spring.lifecycle.timeout-per-shutdown-phase=100ms");
		ChildJvm child = run((app) -> app.hook("fails", (exit) -> App.fail())
			.runner(() -> app.gate().hold("the \"import\""))
			.serve());
		child.awaitReady().signal("TERM");
		child.endsWith(70);
		Map<String, String> verdict = verdictOf(child);
		assertThat(verdict).containsEntry(format.equals("ecs") ? "log.level" : "level", "WARN")
			.containsAllEntriesOf(Map.of("atexit.clean", "false", "atexit.status", "70", "atexit.cause", "SIGNAL",
					"atexit.hooks_failed", "1", "atexit.cut_off", "1", "atexit.not_finished", "0",
					"atexit.tasks_dropped", "0", "atexit.streams_ended", "0"));
		assertThat(Long.parseLong(verdict.get("atexit.duration_ms"))).isBetween(100L, 60_000L);
	}

	@ParameterizedTest
	@Tag("long")
	@CsvSource({ "logback,logstash", "log4j2,ecs" })
	void soItIsInTheOtherFormat(String system, String format) throws Exception {
		oneEventHasTheFieldsAndWarnsOfLostWork(system, format);
	}

	@Test
	void theUsualEndOfAJobIsLoggedOnce() throws Exception {
		set("logging.structured.format.console=ecs");
		ChildJvm child = run((app) -> System.exit(SpringApplication.exit(app.generator(42).start())));
		child.endsWith(42);
		assertThat(verdictOf(child))
			.containsAllEntriesOf(Map.of("log.level", "INFO", "atexit.clean", "true", "atexit.status", "42"));
		assertThat(child.output()).containsOnlyOnce("Exit (").containsOnlyOnce("The timeline");
	}

	@Test
	void aFailedStartIsLoggedOnceAndIsNotClean() throws Exception {
		set("logging.structured.format.console=ecs");
		ChildJvm child = run((app) -> app.onInit("broken", App::fail).start());
		child.endsWith(1);
		assertThat(verdictOf(child)).containsAllEntriesOf(
				Map.of("log.level", "WARN", "atexit.clean", "false", "atexit.status", "1", "atexit.cause", "FAILED"));
		assertThat(child.output()).containsOnlyOnce("Exit (");
	}

	@Test
	void anAbortHasAVerdict() throws Exception {
		set("logging.structured.format.console=ecs");
		assertThat(verdictOf(run((app) -> app.runner(() -> app.exit().abort("corrupt")).start()).endsWith(3)))
			.containsAllEntriesOf(Map.of("atexit.clean", "false", "atexit.status", "3", "atexit.cause", "ABORT"));
	}

	@Test
	@Tag("long")
	void afterSystemExitTheStatusIsLeftOut() throws Exception {
		set("logging.structured.format.console=ecs");
		Map<String, String> verdict = verdictOf(run((app) -> app.runner(() -> System.exit(5)).start()).endsWith(5));
		assertThat(verdict).containsEntry("atexit.cause", "SYSTEM_EXIT").doesNotContainKey("atexit.status");
		assertThat(verdict.get("message")).endsWith("This does not cover JVM shutdown hooks, which may still run.");
	}

	@Test
	@Tag("long")
	void anExitThatIsKilledBeforeItsVerdictCanStillBeFound() throws Exception {
		set("logging.structured.format.console=logstash");
		ChildJvm child = run((app) -> app.lifecycle(2000, App::block).serve()).awaitReady().signal("TERM");
		assertThat(child.awaitOutput("\"atexit.overdue\":true").output()).doesNotContain("atexit.clean",
				"waiting for .");
	}

	@Test
	void inAPlainLogWithoutLineBreaksItStandsAloneAndNamesAJvmHookThatStillRuns() throws Exception {
		set("logging.pattern.console=%p %replace(%m){'[\\r\\n]','_'}%n");
		ChildJvm child = run((app) -> {
			OrdinaryApplication.jvmHook(() -> App.awaitFile("go on"));
			app.serve();
		});
		child.awaitReady().signal("TERM").awaitOutput("The timeline").createFile("go on");
		child.endsWith(143);
		assertThat(child.output().lines().filter((line) -> line.contains("Exit ("))).singleElement()
			.asString()
			.matches(
					"INFO Exit \\(SIGNAL: SIGTERM\\) took \\S+ m?s and ends with status 143 \\(a clean exit on SIGTERM\\)\\. "
							+ "This does not cover the JVM shutdown hooks that are still running: 'own-jvm-hook'\\.");
		assertThat(child.output()).doesNotContain("atexit.clean");
	}

	@Test
	void itIsWrittenOnSigtermWhenTheOnlyLoggingIsJavas() throws Exception {
		assertThat(withJavaLogging("info")).containsOnlyOnce("ends with status 143 (a clean exit");
	}

	@Test
	@Tag("long")
	void theLevelOfJavasLoggingStillCounts() throws Exception {
		assertThat(withJavaLogging("warn")).doesNotContain("Exit (");
	}

	@Test
	void theFieldsSurviveTheBridgeForCommonsLoggingAndAreNoBooleansInGelf() throws Exception {
		use(Part.JCL_BRIDGE);
		leaveOutJars("commons-logging|spring-jcl");
		set("logging.structured.format.console=gelf");
		assertThat(run(App::start).endsWith(0).output()).contains("\"_atexit.clean\":\"true\"", "\"_atexit.status\":0");
	}

	@ParameterizedTest
	@Tag("long")
	@ValueSource(strings = { "Logback", "Log4j2", "OpenTelemetry" })
	void itGoesToStandardErrorOnceAJvmHookHasStoppedTheLog(String library) throws Exception {
		String configuration = switch (library) {
			case "Logback" ->
				"<configuration><shutdownHook/><include resource='org/springframework/boot/logging/logback/base.xml'/></configuration>";
			case "Log4j2" ->
				"<Configuration><Appenders><Console name='all'/></Appenders><Loggers><Root level='info'><AppenderRef ref='all'/></Root></Loggers></Configuration>";
			default ->
				"<configuration><appender name='all' class='io.opentelemetry.instrumentation.logback.appender.v1_0.OpenTelemetryAppender'/><root level='info'><appender-ref ref='all'/></root></configuration>";
		};
		use(library.equals("Log4j2") ? Part.LOG4J2 : Part.OTLP);
		set("logging.config=" + Files.writeString(this.directory.resolve("log.xml"), configuration),
				"logging.file.name=log");
		ChildJvm child = run((app) -> {
			if (library.equals("Log4j2")) {
				OrdinaryApplication.jvmHook(org.apache.logging.log4j.LogManager::shutdown);
			}
			app.serve();
		});
		child.awaitReady().signal("TERM");
		child.endsWith(143);
		assertThat(child.output()).containsOnlyOnce("Exit (").contains("atexit: Exit (SIGNAL");
	}

	@Test
	void aSlowJvmHookThatStartedFirstIsNoUnfinishedWork() throws Exception {
		set("atexit.jvm-hooks=first", "atexit.background-wait=100ms");
		ChildJvm child = run((app) -> {
			OrdinaryApplication.jvmHook(() -> App.awaitFile("go on"));
			app.hook("early", HookOptions.defaults().phase(ExitPhase.BEFORE_DRAIN), (exit) -> Thread.sleep(300))
				.serve();
		});
		child.awaitReady().signal("TERM").awaitOutput("The timeline").createFile("go on");
		child.endsWith(143);
		assertThat(child.output()).contains("a clean exit", "still running: 'own-jvm-hook'")
			.doesNotContain("Not finished");
	}

	private String withJavaLogging(String level) throws Exception {
		leaveOutJars("logback|slf4j|log4j");
		set("logging.level.dev.atexit=" + level);
		return run(App::serve).awaitReady().signal("TERM").endsWith(143).output();
	}

	/** Returns the only event that has a field of the starter's. */
	private static Map<String, String> verdictOf(ChildJvm child) {
		List<Map<String, String>> events = child.output()
			.lines()
			.filter((line) -> line.startsWith("{"))
			.map((line) -> flatten("", JsonParserFactory.getJsonParser().parseMap(line)))
			.filter((event) -> event.keySet().stream().anyMatch((key) -> key.startsWith("atexit.")))
			.toList();
		assertThat(events).as(child::output).hasSize(1);
		return events.get(0);
	}

	private static Map<String, String> flatten(String prefix, Map<?, ?> object) {
		Map<String, String> flat = new HashMap<>();
		object.forEach((key, value) -> flat.putAll((value instanceof Map<?, ?> nested)
				? flatten(prefix + key + ".", nested) : Map.of(prefix + key, String.valueOf(value))));
		return flat;
	}

}
