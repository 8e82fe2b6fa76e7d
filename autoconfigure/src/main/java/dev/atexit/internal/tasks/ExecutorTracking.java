package dev.atexit.internal.tasks;

import java.util.List;
import java.util.Set;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.Executor;
import java.util.concurrent.ThreadPoolExecutor;

import dev.atexit.internal.context.SpringTaskInternals;
import dev.atexit.internal.work.ExitNotice;
import dev.atexit.internal.work.NoticeReceiver;
import dev.atexit.internal.work.WorkInFlight;
import dev.atexit.internal.work.WorkSource;
import org.jspecify.annotations.Nullable;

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

	private final Refusals refusals;

	private final OtherExecutors others;

	public ExecutorTracking(ConfigurableListableBeanFactory beans, WorkInFlight work) {
		this.beans = beans;
		this.work = work;
		this.refusals = new Refusals(work);
		this.others = new OtherExecutors(work, this.refusals);
		work.add("atExitRefusals", this.refusals);
	}

	@Override
	public Object postProcessAfterInitialization(Object bean, String name) {
		// Behind a scope's proxy there is no executor, except on the scope's threads.
		if (!this.beans.containsBeanDefinition(name) || bean instanceof ScopedObject) {
			return bean;
		}
		try {
			WorkSource source = sourceOf(bean, name);
			if (source != null) {
				this.work.add(name, source);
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

	private @Nullable WorkSource sourceOf(Object bean, String name) {
		if (bean instanceof ExecutorConfigurationSupport spring && bean instanceof Executor
				&& OtherExecutors.poolOf(bean) instanceof ThreadPoolExecutor pool) {
			this.refusals.watch(name, List.of(pool));
			this.others.markTracked(pool);
			return new PoolTasks(name, spring, pool);
		}
		if (bean instanceof SimpleAsyncTaskExecutor executor) {
			SimpleTasks tasks = new SimpleTasks(name, executor, this.work);
			tasks.decorate();
			this.refusals.watch(name, SpringTaskInternals.poolsOf(executor));
			if (this.beans.getMergedBeanDefinition(name).isSingleton()) {
				this.decorated.add(tasks);
			}
			return tasks;
		}
		// The first check avoids loading the second class in an application that has no
		// schedules.
		return (bean instanceof ScheduledTaskHolder && bean instanceof ScheduledAnnotationBeanPostProcessor methods)
				? new ScheduledMethods(methods) : null;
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
	private record ScheduledMethods(ScheduledTaskHolder holder) implements NoticeReceiver {

		@Override
		public void exiting(Set<ExitNotice> notices) {
			if (notices.contains(ExitNotice.HOOKS_FOLLOW)) {
				this.holder.getScheduledTasks()
					.stream()
					.filter((scheduled) -> !(scheduled.getTask() instanceof OneTimeTask))
					.forEach((scheduled) -> scheduled.cancel(false));
			}
		}

	}

}
