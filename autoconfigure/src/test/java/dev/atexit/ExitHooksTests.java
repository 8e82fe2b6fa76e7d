package dev.atexit;

import java.io.BufferedWriter;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.stream.IntStream;

import dev.atexit.test.ExitOutcome;
import dev.atexit.test.ExitTester;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

class ExitHooksTests {

	@TempDir
	Path directory;

	private static ExitOutcome run(ExitHook hook) {
		ExitTester tester = ExitTester.create();
		tester.registry().register("hook", HookOptions.defaults().timeout(Duration.ofSeconds(2)), hook);
		return tester.exit(0, "test");
	}

	@Test
	void flushAndCloseReachTheResource() throws IOException {
		Path file = this.directory.resolve("file");
		BufferedWriter writer = Files.newBufferedWriter(file);
		writer.write("buffered");
		run(ExitHooks.flush(writer));
		assertThat(file).hasContent("buffered");
		run(ExitHooks.close(writer));
		assertThatThrownBy(writer::newLine).hasMessage("Stream closed");
	}

	@Test
	void stopLetsQueuedTasksFinish() {
		ExecutorService executor = Executors.newSingleThreadExecutor();
		executor.execute(() -> await().until(executor::isShutdown));
		Future<String> queued = executor.submit(() -> "ran");
		assertThat(run(ExitHooks.stop(executor)).status()).isZero();
		assertThat(queued).isDone().isNotCancelled();
	}

	@Test
	void stopUsesForceBeforeTheTimeoutAndSaysWhatWasLost() {
		ExecutorService executor = Executors.newSingleThreadExecutor();
		IntStream.range(0, 3).forEach((i) -> executor.submit(() -> new CompletableFuture<>().get()));
		assertThat(run(ExitHooks.stop(executor)).failures()).singleElement()
			.asString()
			.contains("2 queued tasks were dropped", "were interrupted");
		assertThat(executor.isTerminated()).isTrue();
	}

	@Test
	void joinWaitsForTheThread() {
		CompletableFuture<Thread> joiner = new CompletableFuture<>();
		Thread thread = new Thread(() -> await().until(() -> joiner.join().getState() == Thread.State.WAITING));
		thread.start();
		assertThat(run((exit) -> {
			joiner.complete(Thread.currentThread());
			ExitHooks.join(thread).onExit(exit);
		}).status()).isZero();
		assertThat(thread.isAlive()).isFalse();
	}

	@ParameterizedTest
	@CsvSource({ ":,143", "trap '' TERM,137" })
	void destroyEndsTheDescendantsTooAndKillsThoseThatRefuse(String prelude, int status) throws Exception {
		Process process = new ProcessBuilder("sh", "-c", prelude + "; sleep 600 & wait").start();
		ProcessHandle grandchild = await().until(() -> process.descendants().findAny(), Optional::isPresent)
			.orElseThrow();
		try {
			assertThat(run(ExitHooks.destroy(process)).status()).isZero();
			assertThat(process.waitFor()).isEqualTo(status);
			// An orphan stays a zombie until init reaps it, but has no command any more.
			await().until(() -> grandchild.info().command().isEmpty());
		}
		finally {
			grandchild.destroyForcibly();
			process.destroyForcibly();
		}
	}

	@Test
	void deleteRemovesATreeAndNeverFollowsALink() throws IOException {
		Path kept = Files.createFile(Files.createDirectory(this.directory.resolve("outside")).resolve("kept"));
		Path inner = Files.createDirectories(this.directory.resolve("tree/inner"));
		Files.createFile(inner.resolve("file"));
		Files.createSymbolicLink(inner.resolve("link"), kept.getParent());
		Files.createSymbolicLink(this.directory.resolve("link"), kept.getParent());
		for (String name : List.of("tree", "link", "missing")) {
			assertThat(run(ExitHooks.delete(this.directory.resolve(name))).status()).isZero();
		}
		assertThat(this.directory.toFile().list()).containsExactly("outside");
		assertThat(kept).exists();
		assertThatIllegalArgumentException().isThrownBy(() -> ExitHooks.delete(Path.of("")));
	}

}
