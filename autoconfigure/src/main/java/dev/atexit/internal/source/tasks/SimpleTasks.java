package dev.atexit.internal.source.tasks;

import java.time.Duration;
import java.util.List;

import dev.atexit.internal.work.LostTasks;
import dev.atexit.internal.work.ShutdownPolicy;
import dev.atexit.internal.work.WorkControl;
import dev.atexit.internal.work.WorkInFlight;
import dev.atexit.internal.work.WorkKind;
import org.jspecify.annotations.Nullable;

import org.springframework.core.task.SimpleAsyncTaskExecutor;
import org.springframework.core.task.TaskDecorator;
import org.springframework.scheduling.TaskScheduler;

/**
 * The tasks of a {@link SimpleAsyncTaskExecutor} or its scheduler, as Boot uses them for
 * virtual threads. The scheduler runs its tasks with a fixed delay on a pool, which is a
 * source of its own.
 */
final class SimpleTasks extends TaskThreads implements WorkControl {

	private final String name;

	private final SimpleAsyncTaskExecutor bean;

	private @Nullable TaskDecorator decorator;

	private SimpleTasks(String name, SimpleAsyncTaskExecutor bean) {
		super(name);
		this.name = name;
		this.bean = bean;
	}

	static SimpleTasks addTo(WorkInFlight work, String name, SimpleAsyncTaskExecutor bean) {
		SpringTaskInternals.poolsOf(bean)
			.stream()
			.limit(1)
			.forEach((fixedDelays) -> work.add(name, WorkKind.TASK, new PoolWork(name, fixedDelays, List.of()) {
				@Override
				public ShutdownPolicy policy() {
					return new ShutdownPolicy(ShutdownPolicy.Ending.INTERRUPTS_FIRST, Duration.ZERO, "", true);
				}
			}));
		SimpleTasks tasks = new SimpleTasks(name, bean);
		tasks.decorate();
		work.add(name, WorkKind.TASK, tasks);
		return tasks;
	}

	/**
	 * Installs a task decorator that tracks each task, around the user's own decorator,
	 * unless it is installed already.
	 */
	void decorate() {
		TaskDecorator users = SpringTaskInternals.taskDecorator(this.bean);
		if (users != null && users != this.decorator) {
			TaskDecorator around = (task) -> track(users.decorate(task));
			this.decorator = around;
			this.bean.setTaskDecorator(around);
		}
	}

	private Runnable track(Runnable task) {
		if (!(this.bean instanceof TaskScheduler)) {
			return track(task, WorkKind.TASK);
		}
		return SpringTaskInternals.isCalledForAFixedDelay() ? task
				: track(task, SpringTaskInternals.isCalledByASchedule() ? WorkKind.KNOWN_WORK : WorkKind.TASK);
	}

	@Override
	boolean mayReject() {
		return this.bean.isThrottleActive();
	}

	@Override
	public void countRefusals(LostTasks lost) {
		SpringTaskInternals.poolsOf(this.bean)
			.stream()
			.skip(1)
			.forEach((pool) -> Refusals.count(this.name, pool, lost));
	}

	@Override
	public long notDue() {
		return SpringTaskInternals.poolsOf(this.bean).stream().skip(1).mapToLong(PoolQueue::notDue).sum();
	}

	@Override
	public ShutdownPolicy policy() {
		return SpringTaskInternals.policyOf(this.bean);
	}

}
