package dev.atexit.internal.exit;

import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.TreeMap;
import java.util.stream.Stream;

import dev.atexit.ExitPhase;
import dev.atexit.internal.outcome.Unfinished;
import dev.atexit.internal.support.Nanos;
import dev.atexit.internal.support.Text;
import dev.atexit.internal.work.WorkInFlight;
import dev.atexit.internal.work.WorkItem;
import dev.atexit.internal.work.WorkKind;
import dev.atexit.internal.work.WorkSnapshot;
import dev.atexit.internal.workers.RegisteredWorker;
import dev.atexit.internal.workers.WorkerRegistry;

/** Says what will happen next to an exit that is waiting, and when. */
record ProgressMessage(ExitSettings settings, HookSteps hooks, SpringClose close, DrainDelay delay, WorkSteps work,
		WorkInFlight inFlight, WorkerRegistry workers) {

	/**
	 * Returns a phrase for the log.
	 * @param halt when the process is halted, if it is
	 */
	String next(OngoingExit exit, ExitTimes times, long halt) {
		long now = Nanos.now();
		NavigableMap<Long, String> events = new TreeMap<>();
		events.put(halt, "the process is halted");
		Supervisor supervisor = this.settings.supervisor();
		if (supervisor != null && this.settings.setDeadline() == null && exit.trigger().mayBeFollowedByAKill()) {
			events.put(Nanos.plus(times.start(), supervisor.killsAfter()),
					supervisor.name() + " kills the process, unless it is set to wait longer");
		}
		SpringClose.Work stage = this.close.work();
		if (stage != null) {
			events.put(times.endOfStep(stage.since(), now, this.hooks.arePending()), "Spring's close is interrupted");
		}
		events.put(this.close.endOfPhase(), "Spring stops waiting for this work");
		events.put(this.work.end(), "the exit stops waiting for this work");
		events.put(this.delay.end(), "the drain begins");
		events.put(exit.hooks().nextTimeout(), "a hook times out");
		Map.Entry<Long, String> next = events.headMap(Nanos.NEVER, false).ceilingEntry(now);
		List<WorkItem> awaited = Stream.concat(this.close.awaited().stream(), this.work.awaited().stream()).toList();
		return ((next != null) ? "in " + Text.time(Nanos.until(next.getKey())) + " " + next.getValue()
				: "there is no limit") + adviceOnWorkers(awaited) + adviceOnLoops(awaited, times, now);
	}

	private String adviceOnWorkers(List<WorkItem> awaited) {
		List<RegisteredWorker> workers = this.workers.running(ExitPhase.AFTER_DRAIN);
		return (workers.isEmpty() || awaited.stream().noneMatch((item) -> item.kind() == WorkKind.LATE_TASK)) ? ""
				: ". The tasks have to end before the exit tells " + Text.list(workers)
						+ " to stop. A worker that submits these tasks needs the stop phase BEFORE_DRAIN";
	}

	/**
	 * The process may be killed before its report, so a long wait gives the advice too.
	 */
	private String adviceOnLoops(List<WorkItem> awaited, ExitTimes times, long now) {
		if (now < Nanos.plus(times.start(), this.settings.work().backgroundWait())) {
			return "";
		}
		WorkSnapshot snapshot = this.inFlight.snapshot();
		this.inFlight.beans().forEach(snapshot::itemsOf);
		List<String> entries = snapshot.loopEntries(awaited);
		return entries.isEmpty() ? "" : ". If that work is a job, let it finish. " + Unfinished.adviceOnLoops(entries);
	}

}
