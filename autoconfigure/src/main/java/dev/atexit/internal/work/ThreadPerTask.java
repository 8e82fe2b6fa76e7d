package dev.atexit.internal.work;

import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicInteger;

import dev.atexit.internal.context.SpringInternals;
import dev.atexit.internal.exit.WorkItem;
import dev.atexit.internal.exit.WorkSource;
import dev.atexit.internal.support.Nanos;

import org.springframework.core.task.SimpleAsyncTaskExecutor;
import org.springframework.core.task.TaskDecorator;

/**
 * The tasks of a {@link SimpleAsyncTaskExecutor} or its scheduler, as Boot uses them for
 * virtual threads. They keep no list, so this goes around the user's own decorator.
 */
final class ThreadPerTask implements WorkSource {

	/** A task whose thread has not started by then is taken to have been rejected. */
	private static final Duration START_LIMIT = Duration.ofSeconds(1);

	private final Set<Thread> running = ConcurrentHashMap.newKeySet();

	private final AtomicInteger starting = new AtomicInteger();

	private final String name;

	private final SimpleAsyncTaskExecutor bean;

	private volatile long lastChange;

	private ThreadPerTask(String name, SimpleAsyncTaskExecutor bean) {
		this.name = name;
		this.bean = bean;
	}

	static Optional<WorkSource> track(String name, SimpleAsyncTaskExecutor bean) {
		TaskDecorator own = SpringInternals.taskDecorator(bean);
		if (own == null) {
			return Optional.empty();
		}
		ThreadPerTask tasks = new ThreadPerTask(name, bean);
		bean.setTaskDecorator((task) -> tasks.track(own.decorate(task)));
		return Optional.of(tasks);
	}

	/** A task with a fixed delay is decorated once, and runs many times. */
	private Runnable track(Runnable task) {
		AtomicBoolean started = new AtomicBoolean();
		this.lastChange = Nanos.now();
		this.starting.incrementAndGet();
		return () -> {
			this.running.add(Thread.currentThread());
			if (!started.getAndSet(true)) {
				this.starting.decrementAndGet();
			}
			try {
				task.run();
			}
			finally {
				this.lastChange = Nanos.now();
				this.running.remove(Thread.currentThread());
			}
		};
	}

	@Override
	public List<WorkItem> items() {
		boolean anyStarting = this.starting.get() > 0;
		List<WorkItem> items = new ArrayList<>();
		this.running.forEach((thread) -> items.add(new WorkItem("a task of '" + this.name + "'", thread)));
		if ((anyStarting || this.starting.get() > 0) && Nanos.now() < Nanos.plus(this.lastChange, START_LIMIT)) {
			items.add(new WorkItem("queued tasks of '" + this.name + "'", null));
		}
		return items;
	}

	@Override
	public Duration ownWait() {
		return SpringInternals.waitOnDestroy(this.bean);
	}

}
