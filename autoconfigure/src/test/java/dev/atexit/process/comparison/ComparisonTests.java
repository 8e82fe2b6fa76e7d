package dev.atexit.process.comparison;

import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.stream.LongStream;
import java.util.stream.Stream;

import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.DynamicTest;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.TestFactory;
import org.junit.jupiter.api.io.TempDir;

import static org.assertj.core.api.Assertions.assertThat;

/**
 * Ends generated applications with the starter, and again with a judge. These system
 * properties choose what runs:
 * <ul>
 * <li>{@code comparison.modes} lists {@link ComparisonMode modes}.
 * <li>{@code comparison.seeds} lists seeds and ranges, such as {@code 7,100-399}.
 * {@code comparison.seed} and {@code comparison.runs} give one range.
 * <li>{@code comparison.jar} is judged in the place of the starter's classes.
 * <li>{@code comparison.set} adds settings to the judged JVMs, with spaces between them.
 * </ul>
 * Each seed and mode prints one line.
 */
@Tag("slow")
@Tag("comparison")
class ComparisonTests {

	/**
	 * Seeds that end within about ten seconds. They have long and periodic work, loops
	 * with and without a name, a sender, a backlog, a request and every trigger.
	 */
	private static final String QUICK = "42,48,50,59,64,68,74,80,296,360,375,569";

	private ComparisonRuns runs;

	@BeforeEach
	void prepareTheRuns(@TempDir Path directory) {
		this.runs = new ComparisonRuns(directory);
	}

	@AfterEach
	void endTheRuns() throws InterruptedException {
		this.runs.end();
	}

	@TestFactory
	List<DynamicTest> theStarterDoesNoHarm() {
		List<ComparisonMode> modes = Stream.of(System.getProperty("comparison.modes", "boot,cautious").split(","))
			.map(ComparisonMode::named)
			.toList();
		return seeds().mapToObj(Scenario::of)
			.flatMap((scenario) -> modes.stream().map((mode) -> test(scenario, mode)))
			.toList();
	}

	private static LongStream seeds() {
		Long first = Long.getLong("comparison.seed");
		if (first != null) {
			return LongStream.range(first, first + Long.getLong("comparison.runs", 1));
		}
		return Stream.of(System.getProperty("comparison.seeds", QUICK).split(","))
			.map((range) -> range.trim().split("-"))
			.flatMapToLong(
					(ends) -> LongStream.rangeClosed(Long.parseLong(ends[0]), Long.parseLong(ends[ends.length - 1])));
	}

	private DynamicTest test(Scenario scenario, ComparisonMode mode) {
		CompletableFuture<Comparison> verdict = this.runs.compare(scenario, mode)
			.whenComplete((comparison, failure) -> {
				if (failure != null) {
					print("ERROR", "seed=" + scenario.seed() + " mode=" + mode + " " + scenario);
				}
				else {
					print(comparison.harms().isEmpty() ? "ok" : "HARM", comparison);
				}
			});
		return DynamicTest.dynamicTest("seed " + scenario.seed() + ", " + mode, () -> {
			Comparison comparison = verdict.get();
			assertThat(comparison.harms())
				.as(() -> comparison + "\nThe judge: " + comparison.judge() + "\nThe judged: " + comparison.judged())
				.isEmpty();
		});
	}

	private static void print(String verdict, Object line) {
		System.out.println("comparison " + verdict + " " + line);
	}

}
