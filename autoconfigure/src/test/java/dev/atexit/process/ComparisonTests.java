package dev.atexit.process;

import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.Semaphore;
import java.util.concurrent.TimeUnit;
import java.util.stream.LongStream;

import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.DynamicTest;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.TestFactory;
import org.junit.jupiter.api.io.TempDir;

import static org.assertj.core.api.Assertions.assertThat;

/**
 * Ends generated applications twice, with the starter and with Boot alone as the judge.
 * They mostly wait, so many run at once.
 */
@Tag("slow")
class ComparisonTests {

	/** Seeds that end within a few seconds, and between them vary every choice. */
	private static final long[] QUICK = { 2, 4, 7, 9, 19, 25, 28, 33, 48, 60, 61, 208 };

	private final Semaphore starts = new Semaphore(2, true);

	private final ExecutorService runs = Executors.newFixedThreadPool(24);

	@TempDir
	Path directory;

	private static LongStream seeds() {
		Long first = Long.getLong("comparison.seed");
		return (first != null) ? LongStream.range(first, first + Long.getLong("comparison.runs", 1))
				: LongStream.of(QUICK);
	}

	@TestFactory
	List<DynamicTest> theStarterDoesNoHarm() {
		return seeds().mapToObj(Scenario::of).map((scenario) -> {
			Future<Comparison.Run> alone = this.runs.submit(() -> run(scenario, false));
			Future<Comparison.Run> with = this.runs.submit(() -> run(scenario, true));
			return DynamicTest.dynamicTest("seed " + scenario.seed(), () -> {
				Comparison comparison = new Comparison(scenario, alone.get(), with.get());
				System.out.println("comparison: " + comparison.harms() + " " + comparison);
				assertThat(comparison.harms()).as(() -> comparison + "\n" + comparison.with().output()).isEmpty();
			});
		}).toList();
	}

	private Comparison.Run run(Scenario scenario, boolean withStarter) throws Exception {
		ChildJvmSupport jvms = ChildJvmSupport.in(this.directory);
		ScenarioExecutors.setUp(jvms, scenario);
		if (!withStarter) {
			jvms.leaveOutTheStarter();
		}
		else if (System.getProperty("comparison.jar") != null) {
			jvms.useStarter(Path.of(System.getProperty("comparison.jar")));
		}
		try {
			ChildJvm child;
			this.starts.acquire();
			try {
				child = jvms.run((app) -> new ScenarioApplication(scenario, app).play());
				child.awaitThat("it has started",
						() -> child.output().contains("Started App") || child.said().contains("trigger"));
			}
			finally {
				this.starts.release();
			}
			boolean ended = child.awaitSaid("trigger").endsWithin(Duration.ofMillis(Comparison.KILL + 10_000));
			assertThat(child.output().contains("Exit begins")).as(child::output).isEqualTo(withStarter);
			return new Comparison.Run(child.said(), ended ? child.status() : null, child.output());
		}
		finally {
			jvms.endChildren();
		}
	}

	@AfterEach
	void endTheRuns() throws InterruptedException {
		this.runs.shutdownNow();
		this.runs.awaitTermination(1, TimeUnit.MINUTES);
	}

}
