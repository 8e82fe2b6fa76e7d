package dev.atexit.benchmark;

import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionStage;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicInteger;

import com.typesafe.config.ConfigFactory;
import org.apache.hadoop.util.ShutdownHookManager;
import org.apache.pekko.Done;
import org.apache.pekko.actor.ActorSystem;
import org.apache.pekko.actor.Cancellable;
import org.apache.pekko.actor.CoordinatedShutdown;

import org.springframework.test.util.ReflectionTestUtils;

/** What it takes to use the peers from a benchmark. */
final class Peers {

	private static final CompletionStage<Done> DONE = CompletableFuture.completedFuture(Done.done());

	private Peers() {
	}

	/** Returns an object of its own each time, since two peers keep hooks in a set. */
	static Runnable counting(AtomicInteger count) {
		return count::incrementAndGet;
	}

	static ActorSystem pekko() {
		return ActorSystem.create("benchmark", ConfigFactory.parseString("""
				pekko.loglevel = off
				pekko.stdout-loglevel = off
				pekko.coordinated-shutdown.run-by-jvm-shutdown-hook = off
				pekko.coordinated-shutdown.terminate-actor-system = off
				pekko.coordinated-shutdown.run-by-actor-system-terminate = off
				"""));
	}

	static Cancellable addTask(CoordinatedShutdown shutdown, Runnable task) {
		return shutdown.addCancellableTask(CoordinatedShutdown.PhaseServiceStop(), "hook", () -> {
			task.run();
			return DONE;
		});
	}

	static void stop(ActorSystem system) {
		system.terminate();
		system.getWhenTerminated().toCompletableFuture().join();
	}

	static void addToHadoop(Runnable hook) {
		ShutdownHookManager.get().addShutdownHook(hook, 1, 10, TimeUnit.SECONDS);
	}

	static void runHadoop() {
		ReflectionTestUtils.invokeMethod(ShutdownHookManager.get(), "executeShutdown");
		ShutdownHookManager.get().clearShutdownHooks();
	}

}
