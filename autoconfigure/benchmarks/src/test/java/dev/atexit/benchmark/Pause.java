package dev.atexit.benchmark;

import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;

import org.springframework.boot.CommandLineRunner;
import org.springframework.boot.SpringApplication;
import org.springframework.boot.autoconfigure.EnableAutoConfiguration;
import org.springframework.context.annotation.Bean;
import org.springframework.core.env.Environment;

/**
 * The longest time for which a running application stands still in the five seconds after
 * its start, when the starter looks at its threads.
 */
public final class Pause {

	private Pause() {
	}

	public static void main(String[] args) throws Exception {
		for (int threads : new int[] { 200, 2000, 10_000 }) {
			List<Double> alone = new ArrayList<>();
			List<Double> with = new ArrayList<>();
			for (int turn = 0; turn < 6; turn++) {
				boolean ours = Launched.isStartersTurn(turn);
				try (Launched application = new Launched(ours ? System.getProperty("starter.jar") : "",
						Application.class,
						List.of("--threads=" + threads, "--spring.main.web-application-type=none"))) {
					(ours ? with : alone).add(Double.parseDouble(application.read("longest")));
				}
			}
			Launched.compare("The longest pause with " + threads + " threads, microseconds", alone, with);
		}
	}

	/** Starts threads that are 100 frames deep, and then watches the clock. */
	@EnableAutoConfiguration
	static class Application {

		public static void main(String[] args) {
			SpringApplication.run(Application.class, args);
			long longest = 0;
			long end = System.nanoTime() + TimeUnit.SECONDS.toNanos(5);
			for (long last = System.nanoTime(); last < end;) {
				LockSupport.parkNanos(200_000);
				long now = System.nanoTime();
				longest = Math.max(longest, now - last);
				last = now;
			}
			System.out.println("longest " + longest / 1000);
		}

		@Bean
		CommandLineRunner startThreads(Environment environment) {
			return (arguments) -> {
				int count = environment.getRequiredProperty("threads", Integer.class);
				CountDownLatch started = new CountDownLatch(count);
				for (int i = 0; i < count; i++) {
					new Thread(() -> descend(100, started)).start();
				}
				started.await();
				System.gc(); // So that no collection falls into the measurement.
			};
		}

		private static void descend(int depth, CountDownLatch started) {
			if (depth > 0) {
				descend(depth - 1, started);
				return;
			}
			started.countDown();
			while (true) {
				LockSupport.park();
			}
		}

	}

}
