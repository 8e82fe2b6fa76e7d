package dev.atexit.internal.source.tasks;

import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.ScheduledThreadPoolExecutor;
import java.util.concurrent.ThreadFactory;
import java.util.concurrent.ThreadPoolExecutor;
import java.util.concurrent.TimeUnit;
import java.util.stream.IntStream;

import dev.atexit.internal.work.NamedLoops;
import dev.atexit.internal.work.WorkInFlight;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

import org.springframework.beans.factory.support.DefaultListableBeanFactory;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.fail;

/** The count of the tasks that never ran, on the JDK's pools. */
class PoolQueueTests {

	private final WorkInFlight work = new WorkInFlight(
			new StackReader(new ApplicationCode(new DefaultListableBeanFactory()), NamedLoops.NONE),
			(what, failure) -> fail(what, failure));

	private final CompletableFuture<Boolean> goOn = new CompletableFuture<>();

	private final ThreadFactory slowToStart = (worker) -> new Thread(() -> {
		this.goOn.join();
		worker.run();
	});

	@ParameterizedTest
	@ValueSource(ints = { 0, 1, 2 })
	void aTaskWhoseThreadIsStillStartingIsNotCountedTwice(int threadsOfAScheduler) throws InterruptedException {
		ThreadPoolExecutor pool = (threadsOfAScheduler > 0)
				? new ScheduledThreadPoolExecutor(threadsOfAScheduler, this.slowToStart)
				: new ThreadPoolExecutor(0, 1, 1, TimeUnit.MINUTES, new LinkedBlockingQueue<>(), this.slowToStart);
		PoolQueue queue = new PoolQueue(pool, List.of());
		pool.execute(Thread::yield);
		pool.prestartAllCoreThreads();
		queue.remember(this.work::snapshot);
		pool.shutdown();
		this.goOn.complete(true);
		assertThat(pool.awaitTermination(1, TimeUnit.MINUTES)).isTrue();
		assertThat(pool.getCompletedTaskCount()).isOne();
		assertThat(queue.queued(this.work.snapshot()) + queue.vanished(this.work::snapshot)).isZero();
	}

	@Test
	void whatAShutdownTakesFromThatQueueIsCounted() throws InterruptedException {
		ThreadPoolExecutor pool = new ScheduledThreadPoolExecutor(2, this.slowToStart);
		PoolQueue queue = new PoolQueue(pool, List.of());
		IntStream.range(0, 3).forEach((i) -> pool.execute(Thread::yield));
		queue.remember(this.work::snapshot);
		assertThat(queue.queued(this.work.snapshot())).isEqualTo(3);
		pool.shutdownNow();
		this.goOn.complete(true);
		assertThat(pool.awaitTermination(1, TimeUnit.MINUTES)).isTrue();
		assertThat(queue.vanished(this.work::snapshot)).isEqualTo(3);
	}

}
