package dev.atexit.benchmark;

import java.util.Optional;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.Stream;

import org.apache.pekko.actor.ActorSystem;
import org.apache.pekko.actor.CoordinatedShutdown;
import org.jspecify.annotations.Nullable;
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.Level;
import org.openjdk.jmh.annotations.Measurement;
import org.openjdk.jmh.annotations.OperationsPerInvocation;
import org.openjdk.jmh.annotations.Param;
import org.openjdk.jmh.annotations.Scope;
import org.openjdk.jmh.annotations.Setup;
import org.openjdk.jmh.annotations.State;
import org.openjdk.jmh.annotations.TearDown;
import org.openjdk.jmh.annotations.Warmup;

import org.springframework.boot.SpringApplication;
import org.springframework.util.Assert;

/** Runs 10,000 hooks that each add one to a counter. Registering them is not timed. */
@State(Scope.Benchmark)
@Warmup(iterations = 5, time = 1)
@Measurement(iterations = 5, time = 1)
public class RunHooks {

	private static final int HOOKS = 10_000;

	@Param({ "atexit", "boot", "pekko", "hadoop" })
	public String library;

	private final AtomicInteger count = new AtomicInteger();

	private Runnable run;

	private @Nullable ActorSystem system;

	@Setup(Level.Invocation)
	public void register() {
		Starter.discardTheLog();
		this.count.set(0);
		Stream<Runnable> hooks = Stream.generate(() -> Peers.counting(this.count)).limit(HOOKS);
		switch (this.library) {
			case "atexit" -> {
				Starter starter = new Starter();
				hooks.forEach((hook) -> starter.registry.register("hook", (exit) -> hook.run()));
				this.run = () -> starter.exit(HOOKS);
			}
			case "boot" -> {
				hooks.forEach(SpringApplication.getShutdownHandlers()::add);
				this.run = (Runnable) SpringApplication.getShutdownHandlers();
			}
			case "pekko" -> {
				this.system = Peers.pekko();
				CoordinatedShutdown shutdown = CoordinatedShutdown.get(this.system);
				hooks.forEach((hook) -> Peers.addTask(shutdown, hook));
				this.run = () -> shutdown.runAll(CoordinatedShutdown.unknownReason()).toCompletableFuture().join();
			}
			default -> {
				hooks.forEach(Peers::addToHadoop);
				this.run = Peers::runHadoop;
			}
		}
	}

	@Benchmark
	@OperationsPerInvocation(HOOKS)
	public void run() {
		this.run.run();
	}

	@TearDown(Level.Invocation)
	public void check() {
		Optional.ofNullable(this.system).ifPresent(Peers::stop);
		Assert.state(this.count.get() == HOOKS, "Not every hook ran");
	}

}
