package dev.atexit.internal.tasks;

import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.ExecutorService;

import dev.atexit.internal.jvm.JdkInternals;
import dev.atexit.internal.work.Cue;
import dev.atexit.internal.work.Look;
import dev.atexit.internal.work.WorkInFlight;
import dev.atexit.internal.work.WorkItem;
import dev.atexit.internal.work.WorkSource;

import org.springframework.aop.scope.ScopedObject;
import org.springframework.beans.factory.SmartInitializingSingleton;
import org.springframework.beans.factory.config.BeanPostProcessor;
import org.springframework.beans.factory.config.ConfigurableListableBeanFactory;
import org.springframework.core.PriorityOrdered;
import org.springframework.core.task.SimpleAsyncTaskExecutor;
import org.springframework.scheduling.annotation.ScheduledAnnotationBeanPostProcessor;
import org.springframework.scheduling.concurrent.ThreadPoolTaskExecutor;
import org.springframework.scheduling.concurrent.ThreadPoolTaskScheduler;
import org.springframework.scheduling.config.OneTimeTask;
import org.springframework.scheduling.config.ScheduledTaskHolder;

/** Makes each executor and scheduler bean known to the exit. */
public final class ExecutorTracking implements BeanPostProcessor, PriorityOrdered, SmartInitializingSingleton {

	private final List<SimpleTasks> decorated = new CopyOnWriteArrayList<>();

	private final ConfigurableListableBeanFactory beans;

	private final WorkInFlight work;

	public ExecutorTracking(ConfigurableListableBeanFactory beans, WorkInFlight work) {
		this.beans = beans;
		this.work = work;
	}

	@Override
	public Object postProcessAfterInitialization(Object bean, String name) {
		if (!this.beans.containsBeanDefinition(name)) {
			return bean;
		}
		if (bean instanceof ExecutorService executor && JdkInternals.startsAThreadPerTask(executor)) {
			return new AnnouncingExecutor(executor, this.work.otherThreads());
		}
		try {
			// Behind a scope's proxy there is no executor, except on the scope's threads.
			if (!(bean instanceof ScopedObject)) {
				sourceOf(bean, name).ifPresent((source) -> this.work.add(name, source));
			}
		}
		catch (RuntimeException ex) {
			// A mock, or a subclass that has no thread pool.
		}
		return bean;
	}

	private Optional<WorkSource> sourceOf(Object bean, String name) {
		if (bean instanceof ThreadPoolTaskExecutor executor) {
			return Optional.of(new PoolTasks(name, executor, executor.getThreadPoolExecutor()));
		}
		if (bean instanceof ThreadPoolTaskScheduler scheduler) {
			return Optional.of(new PoolTasks(name, scheduler, scheduler.getScheduledThreadPoolExecutor()));
		}
		if (bean instanceof SimpleAsyncTaskExecutor executor) {
			SimpleTasks tasks = new SimpleTasks(name, executor, this.work);
			tasks.decorate();
			if (this.beans.getMergedBeanDefinition(name).isSingleton()) {
				this.decorated.add(tasks);
			}
			return Optional.of(tasks);
		}
		// The first test spares an application without schedules the second class.
		return (bean instanceof ScheduledTaskHolder && bean instanceof ScheduledAnnotationBeanPostProcessor methods)
				? Optional.of(new ScheduledMethods(methods)) : Optional.empty();
	}

	/** A later post-processor may have set a decorator of its own. */
	@Override
	public void afterSingletonsInstantiated() {
		this.decorated.forEach(SimpleTasks::decorate);
	}

	@Override
	public int getOrder() {
		return LOWEST_PRECEDENCE;
	}

	/** Ends the schedules of {@code @Scheduled}. The runs are a scheduler's work. */
	private record ScheduledMethods(ScheduledTaskHolder holder) implements WorkSource {

		@Override
		public List<WorkItem> items(Look look) {
			return List.of();
		}

		@Override
		public void exiting(Set<Cue> cues) {
			if (cues.contains(Cue.HOOKS_FOLLOW)) {
				this.holder.getScheduledTasks()
					.stream()
					.filter((scheduled) -> !(scheduled.getTask() instanceof OneTimeTask))
					.forEach((scheduled) -> scheduled.cancel(false));
			}
		}

	}

}
