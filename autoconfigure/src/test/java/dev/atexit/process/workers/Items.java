package dev.atexit.process.workers;

import java.util.List;
import java.util.concurrent.BlockingQueue;

import dev.atexit.Worker;
import dev.atexit.process.ChildJvm;

import static dev.atexit.process.App.say;
import static org.assertj.core.api.Assertions.assertThat;

/**
 * Counts the items of a child's workers: each is accepted once, and must be done once.
 */
final class Items {

	private Items() {
	}

	static void accept(BlockingQueue<String> queue, String item) throws InterruptedException {
		queue.put(item);
		say("accepted " + item);
	}

	/** Returns the manual's worker, whose items take a few milliseconds each. */
	static Worker workerOn(BlockingQueue<String> queue) {
		return (stop) -> {
			for (String item; (item = stop.take(queue)) != null;) {
				Thread.sleep(5);
				say("done " + item);
			}
		};
	}

	static List<String> that(String verb, ChildJvm child) {
		return child.said()
			.stream()
			.filter((line) -> line.startsWith(verb + " "))
			.map((line) -> line.substring(verb.length() + 1))
			.toList();
	}

	static void assertAllAreDone(ChildJvm child, int status, int atLeast) throws InterruptedException {
		assertThat(child.status()).as(child::output).isEqualTo(status);
		assertThat(that("done", child)).as(child::output)
			.hasSizeGreaterThanOrEqualTo(atLeast)
			.containsExactlyInAnyOrderElementsOf(that("accepted", child));
		assertThat(child.output()).contains("a clean exit");
	}

}
