package dev.atexit.internal.source.tasks;

import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.Executor;
import java.util.concurrent.ThreadPoolExecutor;

import dev.atexit.internal.work.WorkControl;
import dev.atexit.internal.work.WorkInFlight;
import dev.atexit.internal.work.WorkItem;
import dev.atexit.internal.work.WorkKind;
import dev.atexit.internal.work.WorkSnapshot;
import dev.atexit.internal.work.WorkSource;

import org.springframework.aop.scope.ScopedObject;
import org.springframework.beans.factory.SmartInitializingSingleton;
import org.springframework.beans.factory.config.BeanPostProcessor;
import org.springframework.beans.factory.config.ConfigurableListableBeanFactory;
import org.springframework.core.PriorityOrdered;
import org.springframework.core.task.SimpleAsyncTaskExecutor;
import org.springframework.scheduling.annotation.ScheduledAnnotationBeanPostProcessor;
import org.springframework.scheduling.concurrent.ExecutorConfigurationSupport;
import org.springframework.scheduling.config.OneTimeTask;
import org.springframework.scheduling.config.ScheduledTaskHolder;

/** Makes each executor and scheduler bean known to the exit. */
public final class ExecutorTracking implements BeanPostProcessor, PriorityOrdered, SmartInitializingSingleton {

	private final List<SimpleTasks> decorated = new CopyOnWriteArrayList<>();

	private final ConfigurableListableBeanFactory beans;

	private final WorkInFlight work;

	private final OtherExecutors others;

	public ExecutorTracking(ConfigurableListableBeanFactory beans, WorkInFlight work) {
		this.beans = beans;
		this.work = work;
		this.others = new OtherExecutors(work);
	}

	@Override
	public Object postProcessAfterInitialization(Object bean, String name) {
		// Behind a scope's proxy there is no executor, except on the scope's threads.
		if (!this.beans.containsBeanDefinition(name) || bean instanceof ScopedObject) {
			return bean;
		}
		try {
			if (addSpringsOwn(bean, name)) {
				this.others.markTracked(bean);
			}
			else if (bean instanceof Executor executor) {
				return this.others.track(name, executor);
			}
		}
		catch (RuntimeException | LinkageError ex) {
			// A mock, or a subclass that has no thread pool.
			this.work.cannotWatch(name);
		}
		return bean;
	}

	private boolean addSpringsOwn(Object bean, String name) {
		if (bean instanceof ExecutorConfigurationSupport spring && bean instanceof Executor
				&& OtherExecutors.poolOf(bean) instanceof ThreadPoolExecutor pool) {
			this.others.markTracked(pool);
			this.work.add(name, WorkKind.TASK,
					new PoolTasks(name, spring, pool, this.beans.getMergedBeanDefinition(name).isSingleton()));
			return true;
		}
		if (bean instanceof SimpleAsyncTaskExecutor executor) {
			SimpleTasks tasks = SimpleTasks.addTo(this.work, name, executor);
			if (this.beans.getMergedBeanDefinition(name).isSingleton()) {
				this.decorated.add(tasks);
			}
			return true;
		}
		// The first check avoids loading the second class in an application that has no
		// schedules.
		if (bean instanceof ScheduledTaskHolder && bean instanceof ScheduledAnnotationBeanPostProcessor methods) {
			this.work.add(name, WorkKind.LOOP, new ScheduledMethods(methods));
		}
		return false;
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
	private record ScheduledMethods(ScheduledTaskHolder holder) implements WorkSource, WorkControl {

		@Override
		public List<WorkItem> items(WorkSnapshot snapshot) {
			return List.of();
		}

		@Override
		public void endSchedules() {
			this.holder.getScheduledTasks()
				.stream()
				.filter((scheduled) -> !(scheduled.getTask() instanceof OneTimeTask))
				.forEach((scheduled) -> scheduled.cancel(false));
		}

	}

}
