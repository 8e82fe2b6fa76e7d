package dev.atexit.internal.output.report;

import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.stream.IntStream;

import dev.atexit.ExitCause;
import dev.atexit.ExitPhase;
import dev.atexit.internal.exit.ExitParts;
import dev.atexit.internal.hooks.HookResult;
import dev.atexit.internal.outcome.ExitReport;
import dev.atexit.internal.outcome.Status;
import dev.atexit.internal.outcome.Unfinished;
import dev.atexit.internal.output.actuator.ExitMetrics;
import dev.atexit.internal.work.Gate;
import dev.atexit.test.ExitTester;
import io.micrometer.core.instrument.MeterRegistry;
import io.micrometer.core.instrument.simple.SimpleMeterRegistry;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

class JournalTests {

	/** What version 1 writes. Every later release must read this file as it is. */
	private static final Path SAMPLE = Path.of("src/test/resources/journal-v1.jsonl");

	private static final LastExit SAMPLE_EXIT = new LastExit(4711, "2020-03-01T10:15:30.123456Z", "ENDPOINT",
			"redeploy \"blue\"", 75L, 240L, 1L, null);

	private Path file;

	@BeforeEach
	void copyTheSample(@TempDir Path directory) throws IOException {
		this.file = Files.copy(SAMPLE, directory.resolve("exits.jsonl"));
	}

	private Optional<LastExit> open(String application) throws IOException {
		return new Journal(this.file, application).open();
	}

	/** Each release has written one run to this file, under the name of its commit. */
	@ParameterizedTest
	@ValueSource(strings = { "b2819a7", "b389703", "695a70c", "45dbbeb", "c84935a", "2967bec" })
	void whatEachReleaseWroteIsReadAndKeptWhole(String release) throws IOException {
		String written = Files.readString(Path.of("src/test/resources/journal-of-releases.jsonl"));
		Files.writeString(this.file, written);
		assertThat(open(release).orElseThrow()).returns("redeploy", LastExit::reason)
			.returns(75L, LastExit::status)
			.returns(1L, LastExit::failedHooks);
		assertThat(this.file).content(StandardCharsets.UTF_8).startsWith(written);
	}

	@Test
	void theSampleIsReadAndKeptWhole() throws IOException {
		assertThat(open("orders")).contains(SAMPLE_EXIT);
		assertThat(open("billing").orElseThrow().describe()).contains("did not exit cleanly");
		assertThat(open("import").orElseThrow().describe()).contains("the status given to System.exit");
		assertThat(open("new")).isEmpty();
		assertThat(this.file).content().startsWith(Files.readString(SAMPLE));
	}

	@Test
	void whatIsWrittenHasTheFormOfTheSample() throws IOException {
		Journal journal = new Journal(this.file, "orders");
		journal.open();
		journal.write(JournalWriter.report("redeploy \"blue\"",
				List.of(new HookResult("flush", ExitPhase.AFTER_DRAIN, HookResult.Outcome.OK, 0, 0, null),
						new HookResult("lease", ExitPhase.AFTER_DRAIN, HookResult.Outcome.TIMED_OUT, 0, 0, null))));
		List<String> lines = Files.readAllLines(this.file)
			.stream()
			.map((line) -> line.replaceAll("[0-9][0-9.]*", "0")
				.replace("ENDPOINT", "REQUESTED")
				.replace("\"clean\":false,", ""))
			.toList();
		assertThat(lines.subList(lines.size() - 2, lines.size())).isEqualTo(lines.subList(0, 2));
	}

	@Test
	void theNextStartLearnsWhetherTheExitWasClean() throws IOException {
		assertThat(open("billing").orElseThrow().clean()).isFalse();
		for (HookResult.Outcome outcome : List.of(HookResult.Outcome.OK, HookResult.Outcome.FAILED)) {
			boolean clean = outcome == HookResult.Outcome.OK;
			new Journal(this.file, outcome.name())
				.write(new ExitReport(ExitCause.SIGNAL, "SIGTERM", new Status(Status.Rule.SIGNAL, 143, "SIGTERM"), 0, 0,
						List.of(), List.of(), clean ? 0 : 1, Unfinished.NOTHING, ExitReport.Kind.FINAL));
			LastExit last = open(outcome.name()).orElseThrow();
			assertThat(last.clean()).isEqualTo(clean);
			assertThat(last.describe()).contains(clean ? "and was clean" : "and was not clean");
		}
	}

	@Test
	void theGaugeTellsAKillFromAFirstStartAndFromAnOlderRecord() throws IOException {
		List<Double> values = new ArrayList<>();
		for (String application : List.of("billing", "orders", "new")) {
			MeterRegistry meters = new SimpleMeterRegistry();
			ExitParts exit = ExitParts.behind(ExitTester.create().applicationExit());
			new ExitMetrics(exit.hookRegistry, (Gate) exit.gate, open(application).orElse(null)).bindTo(meters);
			values.add(meters.get("atexit.last.exit.clean").gauge().value());
		}
		assertThat(values).map(String::valueOf).containsExactly("0.0", "NaN", "NaN");
	}

	@Test
	void ofManySkippedHooksTheFirstAreShown() {
		List<HookResult> skipped = IntStream.range(0, 25)
			.mapToObj((i) -> new HookResult("s" + i, ExitPhase.AFTER_DRAIN, HookResult.Outcome.SKIPPED, 0, 0, null))
			.toList();
		assertThat(JournalWriter.report("test", skipped).notableHooks(20)).isEqualTo(skipped.subList(0, 20));
	}

	@Test
	void aLineTornAtAnyByteCostsNoOtherRecord() throws IOException {
		byte[] torn = Files.readAllLines(SAMPLE).get(1).replace("orders", "ördërs").getBytes(StandardCharsets.UTF_8);
		for (int length = 1; length < torn.length; length += 7) {
			Files.write(this.file, Arrays.copyOf(torn, length));
			Files.writeString(this.file, "\n" + Files.readString(SAMPLE), StandardOpenOption.APPEND);
			Files.write(this.file, Arrays.copyOf(torn, length), StandardOpenOption.APPEND);
			assertThat(open("orders")).contains(SAMPLE_EXIT);
			assertThat(new String(Files.readAllBytes(this.file), StandardCharsets.UTF_8).lines()).last()
				.asString()
				.startsWith("{\"atexit\":1,\"event\":\"start\",\"application\":\"orders\"");
		}
	}

	@Test
	void aJournalThatAWindowsEditorSavedIsStillOne() throws IOException {
		Files.writeString(this.file, "\uFEFF" + Files.readString(SAMPLE).strip().replace("\n", "\r\n"));
		assertThat(open("orders")).contains(SAMPLE_EXIT);
	}

	@Test
	void onlyThisApplicationsOldestRunsAreDropped() throws IOException {
		String later = "{\"atexit\":2,\"application\":\"orders\",\"pid\":1,\"start\":\"then\"}";
		Files.writeString(this.file, later + "\n", StandardOpenOption.APPEND);
		Files.setPosixFilePermissions(this.file, PosixFilePermissions.fromString("rw-------"));
		Path link = Files.createSymbolicLink(this.file.resolveSibling("link"), this.file);
		for (int run = 0; run < 105; run++) {
			Journal journal = new Journal(link, "orders");
			journal.open();
			journal.write(JournalWriter.report("<" + run + ">", List.of()));
		}
		assertThat(this.file).content().contains("billing", later, "<5>", "<104>").doesNotContain("<4>", "redeploy");
		assertThat(Files.getPosixFilePermissions(this.file)).hasSize(2);
	}

	@ParameterizedTest
	@ValueSource(strings = { "notes\n", "{\n  \"atexit\": 1\n}\n", "{\"atexit\":{\"deadline\":5}}", "\u0000\u0001" })
	void aFileThatIsNoJournalIsLeftAsItIs(String content) throws IOException {
		Files.writeString(this.file, content);
		assertThatThrownBy(() -> open("orders")).hasMessageContaining("other than a journal");
		assertThat(this.file).hasBinaryContent(content.getBytes(StandardCharsets.UTF_8));
		assertThat(this.file.getParent().toFile().list()).hasSize(1);
	}

}
