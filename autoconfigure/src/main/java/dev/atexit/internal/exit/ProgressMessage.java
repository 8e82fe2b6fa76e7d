package dev.atexit.internal.exit;

import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.TreeMap;

import dev.atexit.ExitCause;
import dev.atexit.ExitPhase;
import dev.atexit.internal.outcome.Unfinished;
import dev.atexit.internal.support.Nanos;
import dev.atexit.internal.support.Text;
import dev.atexit.internal.workers.Crew;
import dev.atexit.internal.workers.Member;

/** Says what will happen next to an exit that is waiting, and when. */
record ProgressMessage(ExitSettings settings, HookSteps hooks, SpringClose close, DrainDelay delay, WorkSteps work,
		Crew crew) {

	/**
	 * Returns a phrase for the log.
	 * @param halt when the process is halted, if it is
	 */
	String next(OngoingExit exit, Budget budget, long halt) {
		long now = Nanos.now();
		NavigableMap<Long, String> events = new TreeMap<>();
		events.put(halt, "the process is halted");
		Supervisor supervisor = this.settings.supervisor();
		if (supervisor != null && !budget.isDeadlineSet() && exit.trigger().cause() == ExitCause.SIGNAL) {
			events.put(Nanos.plus(budget.start(), supervisor.killsAfter()),
					supervisor.name() + " kills the process, unless it is set to wait longer");
		}
		boolean waits = this.close.work() != null || this.work.end() != Nanos.NEVER;
		if (waits && this.hooks.needReserve(budget)) {
			events.put(budget.reserveStart(now), "this work is cut off, since the deadline is near");
		}
		events.put(this.close.endOfPhase(this.settings.work().phaseTimeout()), "Spring stops waiting for this work");
		events.put(this.work.end(), "the exit stops waiting for this work");
		events.put(this.delay.end(), "the drain begins");
		events.put(exit.hooks().nextTimeout(), "a hook times out");
		Map.Entry<Long, String> next = events.headMap(Nanos.NEVER, false).ceilingEntry(now);
		return ((next != null) ? "in " + Text.time(Nanos.until(next.getKey())) + " " + next.getValue()
				: "there is no limit") + adviceOnWorkers() + adviceOnLoops(budget, now);
	}

	private String adviceOnWorkers() {
		List<Member> workers = this.crew.running(ExitPhase.AFTER_DRAIN);
		return (workers.isEmpty() || !this.work.tasksKeepComing()) ? ""
				: ". The tasks have to end before the exit tells " + Text.list(workers)
						+ " to stop. A worker that submits these tasks needs the stop phase BEFORE_DRAIN";
	}

	/**
	 * The process may be killed before its report, so a long wait gives the advice too.
	 */
	private String adviceOnLoops(Budget budget, long now) {
		List<String> entries = (now >= Nanos.plus(budget.start(), this.settings.work().backgroundWait()))
				? this.work.loopEntries() : List.of();
		return entries.isEmpty() ? "" : ". If that work is a job, let it finish. " + Unfinished.adviceOnLoops(entries);
	}

}
