package dev.atexit.internal.work;

import java.util.List;
import java.util.Optional;

import dev.atexit.internal.exit.WorkInFlight;
import dev.atexit.internal.exit.WorkItem;
import dev.atexit.internal.exit.WorkSource;

import org.springframework.beans.factory.config.BeanPostProcessor;
import org.springframework.beans.factory.config.ConfigurableListableBeanFactory;
import org.springframework.core.PriorityOrdered;
import org.springframework.core.task.SimpleAsyncTaskExecutor;
import org.springframework.scheduling.annotation.ScheduledAnnotationBeanPostProcessor;
import org.springframework.scheduling.concurrent.ThreadPoolTaskExecutor;
import org.springframework.scheduling.concurrent.ThreadPoolTaskScheduler;
import org.springframework.scheduling.config.OneTimeTask;
import org.springframework.scheduling.config.ScheduledTaskHolder;

/** Makes each executor and scheduler bean of Spring's known to the exit. */
public final class ExecutorTracking implements BeanPostProcessor, PriorityOrdered {

	private final ConfigurableListableBeanFactory beans;

	private final WorkInFlight work;

	public ExecutorTracking(ConfigurableListableBeanFactory beans, WorkInFlight work) {
		this.beans = beans;
		this.work = work;
	}

	@Override
	public Object postProcessAfterInitialization(Object bean, String name) {
		if (this.beans.containsBeanDefinition(name)) {
			try {
				sourceOf(bean, name).ifPresent((source) -> this.work.add(name, source));
			}
			catch (RuntimeException ex) {
				// A mock, or a subclass that has no thread pool.
			}
		}
		return bean;
	}

	private static Optional<WorkSource> sourceOf(Object bean, String name) {
		if (bean instanceof ThreadPoolTaskExecutor executor) {
			return Optional.of(new PoolTasks(name, executor, executor.getThreadPoolExecutor()));
		}
		if (bean instanceof ThreadPoolTaskScheduler scheduler) {
			return Optional.of(new PoolTasks(name, scheduler, scheduler.getScheduledThreadPoolExecutor()));
		}
		if (bean instanceof SimpleAsyncTaskExecutor executor) {
			return ThreadPerTask.track(name, executor);
		}
		// The first test spares an application without schedules the second class.
		return (bean instanceof ScheduledTaskHolder && bean instanceof ScheduledAnnotationBeanPostProcessor methods)
				? Optional.of(new ScheduledMethods(methods)) : Optional.empty();
	}

	@Override
	public int getOrder() {
		return LOWEST_PRECEDENCE;
	}

	/** Ends the schedules of {@code @Scheduled}. The runs are a scheduler's work. */
	private record ScheduledMethods(ScheduledTaskHolder holder) implements WorkSource {

		@Override
		public List<WorkItem> items() {
			return List.of();
		}

		@Override
		public void stopPeriodicWork() {
			this.holder.getScheduledTasks()
				.stream()
				.filter((scheduled) -> !(scheduled.getTask() instanceof OneTimeTask))
				.forEach((scheduled) -> scheduled.cancel(false));
		}

	}

}
