package dev.atexit.internal.output.report;

import java.time.Duration;
import java.util.Comparator;
import java.util.EnumSet;
import java.util.List;
import java.util.Locale;
import java.util.Set;

import dev.atexit.internal.hooks.HookResult;
import dev.atexit.internal.outcome.ExitReport;
import dev.atexit.internal.outcome.Step;
import dev.atexit.internal.outcome.Timeline;
import dev.atexit.internal.support.Repeats;
import dev.atexit.internal.support.Text;
import dev.atexit.internal.support.Waits;

/** A row with a bar for each step and hook of an exit, and then what it left. */
final class TimelineText {

	private static final int MAX_HOOKS = 20;

	private static final int BAR = 24;

	private static final int NAME_WIDTH = 32;

	private static final int OUTCOME_WIDTH = 10;

	private static final int TIME_WIDTH = 8;

	private final ExitReport report;

	private final StringBuilder text = new StringBuilder();

	TimelineText(ExitReport report) {
		this.report = report;
		this.text.append("The timeline of the exit:");
		List<HookResult> shown = report.notableHooks(MAX_HOOKS);
		Set<Step> stepsLeft = EnumSet.allOf(Step.class);
		for (Timeline.Entry entry : report.steps()) {
			if (isWorthARow(entry)) {
				row("  " + entry.step().label(), label(entry.mark()), entry.start(), entry.nanos());
			}
			entry.details()
				.stream()
				.sorted(Comparator.comparingLong(Timeline.Detail::start))
				.forEach((detail) -> row("    " + Text.line(detail.name()), label(detail.mark()), detail.start(),
						detail.nanos()));
			if (stepsLeft.remove(entry.step())) {
				hooks(shown, entry.step());
			}
		}
		stepsLeft.forEach((step) -> hooks(shown, step));
		lines("Cut off: ", report.unfinished().cutOff());
		lines("Not finished: ", report.unfinished().notFinished());
		lines("Failed: ", report.unfinished().failures().stream().map(String::valueOf).toList());
		lines("Left running, as a loop: ", report.unfinished().loops());
		lines("Left behind: ", report.unfinished().leftBehind());
		if (shown.size() < report.hooks().size()) {
			line("  Of " + report.hooks().size() + " hooks, " + report.failedHooks()
					+ " did not end well. Shown are the failed and the slowest.");
		}
		report.unfinished().advice().stream().distinct().forEach((sentence) -> line("  " + Text.line(sentence)));
	}

	/**
	 * Spring has nothing left to do in its last step, unless hooks overtook its close.
	 */
	private static boolean isWorthARow(Timeline.Entry entry) {
		return entry.step() != Step.FINISH || entry.mark() != Timeline.Mark.DONE || !entry.details().isEmpty()
				|| entry.nanos() >= Waits.NOTICEABLE.toNanos();
	}

	private void lines(String label, List<String> entries) {
		List<String> items = Repeats.fold(entries);
		items.stream().limit(Text.MAX_LISTED).forEach((item) -> line("  " + label + Text.line(item)));
		if (items.size() > Text.MAX_LISTED) {
			this.text.append(" and ").append(items.size() - Text.MAX_LISTED).append(" more");
		}
	}

	private void hooks(List<HookResult> shown, Step step) {
		for (HookResult hook : shown) {
			if (Step.of(hook.phase()) == step) {
				row("    " + Text.line(hook.name()), hook.outcome().label(), hook.start(), hook.nanos());
			}
		}
	}

	private void row(String name, String outcome, long start, long nanos) {
		String time = Text.time(Duration.ofNanos(nanos));
		int from = Math.min(column(start), BAR - 1);
		int to = Math.max(column(start + nanos), from + 1);
		line(name + gap(name, NAME_WIDTH) + outcome + gap(outcome, OUTCOME_WIDTH) + gap(time, TIME_WIDTH) + time + " |"
				+ " ".repeat(from) + "#".repeat(to - from) + " ".repeat(BAR - to) + "|");
	}

	private void line(String line) {
		this.text.append(System.lineSeparator()).append(line);
	}

	private static String label(Timeline.Mark mark) {
		return mark.name().toLowerCase(Locale.ROOT);
	}

	private int column(long point) {
		return (int) Math.max(0, Math.min(BAR, (point - this.report.start()) * BAR / Math.max(1, this.report.nanos())));
	}

	private static String gap(String text, int width) {
		return " ".repeat(Math.max(1, width - text.length()));
	}

	@Override
	public String toString() {
		return this.text.toString();
	}

}
