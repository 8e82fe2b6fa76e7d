package dev.atexit.benchmark;

import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Executor;
import java.util.concurrent.Executors;
import java.util.concurrent.ThreadPoolExecutor;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.locks.LockSupport;

import org.springframework.boot.SpringApplication;
import org.springframework.boot.autoconfigure.EnableAutoConfiguration;
import org.springframework.context.ConfigurableApplicationContext;
import org.springframework.util.Assert;

/**
 * What the wait for work costs an exit on SIGTERM: an idle one with few and many threads,
 * and one with a pool's backlog. Each runs beside Boot alone.
 */
public final class WaitForWork {

	private static final int BACKLOG = 400_000;

	private WaitForWork() {
	}

	public static void main(String[] args) throws Exception {
		compare("Idle with 20 threads, ms", 9, "--idle=20");
		compare("Idle with 2,000 threads, ms", 5, "--idle=2000");
		compare("Idle with 10,000 threads, ms", 3, "--idle=10000");
		compare("200 threads work off 400,000 tasks, ms", 1, "--backlog=" + BACKLOG,
				"--spring.task.execution.pool.core-size=200", "--spring.task.execution.shutdown.await-termination=true",
				"--spring.task.execution.shutdown.await-termination-period=60s");
	}

	private static void compare(String title, int rounds, String... properties) throws Exception {
		List<Double> without = new ArrayList<>();
		List<Double> with = new ArrayList<>();
		for (int turn = 0; turn < 2 * rounds; turn++) {
			boolean ours = Launched.isStartersTurn(turn);
			(ours ? with : without).add(run(ours ? System.getProperty("starter.jar") : "", properties));
		}
		Launched.compare(title, without, with);
	}

	private static double run(String jar, String... properties) throws Exception {
		List<String> all = new ArrayList<>(List.of(properties));
		all.addAll(List.of("--spring.main.web-application-type=none", "--spring.main.keep-alive=true"));
		try (Launched application = new Launched(jar, Application.class, all)) {
			application.read("ready");
			long signalled = System.nanoTime();
			// The process's own destroy() would close the pipe of its log.
			application.process.toHandle().destroy();
			Assert.state(application.read("done").equals(all.get(0).contains("backlog") ? "" + BACKLOG : "0"),
					"Not every task was done");
			Assert.state(application.process.waitFor() == 143, "The application did not end well");
			return (System.nanoTime() - signalled) / 1e6;
		}
	}

	/** Has idle threads, or hands its pool a backlog. */
	@EnableAutoConfiguration
	static class Application {

		public static void main(String[] args) throws InterruptedException {
			AtomicInteger done = new AtomicInteger();
			ConfigurableApplicationContext context = SpringApplication.run(Application.class, args);
			SpringApplication.getShutdownHandlers().add(() -> System.out.println("done " + done));
			int threads = context.getEnvironment().getProperty("idle", Integer.class, 0) - Thread.activeCount();
			if (threads > 0) {
				((ThreadPoolExecutor) Executors.newFixedThreadPool(threads)).prestartAllCoreThreads();
			}
			Thread.sleep(2000);
			Executor pool = context.getBean("applicationTaskExecutor", Executor.class);
			for (int i = context.getEnvironment().getProperty("backlog", Integer.class, 0); i > 0; i--) {
				pool.execute(() -> {
					LockSupport.parkNanos(9_000_000);
					done.incrementAndGet();
				});
			}
			System.out.println("ready to end");
		}

	}

}
