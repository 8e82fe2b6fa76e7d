package dev.atexit;

import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import java.util.function.Consumer;

/** A process and its descendants, remembered even after their parent has ended. */
final class ProcessTree {

	private final Set<ProcessHandle> members = new LinkedHashSet<>();

	ProcessTree(ProcessHandle root) {
		this.members.add(root);
	}

	void signal(Consumer<ProcessHandle> signal) {
		List.copyOf(this.members)
			.stream()
			.filter(ProcessHandle::isAlive)
			.flatMap(ProcessHandle::descendants)
			.forEach(this.members::add);
		this.members.forEach(signal);
	}

	boolean awaitEnd(long nanos) throws InterruptedException {
		long start = System.nanoTime();
		// Only a direct child can be waited for; the JDK's onExit() polls too, but
		// slowly.
		while (this.members.stream().anyMatch(ProcessTree::isRunning)) {
			if (System.nanoTime() - start >= nanos) {
				return false;
			}
			Thread.sleep(10);
		}
		return true;
	}

	/**
	 * An orphan that nothing reaps, as in a container, stays alive but loses its command.
	 */
	private static boolean isRunning(ProcessHandle process) {
		return process.isAlive() && process.info().command().isPresent();
	}

}
