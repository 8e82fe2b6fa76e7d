package dev.atexit.process.comparison;

import java.nio.file.Path;
import java.time.Duration;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Semaphore;
import java.util.concurrent.TimeUnit;
import java.util.function.BooleanSupplier;

import dev.atexit.process.ChildJvm;
import dev.atexit.process.ChildJvmSupport;
import dev.atexit.process.comparison.ComparisonMode.Jvm;

import org.springframework.util.function.ThrowingSupplier;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

/**
 * Runs scenarios in child JVMs, each once for all the modes that need it. The children
 * mostly wait, so many run at once, but only as many start as there are cores.
 */
final class ComparisonRuns {

	/** This leaves room for what follows Spring's own wait of 30 s. */
	private static final Duration PATIENCE = Duration.ofMillis(ComparisonRun.KILL + 10_000);

	private final Semaphore starts = new Semaphore(Runtime.getRuntime().availableProcessors(), true);

	private final ExecutorService threads = Executors.newFixedThreadPool(32);

	private final Map<Key, CompletableFuture<ComparisonRun>> runs = new ConcurrentHashMap<>();

	private final Path directory;

	ComparisonRuns(Path directory) {
		this.directory = directory;
	}

	CompletableFuture<Comparison> compare(Scenario scenario, ComparisonMode mode) {
		CompletableFuture<ComparisonRun> judged = runOnce(new Key(scenario, mode.judged));
		Key judge = new Key(scenario, mode.judge);
		return runOnce(judge).thenCombine(judged, (first, second) -> new Comparison(scenario, mode, first, second));
	}

	private CompletableFuture<ComparisonRun> runOnce(Key key) {
		return this.runs.computeIfAbsent(key, (absent) -> CompletableFuture
			.supplyAsync(ThrowingSupplier.of(() -> run(key.scenario(), key.jvm())), this.threads));
	}

	private ComparisonRun run(Scenario scenario, Jvm jvm) throws Exception {
		ChildJvmSupport jvms = ChildJvmSupport.in(this.directory);
		// A campaign is limited by the processor time that each start takes.
		jvms.jvmOptions("-XX:+UseSerialGC", "-Xms128m");
		ScenarioExecutors.setUp(jvms, scenario);
		jvm.setUp(jvms, scenario);
		try {
			ChildJvm child = start(jvms, scenario);
			awaitUnhurriedly(child, () -> triggerTime(child).isPresent());
			long trigger = triggerTime(child).orElseThrow();
			boolean ended = child.endsWithin(PATIENCE);
			int end = (int) (System.currentTimeMillis() - trigger);
			assertThat(child.output().contains("Exit begins")).as(child::output).isEqualTo(jvm != Jvm.BOOT_ALONE);
			return new ComparisonRun(child.said(), ended ? child.status() : null, end, child.output());
		}
		finally {
			jvms.endChildren();
		}
	}

	private ChildJvm start(ChildJvmSupport jvms, Scenario scenario) throws Exception {
		this.starts.acquire();
		try {
			ChildJvm child = jvms.run((app) -> new ScenarioApplication(scenario, app).play());
			awaitUnhurriedly(child, () -> child.output().contains("Started App") || triggerTime(child).isPresent());
			return child;
		}
		finally {
			this.starts.release();
		}
	}

	/**
	 * Looks less often than {@link ChildJvm} does, which leaves the children more time.
	 */
	private static void awaitUnhurriedly(ChildJvm child, BooleanSupplier condition) {
		await().pollInSameThread()
			.dontCatchUncaughtExceptions()
			.pollInterval(Duration.ofMillis(50))
			.atMost(Duration.ofMinutes(2))
			.until(() -> condition.getAsBoolean() || !child.isAlive());
		assertThat(condition.getAsBoolean()).as(child::output).isTrue();
	}

	private static Optional<Long> triggerTime(ChildJvm child) {
		return child.said()
			.stream()
			.filter((line) -> line.startsWith("trigger "))
			.map((line) -> Long.valueOf(line.split(" ")[1]))
			.findFirst();
	}

	void end() throws InterruptedException {
		this.threads.shutdownNow();
		this.threads.awaitTermination(1, TimeUnit.MINUTES);
	}

	private record Key(Scenario scenario, Jvm jvm) {

	}

}
