package dev.atexit.benchmark;

import java.util.Map;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.atomic.AtomicInteger;

import dev.atexit.ExitGate;
import dev.atexit.ExitScope;
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.Measurement;
import org.openjdk.jmh.annotations.Scope;
import org.openjdk.jmh.annotations.State;
import org.openjdk.jmh.annotations.TearDown;
import org.openjdk.jmh.annotations.Warmup;
import org.openjdk.jmh.runner.RunnerException;

import org.springframework.util.StringUtils;

/** What an application may do for each request, and what it is measured against. */
@State(Scope.Benchmark)
@Warmup(iterations = 2, time = 1)
@Measurement(iterations = 3, time = 1)
public class PerRequest {

	private final AtomicInteger count = new AtomicInteger();

	private final Starter starter = new Starter();

	private final ExitGate gate = this.starter.context.getBean(ExitGate.class);

	private final ExecutorService executor = Executors.newSingleThreadExecutor();

	public static void main(String[] args) throws RunnerException {
		for (int threads : new int[] { 1, 4 }) {
			Map<String, Double> nanos = Micro.measure(PerRequest.class, threads,
					(run) -> StringUtils.unqualify(run.getBenchmark()));
			for (String[] pair : new String[][] { { "scope", "roundTrip" }, { "hold", "registerAndCancel" } }) {
				System.out.printf("threads %d: %s %.0f ns, %s %.0f ns: %.2fx%n", threads, pair[0], nanos.get(pair[0]),
						pair[1], nanos.get(pair[1]), nanos.get(pair[0]) / nanos.get(pair[1]));
			}
		}
	}

	@Benchmark
	public void scope() {
		try (ExitScope scope = this.starter.registry.openScope("request")) {
			scope.register("hook", (exit) -> this.count.incrementAndGet());
		}
	}

	@Benchmark
	public int roundTrip() throws Exception {
		return this.executor.submit(this.count::incrementAndGet).get();
	}

	@Benchmark
	public void hold() {
		this.gate.hold("item").close();
	}

	@Benchmark
	public boolean registerAndCancel() {
		return this.starter.registry.register("hook", (exit) -> this.count.incrementAndGet()).cancel();
	}

	@TearDown
	public void stop() {
		this.executor.shutdown();
	}

}
