package dev.atexit.internal.output.report;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.regex.Pattern;
import java.util.stream.IntStream;

import dev.atexit.ExitCause;
import dev.atexit.internal.outcome.ExitReport;
import dev.atexit.internal.outcome.Status;
import dev.atexit.internal.outcome.Unfinished;
import dev.atexit.internal.support.Text;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

import org.springframework.expression.spel.standard.SpelExpressionParser;

import static org.assertj.core.api.Assertions.assertThat;

class VerdictTextTests {

	private static final Status SIGTERM = new Status(Status.Rule.SIGNAL, 143, "a clean exit on SIGTERM");

	private static final ExitReport LOSSY = report(ExitCause.SIGNAL,
			new Status(Status.Rule.INCOMPLETE, 70, "work was cut off"),
			new Unfinished(List.of("a", "b"), List.of("c"), null, List.of("the\npoller"), 40, 3, 1, List.of("2 items"),
					3, List.of(new Unfinished.Failure("d", new Exception())), List.of("e"),
					List.of("Raise this.", "Set that.", "Raise this.")));

	private static ExitReport report(ExitCause cause, Status status, Unfinished unfinished) {
		return new ExitReport(cause, "why", status, 0, 240_000_000, List.of(), List.of(), 0, unfinished,
				ExitReport.Kind.FINAL);
	}

	@Test
	void theLineAndTheFieldsCountWhatWasLeft() {
		Verdict verdict = new Verdict(LOSSY);
		assertThat(verdict.line())
			.isEqualTo("Exit (SIGNAL: why) took 240 ms and ends with status 70 (work was cut off). "
					+ "Cut off: a, b. Not finished: c. Failed: d. 3 open streams were ended. This does not cover e.");
		assertThat(verdict.fields()).containsEntry("atexit.cut_off", 2)
			.containsEntry("atexit.not_finished", 1)
			.containsEntry("atexit.tasks_dropped", 40L)
			.containsEntry("atexit.streams_ended", 3L)
			.containsEntry("atexit.left_behind", 3L)
			.containsEntry("atexit.inferred", 1L);
	}

	@Test
	void theTimelineNamesItAndEndsWithEachPieceOfAdviceOnce() {
		assertThat(new TimelineText(LOSSY).toString().lines()).endsWith("  Cut off: a", "  Cut off: b",
				"  Not finished: c", "  Failed: d", "  Left running, as a loop: the poller", "  Left behind: 2 items",
				"  Raise this.", "  Set that.");
	}

	@Test
	void equalEntriesAreSaidOnceAndCountedEach() {
		List<String> mails = IntStream.range(0, 8)
			.mapToObj((i) -> "a task at Mails.send(Mails.java:" + i + ") on thread 'task-" + i + "' (raise it)")
			.toList();
		ExitReport report = report(ExitCause.SIGNAL, SIGTERM, new Unfinished(mails, List.of(), null));
		String folded = "8 times a task at Mails.send(Mails.java:0) (raise it)";
		assertThat(new TimelineText(report).toString()).containsOnlyOnce("Cut off").endsWith(folded);
		assertThat(Text.list(mails)).isEqualTo(folded);
		assertThat(new Verdict(report).line()).endsWith("Cut off: " + folded + ".");
		assertThat(new Verdict(report).fields()).containsEntry("atexit.cut_off", 8);
	}

	@ParameterizedTest
	@CsvSource({ "SIGNAL,143,false", "SIGNAL,130,false", "GENERATOR,0,false", "REQUESTED,3,true", "GENERATOR,42,true",
			"INCOMPLETE,70,true" })
	void theManualsQueryFindsEachExitThatWentWrong(Status.Rule rule, int code, boolean found) throws IOException {
		Map<String, Object> fields = new Verdict(
				report(ExitCause.SIGNAL, new Status(rule, code, ""), Unfinished.NOTHING))
			.fields();
		String query = Files.readAllLines(Path.of("../docs/monitoring.md"))
			.stream()
			.filter((line) -> line.contains("@timestamp"))
			.findFirst()
			.orElseThrow();
		String expression = Pattern.compile("(atexit\\.\\w+):(\\*|\\w+|\\([^)]*\\))")
			.matcher(query.replace("@timestamp >= now-7d", "true"))
			.replaceAll((term) -> String.valueOf(fields.containsKey(term.group(1)) && (term.group(2).equals("*")
					|| List.of(term.group(2).split("\\W+")).contains(fields.get(term.group(1)).toString()))));
		assertThat(new SpelExpressionParser().parseExpression(expression).getValue()).isEqualTo(found);
	}

	@Test
	void theJournalHasTheCounts(@TempDir Path directory) throws IOException {
		new Journal(directory.resolve("journal"), "orders").write(LOSSY);
		assertThat(directory.resolve("journal")).content()
			.startsWith("{\"atexit\":1,")
			.contains("\"tasksDropped\":40,\"streamsEnded\":3");
	}

	@Test
	void loopsAndEndedStreamsAreCleanButUnfinishedWorkIsNot() {
		Unfinished harmless = new Unfinished(List.of(), List.of(), null, List.of("poller"), 0, 3, 0, List.of("2 items"),
				3, List.of(), List.of("e"), List.of("Set it."));
		assertThat(report(ExitCause.SIGNAL, SIGTERM, harmless).isClean()).isTrue();
		assertThat(report(ExitCause.SIGNAL, SIGTERM, new Unfinished(List.of(), List.of("c"), null)).isClean())
			.isFalse();
	}

	@ParameterizedTest
	@CsvSource({ "REQUESTED,REQUESTED,requested: the application failed to start,true",
			"FAILED,REQUESTED,main threw,false", "SIGNAL,DEADLINE,the deadline passed,false",
			"REQUESTED,ABORT,aborted,false", "SIGNAL,INCOMPLETE,a hook of a child failed,false",
			"COMPLETED,GENERATOR,from a generator,true" })
	void someEndsAreNotCleanEvenIfNoWorkWasLeft(ExitCause cause, Status.Rule rule, String why, boolean clean) {
		assertThat(report(cause, new Status(rule, 1, why), Unfinished.NOTHING).isClean()).isEqualTo(clean);
	}

	@Test
	void onlyAnotherCodeOrOtherWorkIsACorrection() {
		ExitReport first = report(ExitCause.SIGNAL, SIGTERM, Unfinished.NOTHING);
		Status sameCode = new Status(Status.Rule.SYSTEM_EXIT, 143, "System.exit was called");
		Status otherCode = new Status(Status.Rule.REQUESTED, 3, "requested");
		assertThat(new Verdict(report(ExitCause.SIGNAL, sameCode, Unfinished.NOTHING)).corrects(first)).isFalse();
		assertThat(new Verdict(report(ExitCause.SIGNAL, otherCode, Unfinished.NOTHING)).corrects(first)).isTrue();
		assertThat(new Verdict(LOSSY).corrects(first)).isTrue();
		assertThat(new Verdict(LOSSY).fieldsThatCorrect(first)).isEqualTo(Map.of("atexit.clean", false));
		assertThat(new Verdict(LOSSY).fieldsThatCorrect(LOSSY)).isEmpty();
	}

}
