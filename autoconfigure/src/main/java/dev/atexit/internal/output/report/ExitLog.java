package dev.atexit.internal.output.report;

import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.Supplier;
import java.util.stream.Collectors;

import dev.atexit.internal.exit.ExitSettings;
import dev.atexit.internal.hooks.HookResult;
import dev.atexit.internal.hooks.PendingHook;
import dev.atexit.internal.outcome.ExitListener;
import dev.atexit.internal.outcome.ExitReport;
import dev.atexit.internal.outcome.Status;
import dev.atexit.internal.outcome.Step;
import dev.atexit.internal.outcome.Trigger;
import dev.atexit.internal.support.Text;
import dev.atexit.internal.support.ThreadStack;
import dev.atexit.internal.support.Waits;
import dev.atexit.internal.work.WorkItem;
import org.jspecify.annotations.Nullable;

import org.springframework.boot.logging.LoggingSystem;

/** Puts what happens into words, for the log. */
public final class ExitLog implements ExitListener {

	private final LogQueue queue = new LogQueue();

	private final Set<String> warned = ConcurrentHashMap.newKeySet();

	private final @Nullable Object loggingSystem;

	private final LogTarget target;

	private final AtomicReference<ExitReport> lastReport = new AtomicReference<>();

	public ExitLog(@Nullable Object loggingSystem) {
		this.loggingSystem = loggingSystem;
		this.target = new LogTarget(loggingSystem);
	}

	@Override
	public void began(Trigger trigger) {
		info(() -> "Exit begins (" + trigger.cause() + "): " + trigger.reason());
	}

	@Override
	public void hookFailed(HookResult hook) {
		warn(() -> "Exit hook '" + Text.line(hook.name()) + "' " + hook.outcome().label() + " after "
				+ Text.time(Duration.ofNanos(hook.nanos())), hook.failure());
	}

	@Override
	public void nearlyFull(int pending, int limit, String topNames) {
		warnOnce(pending + " exit hooks are registered, of at most " + limit
				+ " (atexit.max-hooks). Are hooks registered and never cancelled? The most common names are "
				+ topNames);
	}

	@Override
	public void checkCode(int code) {
		if (Status.inRange(code) != code) {
			warnOnce("The exit code " + code + " is outside 0 to 255, so it becomes 255");
		}
	}

	@Override
	public void unmatchedNames(Set<String> names) {
		names.stream()
			.limit(Text.MAX_LISTED)
			.forEach((name) -> warnOnce(
					"An exit hook is to run after '" + name + "', but no pending hook has that name"));
	}

	@Override
	public void waiting(Step step, String awaited, String next) {
		info(() -> "The exit is waiting in the step '" + step.label() + "'"
				+ (awaited.isEmpty() ? "" : " for " + awaited) + "; " + next);
	}

	@Override
	public void stuck(String situation, String where, List<ThreadStack> culprits) {
		warn(() -> situation + (where.isEmpty() ? "" : ". It is stuck in " + where) + stacks(culprits), null);
	}

	@Override
	public void failed(String what, Throwable failure) {
		warn(() -> what, failure);
	}

	@Override
	public void workerReturned(String worker, boolean hasAQueue) {
		write(hasAQueue, () -> Text.line("The worker '" + worker + "' has returned before it was told to stop"
				+ (hasAQueue ? ", so it no longer takes the items of its queue" : "")), null, Map.of());
	}

	@Override
	public void outputFailed(String output, String why) {
		if (this.warned.add(output)) {
			warn(() -> Text.line("Cannot write " + output + ": " + why), null);
		}
	}

	/**
	 * The first report of an exit that has ended is its verdict. A later one is logged
	 * only if it says something else, and then as a correction with few fields.
	 */
	@Override
	public void ended(ExitReport report) {
		boolean provisional = report.kind() == ExitReport.Kind.PROVISIONAL;
		ExitReport before = provisional ? null : this.lastReport.getAndSet(report);
		Verdict verdict = new Verdict(report);
		boolean warns = !report.isClean();
		if (before == null) {
			write(warns, verdict::line, null, provisional ? verdict.overdueField() : verdict.fields());
		}
		else if (verdict.corrects(before)) {
			write(warns, () -> "Correction: " + verdict.line(), null, verdict.fieldsThatCorrect(before));
		}
		if (!report.steps().isEmpty() && (before == null || verdict.leftOtherWorkThan(before))) {
			write(warns, () -> new TimelineText(report).toString(), null, Map.of());
		}
	}

	/** Returns the verdict and the timeline as one text. */
	public static String format(ExitReport report) {
		return new Verdict(report).line() + System.lineSeparator() + new TimelineText(report);
	}

	/**
	 * Work that has no thread, such as the stop of a listener container, gets no advice.
	 */
	@Override
	public void jvmHooksStartEarly(List<WorkItem> awaited) {
		String line = "The close is still waiting" + (awaited.isEmpty() ? "" : " for " + Text.list(awaited))
				+ ", so the JVM's other shutdown hooks start now";
		info(() -> line + (awaited.stream().allMatch((item) -> item.thread() == null) ? ""
				: ". If one of them is what ends that work, avoid this wait: make that work a Worker bean, or make the hook a BEFORE_DRAIN exit hook. If one of them closes what that work needs, set atexit.jvm-hooks=last"));
	}

	@Override
	public void processGoesOn(List<ThreadStack> threads) {
		if (!threads.isEmpty()) {
			info(() -> "The context is closed, but the process goes on until these non-daemon threads end: "
					+ Text.list(threads.stream().map((thread) -> "'" + thread.name() + "'").toList())
					+ ". If it is meant to end with its context, set atexit.exit-on=context-closed");
		}
	}

	@Override
	public void runnerIsNotAwaited(String place) {
		info(() -> "A runner is still running at " + place
				+ ", and the beans are destroyed while it runs. A loop belongs in a Worker bean. To let a runner's work finish, take a hold from the ExitGate bean for each item");
	}

	@Override
	public void leftRunning(List<ThreadStack> threads) {
		if (!threads.isEmpty()) {
			warn(() -> "These non-daemon threads are still running, and end with the process: "
					+ Text.list(threads.stream().map((thread) -> "'" + thread.name() + "'").toList()) + stacks(threads),
					null);
		}
	}

	@Override
	public void flush() {
		this.queue.flush(this.target.patience());
	}

	@Override
	public void flushBeforeHalt() {
		if (this.queue.flush(Waits.OUTPUT_TIMEOUT) && this.loggingSystem instanceof LoggingSystem system) {
			Optional.ofNullable(system.getShutdownHandler()).ifPresent(Runnable::run);
			System.out.flush();
		}
	}

	void lastExit(LastExit last) {
		if (!Boolean.FALSE.equals(last.clean())) {
			info(last::describe);
		}
		else {
			warn(last::describe, null);
		}
	}

	public void checkTimeouts(List<PendingHook> hooks, ExitSettings settings) {
		Duration room = settings.deadline().minus(settings.drainDelay());
		List<String> tooLong = hooks.stream()
			.filter((hook) -> hook.timeout().compareTo(room) > 0)
			.map((hook) -> "'" + hook.name() + "' (" + Text.time(hook.timeout()) + ")")
			.toList();
		if (!settings.deadline().isZero() && !tooLong.isEmpty()) {
			warnOnce("The timeouts of these exit hooks cannot fit the " + Text.time(room)
					+ " that atexit.deadline leaves them: " + Text.list(tooLong));
		}
	}

	public void assumes(String message) {
		info(() -> message);
	}

	public void warnOnce(String message) {
		if (this.warned.add(message)) {
			warn(() -> Text.line(message), null);
		}
	}

	/**
	 * Sends further lines to standard error, since Boot is about to stop logging. Returns
	 * false if a line is stuck in an appender, where that stop would wait for it for
	 * ever.
	 */
	public boolean loggingStops() {
		boolean written = this.queue.flush(this.target.patience());
		this.target.loggingStops();
		return written;
	}

	private void info(Supplier<String> message) {
		write(false, message, null, Map.of());
	}

	private void warn(Supplier<String> message, @Nullable Throwable failure) {
		write(true, message, failure, Map.of());
	}

	private void write(boolean warns, Supplier<String> message, @Nullable Throwable failure,
			Map<String, Object> fields) {
		this.queue.write(() -> this.target.write(warns, message.get(), failure, fields));
	}

	private static String stacks(List<ThreadStack> threads) {
		return threads.stream()
			.limit(Text.MAX_LISTED)
			.map((thread) -> System.lineSeparator() + thread)
			.collect(Collectors.joining());
	}

}
