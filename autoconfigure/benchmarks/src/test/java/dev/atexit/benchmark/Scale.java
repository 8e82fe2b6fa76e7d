package dev.atexit.benchmark;

import java.util.Arrays;
import java.util.Objects;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Consumer;

import dev.atexit.ExitHook;
import dev.atexit.ExitRegistration;
import dev.atexit.ExitRegistry;
import dev.atexit.ExitScope;
import dev.atexit.HookOptions;
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.Level;
import org.openjdk.jmh.annotations.Measurement;
import org.openjdk.jmh.annotations.Param;
import org.openjdk.jmh.annotations.Scope;
import org.openjdk.jmh.annotations.Setup;
import org.openjdk.jmh.annotations.State;
import org.openjdk.jmh.annotations.Warmup;

/** Registers many hooks, and then takes the exit that runs them. */
@State(Scope.Benchmark)
@Warmup(iterations = 4, time = 1)
@Measurement(iterations = 5, time = 1)
public class Scale {

	@Param({ "equal", "scopes", "orders" })
	public String shape;

	@Param({ "10000", "100000", "1000000" })
	public int hooks;

	private Starter starter;

	/**
	 * Registers hooks of equal order, or in 10,000 scopes, or with distinct and shuffled
	 * orders.
	 */
	static void fill(ExitRegistry registry, String shape, int hooks, ExitHook hook,
			Consumer<ExitRegistration> handles) {
		ExitScope[] scopes = new ExitScope[shape.equals("scopes") ? 10_000 : 0];
		Arrays.setAll(scopes, (index) -> registry.openScope("scope"));
		for (int i = 0; i < hooks; i++) {
			handles.accept(switch (shape) {
				case "scopes" -> scopes[i % scopes.length].register("hook", hook);
				case "orders" -> registry.register("hook", HookOptions.defaults().order(i * 0x9E3779B1), hook);
				default -> registry.register("hook", hook);
			});
		}
	}

	@Setup(Level.Invocation)
	public void start() {
		this.starter = new Starter();
	}

	@Benchmark
	public void registerAndRun() {
		AtomicInteger count = new AtomicInteger();
		fill(this.starter.registry, this.shape, this.hooks, (exit) -> count.incrementAndGet(), Objects::requireNonNull);
		this.starter.exit(this.hooks);
	}

}
