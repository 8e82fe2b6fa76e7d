package dev.atexit.internal.work;

import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.ScheduledThreadPoolExecutor;
import java.util.concurrent.ThreadFactory;
import java.util.concurrent.ThreadPoolExecutor;
import java.util.concurrent.TimeUnit;

import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

import static org.assertj.core.api.Assertions.assertThat;

/** The count of the tasks that never ran, on the JDK's pools. */
class TaskQueueTests {

	@ParameterizedTest
	@ValueSource(booleans = { false, true })
	void aTaskWhoseThreadIsStillStartingIsNotCountedTwice(boolean scheduler) throws InterruptedException {
		Thread closer = Thread.currentThread();
		ThreadFactory slowToStart = (worker) -> new Thread(() -> {
			while (closer.getState() != Thread.State.TIMED_WAITING) {
				Thread.yield();
			}
			worker.run();
		});
		ThreadPoolExecutor pool = scheduler ? new ScheduledThreadPoolExecutor(1, slowToStart)
				: new ThreadPoolExecutor(0, 1, 1, TimeUnit.MINUTES, new LinkedBlockingQueue<>(), slowToStart);
		TaskQueue queue = new TaskQueue(pool);
		queue.remember();
		pool.execute(Thread::yield);
		pool.shutdown();
		queue.remember();
		assertThat(pool.awaitTermination(1, TimeUnit.MINUTES)).isTrue();
		assertThat(pool.getCompletedTaskCount()).isOne();
		assertThat(queue.neverRan(true)).isZero();
	}

}
