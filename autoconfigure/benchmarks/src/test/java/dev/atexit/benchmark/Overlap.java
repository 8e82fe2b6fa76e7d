package dev.atexit.benchmark;

import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;
import java.util.stream.Stream;

import dev.atexit.ApplicationExit;
import dev.atexit.ExitRegistry;
import dev.atexit.HookOptions;

import org.springframework.boot.SpringApplication;
import org.springframework.context.ApplicationContext;

/**
 * An exit with 32 concurrent hooks, whose longest chain takes 200 ms: once, in a Boot
 * application in a new JVM. The hooks' time is that of their step in the report. The
 * baselines are as many bare threads, and an exit with one such hook.
 */
public final class Overlap {

	private static final int LONGEST_CHAIN_MILLIS = 200;

	private static final int HOOKS = 32;

	private Overlap() {
	}

	public static void main(String[] args) throws IOException {
		measure(HOOKS, 0);
		measure(1, 1);
		measure(HOOKS, 1);
		measure(HOOKS, 4);
	}

	/** A chain length of 0 stands for bare threads. */
	private static void measure(int hooks, int chainLength) throws IOException {
		List<Double> step = new ArrayList<>();
		List<Double> whole = new ArrayList<>();
		while (step.size() < 11) {
			try (Launched application = new Launched(true, Application.class, "--hooks=" + hooks,
					"--chain=" + chainLength, "--spring.main.web-application-type=none")) {
				whole.add(application.readMillis("took") / LONGEST_CHAIN_MILLIS);
				step.add(application.readMillis("AFTER_DRAIN hooks +done") / LONGEST_CHAIN_MILLIS);
			}
		}
		System.out.printf("%s: they take %.3fx the longest chain (quartiles %.3f to %.3f), the whole exit %.2fx%n",
				(chainLength > 0) ? hooks + " hooks in chains of " + chainLength : "bare threads",
				Launched.quartile(step, 2), Launched.quartile(step, 1), Launched.quartile(step, 3),
				Launched.quartile(whole, 2));
	}

	/** The application. */
	public static final class Application {

		public static void main(String[] args) throws InterruptedException {
			ApplicationContext context = SpringApplication.run(IdleApplication.class, args);
			int chainLength = context.getEnvironment().getRequiredProperty("chain", Integer.class);
			int hooks = context.getEnvironment().getRequiredProperty("hooks", Integer.class);
			HookOptions options = HookOptions.defaults().concurrent(true);
			for (int i = 0; i < hooks && chainLength > 0; i++) {
				context.getBean(ExitRegistry.class)
					.register("hook " + i, (i % chainLength > 0) ? options.after("hook " + (i - 1)) : options,
							(exit) -> Thread.sleep(LONGEST_CHAIN_MILLIS / chainLength));
			}
			Thread.sleep(1000); // The JIT compiler comes to rest.
			if (chainLength == 0) {
				runBareThreads();
				return;
			}
			context.getBean(ApplicationExit.class).requestExit(0, "benchmark");
		}

		/** The baseline: what it takes just to start and join as many threads. */
		private static void runBareThreads() throws InterruptedException {
			Runnable sleep = () -> LockSupport.parkNanos(TimeUnit.MILLISECONDS.toNanos(LONGEST_CHAIN_MILLIS));
			List<Thread> threads = Stream.generate(() -> new Thread(sleep)).limit(HOOKS).toList();
			long start = System.nanoTime();
			threads.forEach(Thread::start);
			for (Thread thread : threads) {
				thread.join();
			}
			System.out.printf("took %d ms%nAFTER_DRAIN hooks done %<d ms%n", (System.nanoTime() - start) / 1_000_000);
		}

	}

}
