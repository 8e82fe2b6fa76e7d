package dev.atexit.internal.output.report;

import java.time.Duration;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.TimeUnit;
import java.util.stream.Stream;

import dev.atexit.internal.outcome.ExitReport;
import dev.atexit.internal.outcome.Status;
import dev.atexit.internal.outcome.Unfinished;
import dev.atexit.internal.support.Text;

/** How an exit went: as one line for a person, and as fields for a machine. */
record Verdict(ExitReport report) {

	/** Returns a line that can be read without the timeline. */
	String line() {
		String headline = "Exit (" + this.report.causeName() + ": " + this.report.reason() + ") took "
				+ Text.time(Duration.ofNanos(this.report.nanos())) + switch (this.report.kind()) {
					case FINAL -> " and ends with " + describe(this.report.status());
					case CLOSE_ONLY -> " and leaves the process running (" + this.report.status().why() + ")";
					case PROVISIONAL -> " so far, and is still waiting for " + this.report.unfinished().heldUpBy();
				};
		List<String> sentences = new ArrayList<>(List.of(headline));
		Unfinished unfinished = this.report.unfinished();
		list(sentences, "Cut off: ", unfinished.cutOff());
		list(sentences, "Not finished: ", unfinished.notFinished());
		list(sentences, "Failed: ", unfinished.failures());
		count(sentences, this.report.failedHooks(), "hook did not end well", "hooks did not end well");
		count(sentences, unfinished.streamsEnded(), "open stream was ended", "open streams were ended");
		Stream.concat(Stream.ofNullable(this.report.notCovered()), unfinished.notCovered().stream())
			.forEach((what) -> sentences.add("This does not cover " + what));
		return Text.line(String.join(". ", sentences) + ".");
	}

	private static void list(List<String> sentences, String label, List<?> items) {
		if (!items.isEmpty()) {
			sentences.add(label + Text.list(items));
		}
	}

	private static void count(List<String> sentences, long number, String one, String several) {
		if (number > 0) {
			sentences.add(number + " " + ((number == 1) ? one : several));
		}
	}

	static String describe(Status status) {
		return status.known().isPresent() ? "status " + status.code() + " (" + status.why() + ")"
				: "the status given to System.exit (" + status.why() + ")";
	}

	/**
	 * The exit code is left out where only the caller of {@code System.exit} knows it.
	 */
	Map<String, Object> fields() {
		Unfinished unfinished = this.report.unfinished();
		Map<String, Object> fields = new LinkedHashMap<>();
		fields.put("atexit.clean", this.report.isClean());
		this.report.status().known().ifPresent((status) -> fields.put("atexit.status", status));
		fields.put("atexit.cause", this.report.causeName());
		fields.put("atexit.duration_ms", TimeUnit.NANOSECONDS.toMillis(this.report.nanos()));
		fields.put("atexit.hooks_failed", this.report.failedHooks());
		fields.put("atexit.cut_off", unfinished.cutOff().size());
		fields.put("atexit.not_finished", unfinished.notFinished().size());
		fields.put("atexit.tasks_dropped", unfinished.tasksDropped());
		fields.put("atexit.streams_ended", unfinished.streamsEnded());
		fields.put("atexit.left_behind", unfinished.countLeftBehind());
		fields.put("atexit.inferred", unfinished.inferred());
		return fields;
	}

	/** Marks an exit that is past its deadline, and may be killed before its verdict. */
	Map<String, Object> overdueField() {
		return (this.report.status().rule() == Status.Rule.DEADLINE) ? Map.of("atexit.overdue", true) : Map.of();
	}

	/**
	 * Tells whether this report corrects an earlier one: it differs in the exit code, in
	 * being clean, or in the work that was left.
	 */
	boolean corrects(ExitReport earlier) {
		return this.report.status().code() != earlier.status().code() || this.report.isClean() != earlier.isClean()
				|| leftOtherWorkThan(earlier);
	}

	/**
	 * An exit that is no longer clean must be found by a query, and none is to be counted
	 * twice.
	 */
	Map<String, Object> fieldsThatCorrect(ExitReport earlier) {
		Map<String, Object> fields = new LinkedHashMap<>(overdueField());
		if (earlier.isClean() && !this.report.isClean()) {
			fields.put("atexit.clean", false);
		}
		return fields;
	}

	boolean leftOtherWorkThan(ExitReport earlier) {
		Unfinished now = this.report.unfinished();
		Unfinished then = earlier.unfinished();
		return !now.cutOff().equals(then.cutOff()) || !now.notFinished().equals(then.notFinished())
				|| !now.failures().equals(then.failures()) || now.tasksDropped() != then.tasksDropped()
				|| !Objects.equals(now.heldUpBy(), then.heldUpBy());
	}

}
