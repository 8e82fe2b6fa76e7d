package dev.atexit.internal.exit;

import java.util.ArrayList;
import java.util.List;
import java.util.Objects;

import dev.atexit.ExitCodes;
import dev.atexit.internal.hooks.HookResult;
import dev.atexit.internal.support.Nanos;
import dev.atexit.internal.support.Text;
import dev.atexit.internal.work.WorkItem;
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

	private volatile List<WorkItem> awaiting = List.of();

	ExitReporter(SpringClose close, ProcessControl process, StatusTable table, Timeline timeline, ExitListener listener,
			Outputs outputs) {
		this.close = close;
		this.process = process;
		this.table = table;
		this.timeline = timeline;
		this.listener = listener;
		this.outputs = outputs;
	}

	/** Notes the tasks and holds that the present step is waiting for. */
	void awaiting(List<WorkItem> items) {
		this.awaiting = items;
	}

	/** Returns what the exit is waiting for at this moment, bar hooks. */
	List<WorkItem> awaited() {
		List<WorkItem> items = new ArrayList<>(this.close.awaited());
		items.addAll(this.awaiting);
		List<Thread> threads = switch (this.timeline.current()) {
			case EARLY_JVM_HOOKS -> Objects.requireNonNullElse(this.process.startedJvmHooks(), List.of());
			case THREADS -> this.process.leftoverThreads();
			case JVM_SHUTDOWN -> this.process.shutdownBlockers();
			default -> List.of();
		};
		threads.stream().filter(Thread::isAlive).forEach((thread) -> items.add(new WorkItem("", thread)));
		return items;
	}

	/** Puts that into words, with the hooks that are running. */
	private String describeWait(OngoingExit exit) {
		List<WorkItem> items = new ArrayList<>();
		exit.hooks().runningNames().forEach((name) -> items.add(new WorkItem("'" + name + "'", null)));
		items.addAll(awaited());
		return Text.list(items);
	}

	void progress(OngoingExit exit, String next) {
		this.listener.waiting(this.timeline.current(), describeWait(exit), next);
	}

	void stuck(String situation, List<WorkItem> culprits) {
		String where = Text.list(culprits);
		if (!culprits.isEmpty()) {
			this.table.heldUpBy(where);
		}
		this.listener.stuck(situation + " in the step '" + this.timeline.current().label() + "'", where,
				WorkItem.stacksOf(culprits));
	}

	void deadlinePassed() {
		this.table.deadlinePassed();
		this.timeline.mark(Timeline.Outcome.OVERRAN);
	}

	/** Ends the run of hooks, and reports if there is anything new. */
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
		if (this.timeline.current() == Step.JVM_SHUTDOWN) {
			// The process may end at any moment, with no later report.
			this.table.notFinished(describeWait(exit));
			report(exit);
		}
		else if (this.last == null) {

			Unfinished soFar = this.table.unfinished();
			write(exit, new Status(Status.Rule.DEADLINE, ExitCodes.DEADLINE_PASSED, "the exit had not ended"),
					exit.hooks().results(), new Unfinished(soFar.cutOff(), soFar.notFinished(), describeWait(exit)),
					ExitReport.Kind.PROVISIONAL);
		}
	}

	private ExitReport write(OngoingExit exit, Status status, List<HookResult> hooks, Unfinished unfinished,
			ExitReport.Kind kind) {
		long start = exit.budget().start();
		ExitReport report = new ExitReport(exit.trigger().cause(), exit.trigger().reason(), status, start,
				Nanos.now() - start, this.timeline.entries(), hooks, exit.hooks().failures(), unfinished, kind);
		this.last = report;
		this.listener.ended(report);
		this.outputs.write(report, exit.budget().boundedWait(Outputs.TIME_LIMIT));
		return report;
	}

}
