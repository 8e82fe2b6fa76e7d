package dev.atexit.internal.tasks;

import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ThreadPoolExecutor;

import dev.atexit.internal.context.SpringTaskInternals;
import dev.atexit.internal.support.Nanos;
import dev.atexit.internal.support.ThreadStack;
import dev.atexit.internal.work.PoolThreads;
import dev.atexit.internal.work.ShutdownPolicy;
import dev.atexit.internal.work.TaskThreads;
import dev.atexit.internal.work.WorkInFlight;
import dev.atexit.internal.work.WorkItem;
import dev.atexit.internal.work.WorkSnapshot;
import org.jspecify.annotations.Nullable;

import org.springframework.core.task.SimpleAsyncTaskExecutor;
import org.springframework.core.task.TaskDecorator;
import org.springframework.scheduling.TaskScheduler;

/**
 * The tasks of a {@link SimpleAsyncTaskExecutor} or its scheduler, as Boot uses them for
 * virtual threads.
 */
final class SimpleTasks extends TaskThreads {

	private final SimpleAsyncTaskExecutor bean;

	/** A scheduler's pool for the tasks with a fixed delay, with its thread. */
	private final Map<ThreadPoolExecutor, PoolThreads> fixedDelays = new HashMap<>();

	private @Nullable TaskDecorator decorator;

	SimpleTasks(String name, SimpleAsyncTaskExecutor bean, WorkInFlight work) {
		super(name, work);
		this.bean = bean;
		SpringTaskInternals.poolsOf(bean)
			.stream()
			.limit(1)
			.forEach((pool) -> this.fixedDelays.put(pool, PoolThreads.of(pool, List.of())));
	}

	/** Spring 6.2 does not decorate a task with a fixed delay, so its thread is added. */
	@Override
	public List<WorkItem> items(WorkSnapshot snapshot) {
		List<WorkItem> items = new ArrayList<>(super.items(snapshot));
		this.fixedDelays.forEach((pool, threads) -> threads.alive()
			.stream()
			.filter((thread) -> pool.getActiveCount() > 0 && items.stream().noneMatch((item) -> item.thread() == thread)
					&& snapshot.activityOf(thread).isInApplication())
			.forEach((thread) -> items.add(new WorkItem(thread, "a task of '" + this.name + "'", thread,
					WorkItem.Role.SCHEDULER_TASK, Nanos.NEVER, false))));
		return items;
	}

	/**
	 * Installs a task decorator that tracks each task, around the user's own decorator,
	 * unless it is installed already.
	 */
	void decorate() {
		TaskDecorator users = SpringTaskInternals.taskDecorator(this.bean);
		if (users != null && users != this.decorator) {
			TaskDecorator around = (task) -> track(users.decorate(task), roleOfNewTask());
			this.decorator = around;
			this.bean.setTaskDecorator(around);
		}
	}

	private WorkItem.Role roleOfNewTask() {
		return !(this.bean instanceof TaskScheduler) ? WorkItem.Role.TASK : SpringTaskInternals.isCalledByASchedule()
				? WorkItem.Role.SCHEDULED_RUN : WorkItem.Role.SCHEDULER_TASK;
	}

	@Override
	public ShutdownPolicy policy() {
		return SpringTaskInternals.policyOf(this.bean);
	}

	/** With no period, a scheduler interrupts only the pool of its fixed delays. */
	@Override
	public boolean interrupts(Thread thread) {
		return !policy().period().isZero() || ThreadStack.of(thread).isIn(List.of(ThreadPoolExecutor.class.getName()));
	}

	@Override
	public void shortenPeriod(Duration left) {
		SpringTaskInternals.setPeriod(this.bean, left);
	}

}
