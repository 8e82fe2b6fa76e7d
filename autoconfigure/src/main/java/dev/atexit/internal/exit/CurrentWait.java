package dev.atexit.internal.exit;

import java.util.ArrayList;
import java.util.List;
import java.util.Objects;

import dev.atexit.internal.outcome.Timeline;
import dev.atexit.internal.support.Text;
import dev.atexit.internal.work.WorkItem;

/** Tells what an exit is waiting for at this moment. */
record CurrentWait(SpringClose close, WorkSteps work, ProcessControl process, Timeline timeline) {

	/** Returns everything that the exit is waiting for, except for exit hooks. */
	List<WorkItem> items() {
		List<WorkItem> items = new ArrayList<>(this.close.awaited());
		items.addAll(this.work.awaited());
		List<Thread> threads = switch (this.timeline.step()) {
			case EARLY_JVM_HOOKS -> Objects.requireNonNullElse(this.process.startedJvmHooks(), List.of());
			case THREADS -> this.process.leftoverThreads();
			case JVM_SHUTDOWN -> this.process.shutdownBlockers();
			default -> List.of();
		};
		threads.stream().filter(Thread::isAlive).forEach((thread) -> items.add(new WorkItem("", thread)));
		return items;
	}

	/** Describes what the exit is waiting for, including the hooks that are running. */
	String describe(OngoingExit exit) {
		List<WorkItem> items = new ArrayList<>();
		exit.hooks().runningNames().forEach((name) -> items.add(new WorkItem("'" + name + "'", null)));
		items.addAll(items());
		return Text.list(items);
	}

}
