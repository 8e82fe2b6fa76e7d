package dev.atexit.internal.exit;

import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.function.BooleanSupplier;

import dev.atexit.ExitRegistration;

/** The applications that leave the end of the process to this one, and exit before it. */
final class Children {

	private final List<ExitEngine> engines = new CopyOnWriteArrayList<>();

	ExitRegistration add(ExitEngine child) {
		this.engines.add(child);
		return () -> this.engines.remove(child);
	}

	boolean isEmpty() {
		return this.engines.isEmpty();
	}

	/** Takes all their exits at once, and counts what goes wrong in them. */
	void exit(Trigger trigger, Budget budget, StatusTable table, BooleanSupplier hooksPending) {
		List<ExitEngine> children = List.copyOf(this.engines);
		children.forEach((child) -> child.follow(trigger, budget));
		for (ExitEngine child : children) {
			if (!child.awaitReport(budget.deadline) && !budget.isDeadlineSet() && hooksPending.getAsBoolean()) {
				table.cut(new Cut("the exit of a child application", Cut.DEADLINE));
			}
			else if (!child.awaitReport(budget.halt)) {
				table.deadlinePassed();
			}
			table.childEnded(child.status(), child.unfinished());
		}
	}

	void freeze() {
		this.engines.forEach(ExitEngine::freeze);
	}

}
