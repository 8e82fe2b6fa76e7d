package dev.atexit.internal.tasks;

import java.time.Duration;
import java.util.List;
import java.util.concurrent.ThreadPoolExecutor;

import dev.atexit.internal.context.SpringInternals;
import dev.atexit.internal.support.ThreadStack;
import dev.atexit.internal.work.Policy;
import dev.atexit.internal.work.TaskThreads;
import dev.atexit.internal.work.WorkInFlight;
import org.jspecify.annotations.Nullable;

import org.springframework.core.task.SimpleAsyncTaskExecutor;
import org.springframework.core.task.TaskDecorator;

/**
 * The tasks of a {@link SimpleAsyncTaskExecutor} or its scheduler, as Boot uses them for
 * virtual threads.
 */
final class SimpleTasks extends TaskThreads {

	private final SimpleAsyncTaskExecutor bean;

	private @Nullable TaskDecorator decorator;

	SimpleTasks(String name, SimpleAsyncTaskExecutor bean, WorkInFlight work) {
		super(name, work);
		this.bean = bean;
	}

	/** Goes around the user's own decorator, unless it has done so. */
	void decorate() {
		TaskDecorator users = SpringInternals.taskDecorator(this.bean);
		if (users != null && users != this.decorator) {
			TaskDecorator around = (task) -> track(users.decorate(task));
			this.decorator = around;
			this.bean.setTaskDecorator(around);
		}
	}

	@Override
	public Policy policy() {
		return SpringInternals.policyOf(this.bean);
	}

	/** With no period, a scheduler interrupts only the pool of its fixed delays. */
	@Override
	public boolean interrupts(Thread thread) {
		return !policy().period().isZero() || ThreadStack.of(thread).isIn(List.of(ThreadPoolExecutor.class.getName()));
	}

	@Override
	public void shortenPeriod(Duration left) {
		SpringInternals.setPeriod(this.bean, left);
	}

}
