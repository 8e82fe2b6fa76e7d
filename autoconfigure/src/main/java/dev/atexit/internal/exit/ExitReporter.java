package dev.atexit.internal.exit;

import java.util.List;

import dev.atexit.ExitCodes;
import dev.atexit.internal.hooks.HookResult;
import dev.atexit.internal.outcome.ExitListener;
import dev.atexit.internal.outcome.ExitReport;
import dev.atexit.internal.outcome.Outputs;
import dev.atexit.internal.outcome.Status;
import dev.atexit.internal.outcome.StatusSnapshot;
import dev.atexit.internal.outcome.StatusTable;
import dev.atexit.internal.outcome.Step;
import dev.atexit.internal.outcome.Timeline;
import dev.atexit.internal.outcome.Trigger;
import dev.atexit.internal.outcome.Unfinished;
import dev.atexit.internal.support.Mutex;
import dev.atexit.internal.support.Nanos;
import dev.atexit.internal.support.Text;
import dev.atexit.internal.support.Waits;
import dev.atexit.internal.work.LossRecorder;
import dev.atexit.internal.work.WorkItem;
import org.jspecify.annotations.Nullable;

/** Says what an exit is waiting for, and how it went. */
final class ExitReporter {

	private final Mutex lock = new Mutex();

	private final CurrentWait awaited;

	private final Outputs outputs;

	private final ProcessControl process;

	private final LossRecorder losses;

	private final StatusTable table;

	private final Timeline timeline;

	private final ExitListener log;

	private @Nullable ExitReport last;

	ExitReporter(CurrentWait awaited, Outputs outputs, ProcessControl process, LossRecorder losses, StatusTable table,
			Timeline timeline, ExitListener log) {
		this.awaited = awaited;
		this.outputs = outputs;
		this.process = process;
		this.losses = losses;
		this.table = table;
		this.timeline = timeline;
		this.log = log;
	}

	void progress(OngoingExit exit, String next) {
		this.log.waiting(this.timeline.step(), this.awaited.describe(exit), next);
	}

	/** Reports an exit that is about to be halted. It may block. */
	void reportOverrun(OngoingExit exit) {
		List<WorkItem> culprits = this.awaited.items();
		this.table.heldUpBy(culprits);
		this.log.stuck("The deadline has passed", this.timeline.step(), culprits);
		report(exit);
		this.log.flushBeforeHalt();
	}

	/** Reports the exit, if there is anything new. */
	ExitReport report(OngoingExit exit) {
		try (Mutex held = this.lock.acquire()) {
			List<HookResult> hooks = exit.hooks().results();
			StatusSnapshot snapshot = this.table.snapshot();
			Status status = snapshot.status();
			Unfinished unfinished = snapshot.unfinished();
			boolean closeOnly = exit.trigger().equals(Trigger.contextClosed()) && this.table.ending() == null;
			ExitReport.Kind kind = closeOnly ? ExitReport.Kind.CLOSE_ONLY : ExitReport.Kind.FINAL;
			ExitReport before = this.last;
			boolean same = before != null && before.status().equals(status) && before.unfinished().equals(unfinished)
					&& before.kind() == kind;
			return (before != null && same) ? before
					: write(exit, create(exit, status, hooks, snapshot, unfinished, kind));
		}
	}

	/** Says what is awaited, in case the process is killed before it ends. */
	void reportProvisionally(OngoingExit exit) {
		try (Mutex held = this.lock.acquire()) {
			if (this.timeline.step() == Step.JVM_SHUTDOWN) {
				// The process may end at any moment, with no later report.
				this.losses.goesOnWithout(awaitedOrTheStep(exit));
				report(exit);
			}
			else if (this.last == null) {
				write(exit,
						provisional(exit, this.table.snapshot(),
								new Status(Status.Rule.DEADLINE, ExitCodes.DEADLINE_PASSED, "the exit had not ended"),
								awaitedOrTheStep(exit)));
			}
		}
	}

	/** Returns how the exit stands at this moment, and tells nobody else. */
	ExitReport soFar(OngoingExit exit) {
		StatusSnapshot snapshot = this.table.snapshot();
		return provisional(exit, snapshot, snapshot.status(), this.awaited.describe(exit));
	}

	/** Adds an output, which also gets the report of an abort. */
	void alsoWriteTo(Outputs.Output output) {
		this.outputs.all().add(output);
	}

	private String awaitedOrTheStep(OngoingExit exit) {
		String work = this.awaited.describe(exit);
		return work.isEmpty() ? "the step '" + this.timeline.step().label() + "'" : work;
	}

	private ExitReport provisional(OngoingExit exit, StatusSnapshot snapshot, Status status, String awaited) {
		return create(exit, status, exit.hooks().results(), snapshot, snapshot.unfinished().heldUpBy(awaited),
				ExitReport.Kind.PROVISIONAL);
	}

	private ExitReport create(OngoingExit exit, Status status, List<HookResult> hooks, StatusSnapshot snapshot,
			Unfinished unfinished, ExitReport.Kind kind) {
		long start = exit.times().start();
		boolean jvmHooksFollow = kind == ExitReport.Kind.FINAL && status.rule() != Status.Rule.DEADLINE;
		return new ExitReport(exit.trigger().cause(), exit.trigger().reason(), status, start, Nanos.now() - start,
				this.timeline.entries(), hooks, snapshot.failedHooks(), snapshot.failed(), snapshot.workerFailures(),
				unfinished, kind, jvmHooksFollow ? jvmHooksLeft() : null);
	}

	/**
	 * Describes the JVM shutdown hooks that may run after the report, or returns null if
	 * there are none. Their names are known only if the starter has started them.
	 */
	private @Nullable String jvmHooksLeft() {
		if (!this.process.isOwned()) {
			return null;
		}
		List<Thread> started = this.process.startedJvmHooks();
		if (started == null) {
			return "JVM shutdown hooks, which may still run";
		}
		List<String> running = started.stream()
			.filter(Thread::isAlive)
			.map((hook) -> "'" + hook.getName() + "'")
			.toList();
		return running.isEmpty() ? null : "the JVM shutdown hooks that are still running: " + Text.list(running);
	}

	private ExitReport write(OngoingExit exit, ExitReport report) {
		this.last = report;
		this.log.ended(report);
		this.outputs.write(report, exit.times().boundedWait(Waits.OUTPUT_TIMEOUT));
		return report;
	}

}
