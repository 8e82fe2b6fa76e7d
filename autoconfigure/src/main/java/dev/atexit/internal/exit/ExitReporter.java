package dev.atexit.internal.exit;

import java.util.ArrayList;
import java.util.List;

import dev.atexit.ExitCodes;
import dev.atexit.internal.hooks.HookResult;
import dev.atexit.internal.support.Nanos;
import dev.atexit.internal.support.Text;
import dev.atexit.internal.support.ThreadStack;
import org.jspecify.annotations.Nullable;

/** Says what an exit is waiting for, and how it went. */
final class ExitReporter {

	private final SpringClose close;

	private final ProcessControl process;

	private final StatusTable table;

	private final Timeline timeline;

	private final ExitListener listener;

	private final Outputs outputs;

	private @Nullable ExitReport last;

	ExitReporter(SpringClose close, ProcessControl process, StatusTable table, Timeline timeline, ExitListener listener,
			Outputs outputs) {
		this.close = close;
		this.process = process;
		this.table = table;
		this.timeline = timeline;
		this.listener = listener;
		this.outputs = outputs;
	}

	/** Names what the exit is waiting for at this moment, bar hooks. */
	List<String> awaited() {
		List<String> names = this.close.awaited();
		return !names.isEmpty() ? names : culprits().stream().map(ThreadStack::place).toList();
	}

	private List<ThreadStack> culprits() {
		SpringClose.Work work = this.close.work();
		List<Thread> threads = (work != null) ? List.of(work.thread()) : switch (this.timeline.current()) {
			case JVM_SHUTDOWN -> this.process.shutdownBlockers();
			case THREADS -> this.process.leftoverThreads();
			default -> List.of();
		};
		return threads.stream().map(ThreadStack::of).toList();
	}

	void progress(OngoingExit exit, long halt) {
		List<String> details = new ArrayList<>();
		exit.hooks().runningNames().forEach((name) -> details.add("'" + name + "'"));
		details.addAll(this.close.awaited());
		culprits().forEach((stack) -> details.add(stack.place()));
		this.listener.waiting(this.timeline.current(), details, (halt != Nanos.NEVER) ? Nanos.until(halt) : null);
	}

	void stuck(String situation) {
		List<ThreadStack> culprits = culprits();
		if (!culprits.isEmpty()) {
			this.table.heldUpBy(culprits.get(0).place());
		}
		this.listener.stuck(situation + " in the step '" + this.timeline.current().label() + "'", culprits);
	}

	void deadlinePassed() {
		this.table.deadlinePassed();
		this.timeline.mark(Timeline.Outcome.OVERRAN);
	}

	/**
	 * Ends the run of hooks and reports, unless nothing has changed since the last time.
	 */
	synchronized ExitReport report(OngoingExit exit) {
		List<HookResult> hooks = exit.hooks().finish();
		Status status = this.table.status();
		Unfinished unfinished = this.table.unfinished();
		boolean closeOnly = exit.trigger().equals(Trigger.contextClosed()) && this.table.ending() == null;
		ExitReport.Kind kind = closeOnly ? ExitReport.Kind.CLOSE_ONLY : ExitReport.Kind.FINAL;
		ExitReport before = this.last;
		boolean same = before != null && before.status().equals(status) && before.unfinished().equals(unfinished)
				&& before.kind() == kind;
		return (before != null && same) ? before : write(exit, status, hooks, unfinished, kind);
	}

	/** Says what is awaited, in case the process is killed before it ends. */
	synchronized void reportProvisionally(OngoingExit exit) {
		if (this.last == null || this.timeline.current() == Step.JVM_SHUTDOWN) {
			List<String> awaited = new ArrayList<>(exit.hooks().runningNames());
			awaited.addAll(awaited());
			Unfinished soFar = this.table.unfinished();
			write(exit, new Status(Status.Rule.DEADLINE, ExitCodes.DEADLINE_PASSED, "the exit had not ended"),
					exit.hooks().results(), new Unfinished(soFar.cutOff(), soFar.stillRunning(), Text.list(awaited)),
					ExitReport.Kind.PROVISIONAL);
		}
	}

	private ExitReport write(OngoingExit exit, Status status, List<HookResult> hooks, Unfinished unfinished,
			ExitReport.Kind kind) {
		long start = exit.budget().start;
		ExitReport report = new ExitReport(exit.trigger().cause(), exit.trigger().reason(), status, start,
				Nanos.now() - start, this.timeline.entries(), hooks, exit.hooks().failures(), unfinished, kind);
		this.last = report;
		this.listener.ended(report);
		this.outputs.write(report, exit.budget().endOfExtra(Outputs.TIME_LIMIT));
		return report;
	}

}
