package dev.atexit.internal.outcome;

import java.util.List;
import java.util.Objects;
import java.util.concurrent.atomic.AtomicReference;

import dev.atexit.internal.support.Text;
import dev.atexit.internal.work.Bookkeeper;
import dev.atexit.internal.work.WorkItem;

/**
 * Where the steps of an exit put what happens: its exit code, its work, its timeline, and
 * the log.
 *
 * @param current the step that is under way
 */
public record ExitFacts(StatusTable table, Bookkeeper books, Timeline timeline, ExitListener listener,
		AtomicReference<Step> current) {

	public ExitFacts(StatusTable table, Bookkeeper books, Timeline timeline, ExitListener listener) {
		this(table, books, timeline, listener, new AtomicReference<>(Step.REFUSE_TRAFFIC));
	}

	public void begin(Step step) {
		this.current.set(step);
		this.timeline.begin(step);
	}

	public Step step() {
		return Objects.requireNonNull(this.current.get());
	}

	/** Notes where the present step is stuck, and logs the stacks. */
	public void stuck(String situation, List<WorkItem> culprits) {
		String where = Text.list(culprits);
		if (!culprits.isEmpty()) {
			this.table.heldUpBy(where);
		}
		this.listener.stuck(situation + " in the step '" + step().label() + "'", where, WorkItem.stacksOf(culprits));
	}

	public void deadlinePassed() {
		this.table.deadlinePassed();
		this.timeline.mark(Timeline.Mark.OVERRAN);
	}

}
