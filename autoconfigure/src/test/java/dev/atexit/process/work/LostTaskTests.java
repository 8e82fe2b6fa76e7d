package dev.atexit.process.work;

import java.util.Collections;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.Executor;
import java.util.concurrent.ForkJoinPool;
import java.util.concurrent.ForkJoinTask;
import java.util.concurrent.RejectedExecutionHandler;
import java.util.concurrent.ThreadPoolExecutor;
import java.util.stream.IntStream;

import dev.atexit.internal.support.Nanos;
import dev.atexit.internal.support.Polling;
import dev.atexit.process.App;
import dev.atexit.process.ChildJvm;
import dev.atexit.process.ChildJvmSupport;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

import org.springframework.beans.BeanUtils;
import org.springframework.scheduling.concurrent.ThreadPoolTaskExecutor;

import static dev.atexit.process.App.say;
import static org.assertj.core.api.Assertions.assertThat;

/** Tasks that are lost where no queue of the usual kind shows them. */
@Tag("slow")
class LostTaskTests extends ChildJvmSupport {

	@ParameterizedTest
	@CsvSource({ "CallerRunsPolicy,true", "DiscardPolicy,true", "DiscardOldestPolicy,true", "own,false" })
	void aTaskThatAStoppedPoolDropsInSilenceIsCounted(String policy, boolean lost) throws Exception {
		ChildJvm child = run((app) -> {
			ThreadPoolTaskExecutor pool = new ThreadPoolTaskExecutor();
			pool.setStrictEarlyShutdown(true);
			pool.setRejectedExecutionHandler(lost
					? (RejectedExecutionHandler) BeanUtils
						.instantiateClass(Class.forName(ThreadPoolExecutor.class.getName() + "$" + policy))
					: new RunsItAnyway());
			app.bean("mails", ThreadPoolTaskExecutor.class, () -> pool).serveAndThen(() -> pool.submit(() -> {
				say("began");
				Polling.until(pool.getThreadPoolExecutor()::isShutdown, Nanos.NEVER);
				pool.execute(() -> say("sent"));
				return null;
			}));
		}).awaitReady().awaitSaid("began").signal("TERM");
		child.endsWith(143, lost ? new String[] { "began" } : new String[] { "began", "sent" });
		assertThat(child.output()).contains(lost ? "Not finished: 1 task that 'mails' refused" : "a clean exit");
	}

	@ParameterizedTest
	@ValueSource(booleans = { true, false })
	@Tag("long")
	void theSubtasksOfAFanOutAreFinished(boolean fromStart) throws Exception {
		set("atexit.background-wait=0s");
		ChildJvm child = run((app) -> fanOut(app, fromStart, () -> {
			app.outlastTheDrain();
			say("row");
		}));
		child.awaitReady().signal("TERM");
		child.endsWith(143, Collections.nCopies(10, "row").toArray(String[]::new));
		assertThat(child.output()).contains("a clean exit");
	}

	@Test
	void theSubtasksThatNeverRanAreCounted() throws Exception {
		set("spring.lifecycle.timeout-per-shutdown-phase=300ms");
		ChildJvm child = run((app) -> fanOut(app, false, () -> Thread.sleep(Long.MAX_VALUE)));
		child.awaitReady().signal("TERM");
		child.endsWith(70);
		assertThat(child.output()).contains("Cut off: 8 queued tasks of 'rows', which never ran");
	}

	@Test
	@Tag("long")
	void theSubtasksOfANamedLoopAreNeitherAwaitedNorCounted() throws Exception {
		set("atexit.background-wait=1h", "atexit.loops=" + LostTaskTests.class.getName() + ".fanOut");
		ChildJvm child = run((app) -> fanOut(app, true, () -> Thread.sleep(Long.MAX_VALUE)));
		child.awaitReady().signal("TERM");
		child.endsWith(143);
		assertThat(child.output()).contains("a clean exit");
	}

	/** Forks ten subtasks on a pool of two threads. */
	private static void fanOut(App app, boolean fromStart, App.Action subtask) throws Exception {
		ForkJoinPool pool = new ForkJoinPool(2);
		CountDownLatch busy = new CountDownLatch(2);
		App.Action fanOut = () -> {
			pool.execute(() -> IntStream.range(0, 10).forEach((i) -> ForkJoinTask.adapt(() -> {
				busy.countDown();
				subtask.runUnchecked();
			}).fork()));
			busy.await();
		};
		// Behind a wrapper it has no destroy method, which from Java 19 on would wait for
		// it.
		app.bean("rows", Executor.class, () -> new Wrapper(pool))
			.runner(fromStart ? fanOut : Thread::yield)
			.serveAndThen(fromStart ? Thread::yield : fanOut);
	}

	record Wrapper(Executor pool) implements Executor {

		@Override
		public void execute(Runnable task) {
			this.pool.execute(task);
		}

	}

	static class RunsItAnyway extends ThreadPoolExecutor.CallerRunsPolicy {

		@Override
		public void rejectedExecution(Runnable task, ThreadPoolExecutor pool) {
			task.run();
		}

	}

}
