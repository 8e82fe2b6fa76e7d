package dev.atexit.process.work;

import java.io.FileDescriptor;
import java.io.FileOutputStream;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.Executor;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.ForkJoinPool;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.ThreadPoolExecutor;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;
import java.util.stream.IntStream;

import dev.atexit.process.App;
import dev.atexit.process.ChildJvm;
import dev.atexit.process.ChildJvmSupport;
import dev.atexit.process.Part;
import dev.atexit.process.TestExecutors;
import org.junit.jupiter.api.Assumptions;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.parallel.ResourceLock;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

import org.springframework.scheduling.TaskScheduler;
import org.springframework.scheduling.concurrent.SimpleAsyncTaskScheduler;

import static dev.atexit.process.App.say;
import static org.assertj.core.api.Assertions.assertThat;

/** Exits with very many threads or tasks, and with too few threads or no log. */
@Tag("slow")
@Tag("long")
class CrowdTests extends ChildJvmSupport {

	/** Only one test at a time may have so many threads. */
	private static final String THREADS = "threads";

	@ParameterizedTest
	@ResourceLock(THREADS)
	@CsvSource({ "3000,1", "1,1000" })
	void idleThreadsAreNeitherAwaitedNorNamed(int size, int pools) throws Exception {
		ChildJvm child = run((app) -> app.serveAndThen(() -> IntStream.range(0, pools)
			.forEach((i) -> ((ThreadPoolExecutor) Executors.newFixedThreadPool(size)).prestartAllCoreThreads())));
		child.awaitReady().signal("TERM");
		child.endsWith(143);
		assertThat(child.output()).contains("a clean exit");
		System.out.println(size * pools + " idle threads:" + child.exitTime());
	}

	@ParameterizedTest
	@CsvSource({ "jdk,latch,70", "jdk,queue,143", "spring,queue,143", "spring,latch,70" })
	void aHundredThousandWaitingTasksCostTheirWaitAtMost(String executor, String wait, int status) throws Exception {
		virtualThreads(true);
		jvmOptions("-Xmx1g");
		ChildJvm child = run((app) -> {
			CountDownLatch destroyed = new CountDownLatch(1);
			BlockingQueue<String> queue = new LinkedBlockingQueue<>();
			App.Action task = wait.equals("latch") ? destroyed::await : () -> queue.take();
			(executor.equals("jdk") ? app.bean("tasks", ExecutorService.class, TestExecutors::threadPerTask) : app)
				.hook("hook")
				.onDestroy(() -> {
					destroyed.countDown();
					queue.addAll(Collections.nCopies(100_000, "stop"));
				})
				.serveAndThen(() -> {
					Executor tasks = app.context()
						.getBean(executor.equals("jdk") ? "tasks" : "applicationTaskExecutor", Executor.class);
					IntStream.range(0, 100_000).forEach((i) -> tasks.execute(task::runUnchecked));
				});
		});
		child.awaitReady().signal("TERM");
		child.endsWith(status, "hook");
		System.out.println("100,000 tasks: " + executor + " " + wait + child.exitTime());
	}

	@ParameterizedTest
	@CsvSource({ "3,false", "5,false", "4,true", "9,false" })
	void withFewThreadsLeftTheDestroyMethodsStillRun(int spare, boolean hook) throws Exception {
		// Each thread takes so much of a limited address space that only a few fit.
		launchWith("prlimit");
		launchWith("--as=" + (24L << 30));
		setVariable("MALLOC_ARENA_MAX", "1");
		jvmOptions("-Xss512m", "-XX:+UseSerialGC", "-Xlog:os+thread=off");
		ChildJvm child = run((app) -> (hook ? app.hook("hook") : app).onDestroy(() -> say("destroyed"))
			.serveAndThen(() -> leaveRoomFor(spare)));
		child.awaitReady().signal("TERM");
		child.endsWith(hook ? 70 : 143, "destroyed");
		assertThat(child.output()).contains((spare < 6) ? "too few threads" : "a clean exit");
	}

	private static void leaveRoomFor(int spare) throws InterruptedException {
		List<Thread> threads = new ArrayList<>();
		try {
			while (threads.size() < 100) {
				Thread thread = new Thread(LockSupport::park);
				thread.setDaemon(true);
				thread.start();
				threads.add(thread);
			}
			say("there is no limit");
		}
		catch (OutOfMemoryError ex) {
			for (Thread thread : threads.subList(0, spare)) {
				LockSupport.unpark(thread);
				thread.join();
			}
		}
	}

	@ParameterizedTest
	@ValueSource(booleans = { false, true })
	void aFullPipeThatOnlyTheStarterWritesToKeepsTheExitCode(boolean log4j2) throws Exception {
		use(log4j2 ? new Part[] { Part.LOG4J2 } : new Part[0]);
		leaveOutputUnread();
		set("atexit.loops=" + CrowdTests.class.getName()); // For the thread that fills
															// the pipe.
		ChildJvm child = run((app) -> app.onDestroy(() -> say("destroyed")).serveAndThen(() -> {
			FileOutputStream out = new FileOutputStream(FileDescriptor.out);
			App.awaitCall(App.thread("filler", true, () -> out.write(new byte[1 << 20])), "writeBytes");
		})).awaitReady();
		long signalled = System.nanoTime();
		child.signal("TERM").endsWith(143, "destroyed");
		System.out.println("a full pipe: took " + (System.nanoTime() - signalled) / 1_000_000 + " ms");
	}

	@Test
	void aRunWithAFixedDelayThatCallsSystemExitIsNotAwaited() throws Exception {
		set("spring.lifecycle.timeout-per-shutdown-phase=1h");
		ChildJvm child = run(
				(app) -> app.bean("taskScheduler", SimpleAsyncTaskScheduler.class, SimpleAsyncTaskScheduler::new)
					.hook("hook")
					.start()
					.getBean(TaskScheduler.class)
					.scheduleWithFixedDelay(() -> System.exit(7), Duration.ofDays(1)));
		child.endsWith(7, "hook");
	}

	@Test
	@Tag("java25")
	void ofAPeriodicTaskOnAForkJoinPoolOnlyTheRunUnderWayIsAwaited() throws Exception {
		Assumptions.assumeTrue(ForkJoinPool.commonPool() instanceof ScheduledExecutorService);
		set("atexit.background-wait=1h");
		ChildJvm child = run((app) -> app.hook("hook").runner(() -> {
			ScheduledExecutorService pool = (ScheduledExecutorService) new ForkJoinPool(2);
			pool.scheduleWithFixedDelay(((App.Action) () -> Thread.sleep(100))::runUnchecked, 0, 30,
					TimeUnit.MILLISECONDS);
			pool.scheduleAtFixedRate(((App.Action) () -> {
				app.outlastTheDrain();
				say("run");
			})::runUnchecked, 0, 1, TimeUnit.DAYS);
		}).serveAndThen(Thread::yield));
		child.awaitReady().signal("TERM");
		child.endsWith(143, "run", "hook");
	}

}
