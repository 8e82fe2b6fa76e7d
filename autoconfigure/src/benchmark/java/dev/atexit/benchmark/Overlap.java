package dev.atexit.benchmark;

import dev.atexit.HookOptions;
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.Level;
import org.openjdk.jmh.annotations.Measurement;
import org.openjdk.jmh.annotations.Param;
import org.openjdk.jmh.annotations.Scope;
import org.openjdk.jmh.annotations.Setup;
import org.openjdk.jmh.annotations.State;
import org.openjdk.jmh.annotations.Warmup;

/** An exit with 32 concurrent hooks, whose longest chain takes 200 ms. */
@State(Scope.Benchmark)
@Warmup(iterations = 1, time = 1)
@Measurement(iterations = 3, time = 1)
public class Overlap {

	static final int LONGEST_CHAIN_MILLIS = 200;

	private static final int HOOKS = 32;

	@Param({ "1", "4" })
	public int chainLength;

	private Starter starter;

	@Setup(Level.Invocation)
	public void register() {
		this.starter = new Starter();
		for (int i = 0; i < HOOKS; i++) {
			HookOptions options = HookOptions.defaults().concurrent(true);
			this.starter.registry.register("hook " + i,
					(i % this.chainLength > 0) ? options.after("hook " + (i - 1)) : options,
					(exit) -> Thread.sleep(LONGEST_CHAIN_MILLIS / this.chainLength));
		}
	}

	@Benchmark
	public void exit() {
		this.starter.exit(HOOKS);
	}

}
