package dev.atexit.process.triggers;

import java.io.RandomAccessFile;
import java.nio.file.Path;
import java.time.Duration;
import java.util.LinkedList;
import java.util.List;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.stream.IntStream;

import dev.atexit.HookOptions;
import dev.atexit.process.App;
import dev.atexit.process.ChildJvm;
import dev.atexit.process.ChildJvmSupport;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

import static dev.atexit.process.App.say;
import static org.assertj.core.api.Assertions.assertThat;

/**
 * The process ends, and tells the truth, when there is no memory to describe what
 * happened.
 */
@Tag("slow")
class FullHeapTests extends ChildJvmSupport {

	private static final List<long[]> KEPT = new LinkedList<>();

	@BeforeEach
	void useASmallHeap() {
		jvmOptions("-Xmx48m", "-XX:+UseSerialGC");
	}

	private static void fill(List<long[]> list) {
		while (true) {
			list.add(new long[16]);
		}
	}

	@ParameterizedTest
	@ValueSource(booleans = { false, true })
	void aWorkerThatDiesOfItGivesOne(boolean staysFull) throws Exception {
		ChildJvm child = run((app) -> app.hook("hook").worker("filler", (stop) -> {
			App.awaitFile("fill");
			fill(staysFull ? KEPT : new LinkedList<>());
		}).serveAndThen(Thread::yield));
		child.awaitReady().createFile("fill");
		assertThat(child.endsWithin(Duration.ofSeconds(60))).as(child::output).isTrue();
		assertThat(child.status()).as(child::output).isEqualTo(1);
		assertThat(child.output()).contains("OutOfMemoryError").doesNotContain("a clean exit");
	}

	@Test
	void soDoesOneWhoseExceptionCannotBeDescribed() throws Exception {
		ChildJvm child = run((app) -> app.hook("hook").worker("mute", (stop) -> {
			throw new Mute();
		}).start());
		child.endsWith(1, "hook");
		assertThat(child.output()).contains("the worker 'mute' threw " + Mute.class.getName());
	}

	@Test
	void aWorkerThatIsIdleInTakeSurvivesIt() throws Exception {
		ChildJvm child = run((app) -> {
			BlockingQueue<String> queue = new LinkedBlockingQueue<>();
			app.worker("writer", (stop) -> {
				for (String item; (item = stop.take(queue)) != null;) {
					say(item);
				}
			}).start();
			App.awaitCall(Thread.getAllStackTraces()
				.keySet()
				.stream()
				.filter((thread) -> thread.getName().equals("writer"))
				.findAny()
				.orElseThrow(), "poll");
			for (long began = System.nanoTime(); System.nanoTime() - began < 2_000_000_000;) {
				try {
					KEPT.add(null);
					fill(KEPT);
				}
				catch (OutOfMemoryError ex) {
					// It stays full for many of the worker's looks at its signal.
				}
			}
			KEPT.clear();
			queue.add("item");
			app.exit().requestExit(0, "done");
		});
		child.endsWith(0, "item");
	}

	@Test
	void theProcessEndsWhenItsLastThreadDiesOfIt() throws Exception {
		ChildJvm child = run((app) -> {
			app.hook("hook").start();
			fill(KEPT);
		});
		assertThat(child.endsWithin(Duration.ofSeconds(60))).as(child::output).isTrue();
		assertThat(child.status()).as(child::output).isEqualTo(1);
	}

	@Test
	void aHugeJournalIsLeftAsItIsAndALongCycleIsCutShort() throws Exception {
		Path journal = this.directory.resolve("journal");
		try (RandomAccessFile file = new RandomAccessFile(journal.toFile(), "rw")) {
			file.writeBytes("{\"atexit\":1,\"event\":\"start\"}\n");
			file.setLength(1 << 30);
		}
		jvmOptions("-XX:+ExitOnOutOfMemoryError");
		set("atexit.report.journal=" + journal);
		ChildJvm child = run((app) -> {
			app.start();
			try {
				IntStream.range(0, 9000)
					.forEach((i) -> app.registry()
						.register("hook-" + i, HookOptions.defaults().after("hook-" + (i + 1) % 9000), (exit) -> {
						}));
			}
			catch (IllegalArgumentException ex) {
				say(ex.getMessage().length() < 500 && ex.getMessage().contains("8991 more"));
			}
		});
		child.endsWith(0, "true");
		assertThat(child.output()).containsOnlyOnce("journal (atexit.report.journal): ")
			.contains("it has 1073741824 bytes");
		assertThat(journal).hasSize(1 << 30);
	}

	static class Mute extends RuntimeException {

		@Override
		public String getMessage() {
			throw new IllegalStateException("no message");
		}

	}

}
