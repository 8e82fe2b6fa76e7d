package dev.atexit.benchmark;

import java.util.concurrent.atomic.AtomicInteger;

import dev.atexit.ExitRegistry;
import org.apache.hadoop.util.ShutdownHookManager;
import org.apache.pekko.actor.ActorSystem;
import org.apache.pekko.actor.CoordinatedShutdown;
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.Measurement;
import org.openjdk.jmh.annotations.Scope;
import org.openjdk.jmh.annotations.State;
import org.openjdk.jmh.annotations.TearDown;
import org.openjdk.jmh.annotations.Warmup;

import org.springframework.boot.SpringApplication;

/** Registers one hook and cancels it. */
@State(Scope.Benchmark)
@Warmup(iterations = 3, time = 1)
@Measurement(iterations = 5, time = 1)
public class RegisterAndCancel {

	private final AtomicInteger count = new AtomicInteger();

	private final ExitRegistry registry = new Starter().registry;

	@Benchmark
	public boolean atexit() {
		return this.registry.register("hook", (exit) -> this.count.incrementAndGet()).cancel();
	}

	@Benchmark
	public void boot() {
		Runnable hook = Peers.counting(this.count);
		SpringApplication.getShutdownHandlers().add(hook);
		SpringApplication.getShutdownHandlers().remove(hook);
	}

	@Benchmark
	public boolean hadoop() {
		Runnable hook = Peers.counting(this.count);
		Peers.addToHadoop(hook);
		return ShutdownHookManager.get().removeShutdownHook(hook);
	}

	@Benchmark
	public boolean pekko(Pekko pekko) {
		return Peers.addTask(pekko.shutdown, Peers.counting(this.count)).cancel();
	}

	@Benchmark
	public boolean runtime() {
		Thread hook = new Thread(Peers.counting(this.count));
		Runtime.getRuntime().addShutdownHook(hook);
		return Runtime.getRuntime().removeShutdownHook(hook);
	}

	/** An actor system, which only its own benchmark pays for. */
	@State(Scope.Benchmark)
	public static class Pekko {

		private final ActorSystem system = Peers.pekko();

		private final CoordinatedShutdown shutdown = CoordinatedShutdown.get(this.system);

		@TearDown
		public void stop() {
			Peers.stop(this.system);
		}

	}

}
