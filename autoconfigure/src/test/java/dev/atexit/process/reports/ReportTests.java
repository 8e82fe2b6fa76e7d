package dev.atexit.process.reports;

import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;

import dev.atexit.internal.output.report.JournalWriter;
import dev.atexit.process.App;
import dev.atexit.process.ChildJvm;
import dev.atexit.process.ChildJvmSupport;
import dev.atexit.process.Part;
import org.junit.jupiter.api.Assumptions;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.skyscreamer.jsonassert.JSONAssert;

import static org.assertj.core.api.Assertions.assertThat;

@Tag("slow")
@Tag("long")
class ReportTests extends ChildJvmSupport {

	private Path journal;

	@BeforeEach
	void turnTheOutputsOn() {
		this.journal = this.directory.resolve("exits.jsonl");
		set("spring.application.name=orders", "atexit.report.termination-log=message",
				"atexit.report.journal=" + this.journal);
	}

	@Test
	void anOrderlyExitReachesEveryOutputAndTheNextRun() throws Exception {
		ChildJvm first = run((app) -> {
			app.hook("flush", (exit) -> App.fail()).start();
			app.exit().requestExit(75, "a \"quoted\", {odd}\\ reason");
		});
		first.endsWith(75);
		assertThat(first.read("message"))
			.startsWith("orders " + first.pid() + ": a \"quoted\", {odd}\\ reason; status 75")
			.endsWith("1 of 1 hook did not end well: flush failed\n");
		assertThat(run(App::start).endsWith(0).output()).contains("The last run (process " + first.pid(),
				"ended with status 75 (REQUESTED: a \"quoted\", {odd}\\ reason)");
	}

	@Test
	void theEndpointAndTheMetricsShowTheLastExit() throws Exception {
		ChildJvm child = run((app) -> app.generator(42).start());
		child.endsWith(42);
		useWeb(Part.SERVLET);
		ChildJvm second = run(App::serve);
		JSONAssert.assertEquals("{lastExit: {cause: COMPLETED, status: 42}}",
				second.get("/actuator/atexit").join().body(), false);
		assertThat(second.get("/actuator/metrics/atexit.last.exit.status").join().body()).contains("\"value\":42.0");
		assertThat(second.get("/actuator/metrics/atexit.last.exit.duration").join().body())
			.containsPattern("\"value\":\\d");
	}

	@Test
	void afterSigkillTheNextRunSaysSoButALiveRunIsNotTakenForADeadOne() throws Exception {
		ChildJvm first = run(App::serve).awaitReady();
		assertThat(run(App::start).endsWith(0).output()).doesNotContain("The last run");
		first.kill();
		ChildJvm killed = run(App::serve);
		killed.awaitReady().signal("KILL");
		killed.endsWith(137);
		assertThat(run(App::start).endsWith(0).output())
			.containsPattern("process " + killed.pid() + ", .* did not exit cleanly");
	}

	@Test
	void anAbortIsReported() throws Exception {
		ChildJvm child = run((app) -> app.runner(() -> app.exit().abort("corrupt")).start());
		child.endsWith(3);
		assertThat(child.read("message")).startsWith("orders " + child.pid() + ": corrupt; status 3");
		assertThat(this.journal).content().contains("\"cause\":\"ABORT\",\"reason\":\"corrupt\",\"status\":3");
	}

	@Test
	void aDeadlineThatPassesAfterTheReportCorrectsIt() throws Exception {
		set("atexit.deadline=3s");
		ChildJvm child = run((app) -> {
			Runtime.getRuntime().addShutdownHook(new Thread(App::block, "other-hook"));
			app.start();
		});
		child.endsWith(124);
		assertThat(child.read("message")).contains("status 124", "held up by", "'other-hook'").hasLineCount(1);
		assertThat(child.output()).containsPattern("Correction: Exit .* ends with status 124");
		assertThat(run(App::start).endsWith(0).output()).contains("ended with status 124");
	}

	@ParameterizedTest
	@ValueSource(strings = { "full disk", "no directory", "blocked" })
	void aFailingOutputCostsOneWarning(String fault) throws Exception {
		Path file = switch (fault) {
			case "full disk" -> Path.of("/dev/full");
			case "no directory" -> Files.createFile(this.directory.resolve("file")).resolve("below");
			default -> this.directory.resolve("fifo");
		};
		Assumptions.assumeTrue(!fault.equals("full disk") || Files.exists(file));
		assertThat(new ProcessBuilder("mkfifo", this.directory.resolve("fifo").toString()).start().waitFor()).isZero();
		set("atexit.deadline=3s", "atexit.report.termination-log=" + file, "atexit.report.journal=" + file);
		ChildJvm child = run((app) -> app.hookInEachPhase().start());
		child.endsWith(0, EACH_PHASE);
		assertThat(child.output()).containsOnlyOnce("Cannot write the termination message")
			.containsOnlyOnce("Cannot write the journal");
	}

	@Test
	void processesThatShareTheJournalAndAreKilledInMidWriteLoseNoRecord() throws Exception {
		String file = this.journal.toString();
		List<ChildJvm> writers = new ArrayList<>();
		for (String name : List.of("a", "b")) {
			writers.add(run((app) -> JournalWriter.writeForEver(Path.of(file), name, App::say)));
		}
		for (ChildJvm writer : writers) {
			writer.awaitThat("it has trimmed the journal", () -> writer.said().size() > 150);
		}
		for (ChildJvm writer : writers) {
			writer.kill();
		}
		for (ChildJvm writer : writers) {
			List<String> written = writer.said();
			assertThat(this.journal).content().contains(written.subList(written.size() - 99, written.size()));
		}
	}

}
