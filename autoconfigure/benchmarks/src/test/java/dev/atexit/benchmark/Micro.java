package dev.atexit.benchmark;

import java.lang.management.ManagementFactory;
import java.lang.ref.Reference;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.concurrent.TimeUnit;
import java.util.function.Function;
import java.util.stream.IntStream;
import java.util.stream.Stream;

import dev.atexit.ExitHooks;
import dev.atexit.ExitRegistration;
import dev.atexit.ExitRegistry;
import org.openjdk.jmh.annotations.Mode;
import org.openjdk.jmh.infra.BenchmarkParams;
import org.openjdk.jmh.results.RunResult;
import org.openjdk.jmh.runner.Runner;
import org.openjdk.jmh.runner.RunnerException;
import org.openjdk.jmh.runner.options.ChainedOptionsBuilder;
import org.openjdk.jmh.runner.options.OptionsBuilder;
import org.openjdk.jmh.runner.options.VerboseMode;

import org.springframework.util.StringUtils;

/** Runs the JMH benchmarks and the count of memory, and prints medians and ratios. */
public final class Micro {

	private Micro() {
	}

	public static void main(String[] args) throws RunnerException {
		for (int threads : new int[] { 1, 4 }) {
			compare("Register and cancel, threads: " + threads,
					measure(RegisterAndCancel.class, threads, (run) -> StringUtils.unqualify(run.getBenchmark())));
		}
		compare("Run 10,000 hooks, per hook", measure(RunHooks.class, 1, (run) -> run.getParam("library")));
		compare("The same as the first run of a new JVM", once(RunHooks.class, 7, (run) -> run.getParam("library")));

		System.out.println("Register and run, per hook");
		Map<String, Double> scale = measure(Scale.class, 1,
				(run) -> run.getParam("shape") + " " + run.getParam("hooks"));
		new TreeMap<>(scale).forEach((name, nanos) -> {
			String[] parts = name.split(" ");
			double each = nanos / Integer.parseInt(parts[1]);
			System.out.printf("  %-16s %8.0f ns   %.2fx that at 10,000%n", name, each,
					each / (scale.get(parts[0] + " 10000") / 10_000));
		});
		System.out.println("Heap per hook, of 1,000,000");
		Stream.of("equal", "scopes", "orders").forEach(Micro::countMemory);
	}

	private static Map<String, Double> once(Class<?> benchmark, int forks, Function<BenchmarkParams, String> name)
			throws RunnerException {
		return medians(
				options(benchmark).mode(Mode.SingleShotTime).warmupIterations(0).measurementIterations(1).forks(forks),
				name);
	}

	private static ChainedOptionsBuilder options(Class<?> benchmark) {
		return new OptionsBuilder().include(benchmark.getName())
			.timeUnit(TimeUnit.NANOSECONDS)
			.jvmArgs("-Xms2g", "-Xmx2g", "-XX:+AlwaysPreTouch")
			.shouldFailOnError(true)
			.verbosity(VerboseMode.SILENT);
	}

	static Map<String, Double> measure(Class<?> benchmark, int threads, Function<BenchmarkParams, String> name)
			throws RunnerException {
		return medians(options(benchmark).mode(Mode.AverageTime).threads(threads).forks(1), name);
	}

	private static Map<String, Double> medians(ChainedOptionsBuilder options, Function<BenchmarkParams, String> name)
			throws RunnerException {
		Map<String, Double> medians = new LinkedHashMap<>();
		for (RunResult result : new Runner(options.build()).run()) {
			medians.put(name.apply(result.getParams()), result.getPrimaryResult().getStatistics().getPercentile(50));
		}
		return medians;
	}

	private static void compare(String title, Map<String, Double> medians) {
		System.out.println(title);
		medians.forEach((name, nanos) -> System.out.printf("  %-16s %8.0f ns   atexit takes %.3fx%n", name, nanos,
				medians.get("atexit") / nanos));
	}

	private static void countMemory(String shape) {
		int hooks = 1_000_000;
		ExitRegistry registry = new Starter().registry;
		List<ExitRegistration> handles = new ArrayList<>(hooks);
		long empty = usedHeap();
		Scale.fill(registry, shape, hooks, ExitHooks.flush(System.out), handles::add);
		long full = usedHeap();
		handles.forEach(ExitRegistration::cancel);
		handles.clear();
		System.out.printf("  %-16s %8.1f bytes pending, %.1f after a cancel%n", shape, (full - empty) / (double) hooks,
				(usedHeap() - empty) / (double) hooks);
		Reference.reachabilityFence(List.of(registry, handles));
	}

	private static long usedHeap() {
		IntStream.range(0, 3).forEach((i) -> System.gc());
		return ManagementFactory.getMemoryMXBean().getHeapMemoryUsage().getUsed();
	}

}
