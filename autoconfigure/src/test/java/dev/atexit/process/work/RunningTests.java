package dev.atexit.process.work;

import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Semaphore;
import java.util.concurrent.TimeUnit;

import dev.atexit.process.App;
import dev.atexit.process.ChildJvm;
import dev.atexit.process.ChildJvmSupport;
import dev.atexit.process.Part;
import dev.atexit.process.TestExecutors;
import io.micrometer.core.instrument.binder.jvm.ExecutorServiceMetrics;
import io.micrometer.core.instrument.simple.SimpleMeterRegistry;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

import org.springframework.core.task.SimpleAsyncTaskExecutor;
import org.springframework.core.task.TaskRejectedException;

import static dev.atexit.process.App.say;
import static org.assertj.core.api.Assertions.assertThat;

/** While an application runs, it cannot tell that the starter is there. */
@Tag("slow")
@Tag("long")
class RunningTests extends ChildJvmSupport {

	@Test
	void aThreadThatWaitsOnItselfLosesNoWakeUp() throws Exception {
		ChildJvm child = run((app) -> {
			Semaphore woken = new Semaphore(0);
			Thread waiter = App.thread("waiter", false, () -> {
				synchronized (Thread.currentThread()) {
					for (int i = 0; i < 10; i++) {
						Thread.currentThread().wait();
						woken.release();
					}
				}
			});
			Thread main = Thread.currentThread();
			app.start();
			App.thread("notifier", true, () -> {
				main.join();
				for (int i = 0; i < 10; i++) {
					Thread.sleep(100); // So that whoever else waits there has arrived.
					App.awaitCall(waiter, "wait");
					synchronized (waiter) {
						waiter.notify();
					}
					if (!woken.tryAcquire(5, TimeUnit.SECONDS)) {
						System.exit(9);
					}
				}
			});
		});
		child.endsWith(0);
	}

	@Test
	void nothingOfARejectedTaskIsKept() throws Exception {
		jvmOptions("-XX:+ExitOnOutOfMemoryError");
		ChildJvm child = run((app) -> {
			Executor executor = app.bean("limited", SimpleAsyncTaskExecutor.class, () -> {
				SimpleAsyncTaskExecutor limited = new SimpleAsyncTaskExecutor();
				limited.setConcurrencyLimit(1);
				limited.setRejectTasksWhenLimitReached(true);
				return limited;
			}).start().getBean("limited", Executor.class);
			CompletableFuture<String> done = new CompletableFuture<>();
			executor.execute(done::join);
			int rejected = 0;
			for (int i = 0; i < 1000; i++) {
				byte[] payload = new byte[1 << 20];
				try {
					executor.execute(() -> say(payload.length));
				}
				catch (TaskRejectedException ex) {
					rejected++;
				}
			}
			say(rejected);
			done.complete("");
		});
		child.endsWith(0, "1000");
	}

	@Test
	@Tag("java25")
	void withItsPackageOpenedAThreadPerTaskExecutorKeepsItsMetricsAndIsAwaited() throws Exception {
		virtualThreads(true);
		use(Part.ACTUATOR);
		jvmOptions("--add-opens=java.base/java.util.concurrent=ALL-UNNAMED");
		ChildJvm child = run((app) -> app.bean("tasks", ExecutorService.class, TestExecutors::threadPerTask)
			.hook("hook")
			.serveAndThen(() -> {
				ExecutorService tasks = app.context().getBean("tasks", ExecutorService.class);

				tasks.execute(((App.Action) () -> {
					app.outlastTheDrain();
					say("task");
				})::runUnchecked);
				say(Meters.activeTasksOf(tasks));
			}));
		child.awaitReady().signal("TERM");
		child.endsWith(143, "1.0", "task", "hook");
		assertThat(child.output()).doesNotContain("WARN");
	}

	private static final class Meters {

		static double activeTasksOf(ExecutorService executor) {
			SimpleMeterRegistry meters = new SimpleMeterRegistry();
			new ExecutorServiceMetrics(executor, "tasks", List.of()).bindTo(meters);
			return meters.get("executor.active").gauge().value();
		}

	}

}
