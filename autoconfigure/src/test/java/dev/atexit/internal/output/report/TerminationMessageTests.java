package dev.atexit.internal.output.report;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.IntStream;

import dev.atexit.ExitPhase;
import dev.atexit.internal.hooks.HookResult;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

import static org.assertj.core.api.Assertions.assertThat;

class TerminationMessageTests {

	@ParameterizedTest
	@ValueSource(strings = { "x", "é", "語", "😀", "\n", "\ud83d" })
	void itIsOneLineOfUtf8ThatFitsWithTheStatusAndTheFirstFailure(String letter, @TempDir Path directory)
			throws IOException {
		Path file = directory.resolve("message");
		List<HookResult> hooks = IntStream.range(0, 300)
			.mapToObj((i) -> new HookResult("hook" + i + letter.repeat(90), ExitPhase.AFTER_DRAIN,
					HookResult.Outcome.FAILED, 0, 0, null))
			.toList();
		new TerminationMessage(file, "orders").write(JournalWriter.report(letter.repeat(5000), hooks));
		assertThat(Files.size(file)).isBetween(4092L, 4096L);
		assertThat(Files.readString(file)).hasLineCount(1)
			.startsWith("orders " + ProcessHandle.current().pid() + ": ")
			.contains("; status 7", "300 of 300 hooks did not end well: hook0");
	}

}
