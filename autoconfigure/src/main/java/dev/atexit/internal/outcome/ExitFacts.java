package dev.atexit.internal.outcome;

import java.util.List;

import dev.atexit.internal.support.Text;
import dev.atexit.internal.work.WorkItem;

/**
 * Where the steps of an exit put what happens: its exit code, its timeline, and the log.
 */
public record ExitFacts(StatusTable table, Timeline timeline, ExitListener listener) {

	/** Notes where the present step is stuck, and logs the stacks. */
	public void stuck(String situation, List<WorkItem> culprits) {
		String where = Text.list(culprits);
		if (!culprits.isEmpty()) {
			this.table.work().heldUpBy(where);
		}
		this.listener.stuck(situation + " in the step '" + this.timeline.current().label() + "'", where,
				WorkItem.stacksOf(culprits));
	}

	public void deadlinePassed() {
		this.table.deadlinePassed();
		this.timeline.mark(Timeline.Outcome.OVERRAN);
	}

}
