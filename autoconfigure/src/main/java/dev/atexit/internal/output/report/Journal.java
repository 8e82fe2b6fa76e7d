package dev.atexit.internal.output.report;

import java.io.IOException;
import java.nio.file.Path;
import java.time.DateTimeException;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.TimeUnit;

import dev.atexit.internal.hooks.HookResult;
import dev.atexit.internal.outcome.ExitReport;
import dev.atexit.internal.outcome.Outputs;
import dev.atexit.internal.outcome.Unfinished;
import dev.atexit.internal.support.Nanos;
import dev.atexit.internal.support.Text;
import org.jspecify.annotations.Nullable;

import org.springframework.boot.json.JsonParser;
import org.springframework.boot.json.JsonParserFactory;
import org.springframework.boot.json.JsonWriter;

/** The journal's records: one for each start, and one for each exit. */
final class Journal implements Outputs.Output {

	private static final int VERSION = 1;

	private static final int MAX_RUNS = 100;

	private static final int MAX_HOOKS = 50;

	private final JournalFile file;

	private final String application;

	private final long pid = ProcessHandle.current().pid();

	private final Instant start = Instant.now();

	private final long startNanos = Nanos.now();

	Journal(Path file, String application) {
		this.file = new JournalFile(file);
		this.application = application;
	}

	/** Records this start, drops the oldest runs, and returns how the last one ended. */
	Optional<LastExit> open() throws IOException {
		// The start goes first, so that it is on record even if the rest fails.
		this.file.append(toJson(record("start")));
		JsonParser parser = JsonParserFactory.getJsonParser();
		Map<String, Run> runOfLine = new HashMap<>();
		Map<Run, LastExit> latest = new LinkedHashMap<>();
		// Skip the lines of other applications. A plain name is never escaped.
		String mark = this.application.matches("[\\w .-]+") ? '"' + this.application + '"' : "";
		this.file.forEachLine((line) -> {
			Map<String, Object> record = line.contains(mark) ? parse(parser, line) : Map.of();
			if (record.get("pid") instanceof Number id && record.get("start") instanceof String began
					&& this.application.equals(record.get("application"))) {
				Run run = new Run(id.longValue(), began);
				runOfLine.put(line, run);
				// Keep the runs in the order of their last record.
				latest.remove(run);
				latest.put(run, toLastExit(run, record));
			}
		});
		List<Run> runs = new ArrayList<>(latest.keySet());
		Set<Run> oldest = new HashSet<>(runs.subList(0, Math.max(0, runs.size() - MAX_RUNS)));
		if (!oldest.isEmpty()) {
			this.file.remove((line) -> oldest.contains(runOfLine.get(line)));
		}
		Collections.reverse(runs);
		return runs.stream()
			.map((run) -> Objects.requireNonNull(latest.get(run)))
			.filter((last) -> last.cause() != null || !isStillRunning(last))
			.findFirst();
	}

	/** Returns an empty record for a line that is torn, or of a later version. */
	private static Map<String, Object> parse(JsonParser parser, String line) {
		try {
			Map<String, Object> record = line.endsWith("}") ? parser.parseMap(line) : Map.of();
			return (record.get("atexit") instanceof Number version && version.intValue() == VERSION) ? record
					: Map.of();
		}
		catch (RuntimeException ex) {
			return Map.of();
		}
	}

	private static LastExit toLastExit(Run run, Map<String, Object> record) {
		if (String.valueOf(record.get("provisional")).equals("true")) {
			return new LastExit(run.pid(), run.start(), null, text(record.get("heldUpBy")), null, null, null, false);
		}
		return new LastExit(run.pid(), run.start(), text(record.get("cause")), text(record.get("reason")),
				number(record.get("status")), number(record.get("durationMillis")), number(record.get("failedHooks")),
				clean(record));
	}

	/** A run that left no record of its exit was killed. An older record does not say. */
	private static @Nullable Boolean clean(Map<String, Object> record) {
		return switch ((text(record.get("cause")) != null) ? String.valueOf(record.get("clean")) : "false") {
			case "true" -> Boolean.TRUE;
			case "false" -> Boolean.FALSE;
			default -> null;
		};
	}

	private static @Nullable String text(@Nullable Object value) {
		return (value instanceof String text) ? text : null;
	}

	private static @Nullable Long number(@Nullable Object value) {
		return (value instanceof Number number) ? number.longValue() : null;
	}

	/**
	 * Tells whether a run's process is still alive. A process that began after the run
	 * did is another one, which has reused the process id.
	 */
	private boolean isStillRunning(LastExit run) {
		if (run.pid() == this.pid && run.start().equals(this.start.toString())) {
			return true;
		}
		try {
			Instant started = Instant.parse(run.start());
			return ProcessHandle.of(run.pid())
				.flatMap((process) -> process.info().startInstant())
				.filter((began) -> !began.isAfter(started))
				.isPresent();
		}
		catch (DateTimeException ex) {
			return false;
		}
	}

	@Override
	public void write(ExitReport report) throws IOException {
		Map<String, Object> record = record("exit");
		record.put("uptimeMillis", millis(Nanos.now() - this.startNanos));
		record.put("cause", report.causeName());
		record.put("reason", report.reason());
		report.status().known().ifPresent((status) -> record.put("status", status));
		record.put("clean", report.isClean());
		record.put("why", report.status().why());
		record.put("durationMillis", millis(report.nanos()));
		Unfinished unfinished = report.unfinished();
		Optional.ofNullable(unfinished.heldUpBy()).ifPresent((place) -> record.put("heldUpBy", Text.line(place)));
		if (!unfinished.cutOff().isEmpty()) {
			record.put("cutOff", Text.list(unfinished.cutOff()));
		}
		if (!unfinished.notFinished().isEmpty()) {
			record.put("notFinished", Text.list(unfinished.notFinished()));
		}
		if (!unfinished.failures().isEmpty()) {
			record.put("failed", Text.list(unfinished.failures()));
		}
		if (unfinished.tasksDropped() > 0) {
			record.put("tasksDropped", unfinished.tasksDropped());
		}
		if (unfinished.streamsEnded() > 0) {
			record.put("streamsEnded", unfinished.streamsEnded());
		}
		if (report.kind() == ExitReport.Kind.PROVISIONAL) {
			record.put("provisional", true);
		}
		record.put("totalHooks", report.hooks().size());
		record.put("failedHooks", report.failedHooks());
		record.put("hooks", report.notableHooks(MAX_HOOKS).stream().map(Journal::toRecord).toList());
		this.file.append(toJson(record));
	}

	private Map<String, Object> record(String event) {
		Map<String, Object> record = new LinkedHashMap<>();
		record.put("atexit", VERSION);
		record.put("event", event);
		record.put("application", this.application);
		record.put("pid", this.pid);
		record.put("start", this.start.toString());
		return record;
	}

	private static Map<String, Object> toRecord(HookResult hook) {
		Map<String, Object> record = new LinkedHashMap<>();
		record.put("name", Text.line(hook.name()));
		record.put("phase", hook.phase().name());
		record.put("outcome", hook.outcome().name());
		record.put("millis", millis(hook.nanos()));
		return record;
	}

	private static long millis(long nanos) {
		return TimeUnit.NANOSECONDS.toMillis(nanos);
	}

	private static String toJson(Map<String, Object> record) {
		return JsonWriter.standard().writeToString(record);
	}

	@Override
	public String toString() {
		return "the journal " + this.file + " (atexit.report.journal)";
	}

	private record Run(long pid, String start) {

	}

}
