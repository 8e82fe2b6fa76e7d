package dev.atexit.internal.exit;

import java.util.List;

import dev.atexit.internal.outcome.StatusTable;
import dev.atexit.internal.outcome.Step;
import dev.atexit.internal.outcome.Timeline;
import dev.atexit.internal.outcome.Trigger;
import dev.atexit.internal.support.Nanos;
import dev.atexit.internal.work.LossRecorder;
import dev.atexit.internal.work.WaitSettings;
import dev.atexit.internal.work.WorkItem;

/** The applications that leave the end of the process to this one, and exit before it. */
record ChildExits(List<ExitCoordinator> children, HookSteps hooks, LossRecorder losses, StatusTable table,
		Timeline timeline) {

	boolean isEmpty() {
		return this.children.isEmpty();
	}

	/** Takes all their exits at once, and counts what goes wrong in them. */
	void exit(OngoingExit parent) {
		List<ExitCoordinator> all = List.copyOf(this.children);
		if (all.isEmpty() || !parent.trigger().endsProcess()) {
			return;
		}
		this.timeline.begin(Step.CHILDREN);
		ExitTimes times = parent.times().ofAChild(Nanos.now(), false);
		all.forEach((child) -> child.follow(parent.trigger(), parent.times()));
		for (ExitCoordinator child : all) {
			if (!child.state().awaitSteps(times.deadline()) && !times.isDeadlineSet() && this.hooks.arePending()) {
				this.losses.brokeOff(new WorkItem(ChildExits.class, "the exit of a child application", null),
						WaitSettings.DEADLINE);
			}
			else if (!child.state().awaitSteps(times.halt())) {
				this.table.deadlinePassed();
			}
			this.table.childEnded(child.table().snapshot());
		}
	}

	void announce(Trigger trigger) {
		this.children.forEach((child) -> child.announce(trigger));
	}

	void freeze() {
		this.children.forEach(ExitCoordinator::freeze);
	}

}
