package dev.atexit.internal.beans;

import java.lang.reflect.AnnotatedElement;
import java.lang.reflect.Method;
import java.time.Duration;
import java.util.Collections;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Predicate;
import java.util.stream.Collectors;
import java.util.stream.Stream;

import dev.atexit.ExitPhase;
import dev.atexit.StopSignal;
import dev.atexit.Worker;
import dev.atexit.internal.context.StartUp;
import dev.atexit.internal.support.SetupException;
import dev.atexit.internal.support.Text;
import dev.atexit.internal.support.Threads;
import dev.atexit.internal.support.Waits;
import dev.atexit.internal.work.WaitSettings;
import dev.atexit.internal.workers.WorkerRegistry;
import org.apache.commons.logging.Log;
import org.apache.commons.logging.LogFactory;

import org.springframework.aop.framework.AopProxyUtils;
import org.springframework.aop.scope.ScopedProxyUtils;
import org.springframework.beans.factory.BeanFactoryUtils;
import org.springframework.beans.factory.SmartInitializingSingleton;
import org.springframework.beans.factory.config.ConfigurableListableBeanFactory;
import org.springframework.boot.context.event.ApplicationStartedEvent;
import org.springframework.boot.context.properties.bind.Binder;
import org.springframework.context.ApplicationEvent;
import org.springframework.context.ConfigurableApplicationContext;
import org.springframework.context.event.ContextClosedEvent;
import org.springframework.context.event.ContextRefreshedEvent;
import org.springframework.context.event.SmartApplicationListener;
import org.springframework.core.annotation.MergedAnnotations;
import org.springframework.scheduling.annotation.Async;
import org.springframework.util.ClassUtils;

/**
 * Finds and checks the {@link Worker} beans, and follows the context's start and close.
 */
public final class WorkerBeans implements SmartInitializingSingleton, SmartApplicationListener {

	private static final Log logger = LogFactory.getLog("dev.atexit");

	/** The annotations that {@code run} cannot have, and the reason for each. */
	private static final Map<String, String> FORBIDDEN = Map.of(Async.class.getName(),
			"it would return at once, and nothing would wait for the loop",
			"org.springframework.transaction.annotation.Transactional", "all its items would share one transaction",
			"jakarta.transaction.Transactional", "all its items would share one transaction");

	private final ConfigurableApplicationContext context;

	private final ConfigurableListableBeanFactory beans;

	private final WorkerRegistry registry;

	private final WorkerRegistry.Listener failures;

	private final Predicate<Object> goesOnTakingTasks;

	private volatile boolean refreshed;

	public WorkerBeans(ConfigurableApplicationContext context, WorkerRegistry registry,
			WorkerRegistry.Listener failures, Predicate<Object> goesOnTakingTasks) {
		this.goesOnTakingTasks = goesOnTakingTasks;
		this.context = context;
		this.beans = context.getBeanFactory();
		this.registry = registry;
		this.failures = failures;
	}

	/**
	 * Returns the instance for a context without an exit, which a worker's failure
	 * closes.
	 */
	public static WorkerBeans withoutAnExit(ConfigurableApplicationContext context,
			Predicate<Object> goesOnTakingTasks) {
		return new WorkerBeans(context, new WorkerRegistry(null, context.getClassLoader()),
				(worker, failure, wasGivenUp) -> {
					if (!wasGivenUp && !context.isClosed()) {
						// The close waits for the workers, so it cannot run on the thread
						// of one.
						Thread closer = Threads.create("atexit-close", context::close);
						closer.setContextClassLoader(context.getClassLoader());
						closer.start();
					}
					logger.warn(Text.line("An exception has ended " + worker), failure);
				}, goesOnTakingTasks);
	}

	@Override
	public void afterSingletonsInstantiated() {
		Map<String, Worker> workers = new LinkedHashMap<>();
		for (String name : this.beans.getBeanNamesForType(Worker.class, true, false)) {
			if (this.beans.isSingleton(name)
					&& !this.beans.containsBeanDefinition(ScopedProxyUtils.getTargetBeanName(name))) {
				// A @Bean method may return null.
				if (this.beans.getBean(name) instanceof Worker worker) {
					workers.put(name, worker);
				}
			}
			else if (!ScopedProxyUtils.isScopedTarget(name)) {
				logger.warn(Text.line("The worker '" + name + "' is not a singleton, so it does not run"));
			}
		}
		workers.forEach((name, worker) -> {
			check(name, worker);
			Set<String> dependencies = new HashSet<>();
			addDependencies(BeanFactoryUtils.transformedBeanName(name), dependencies);
			this.registry.add(name, worker, dependencies, this.failures);
		});
		WorkerOrder order = new WorkerOrder(this.beans, this.registry.all(), this.goesOnTakingTasks);
		order.stopEarlyWorkersFirst();
		order.warnings().forEach((warning) -> logger.warn(Text.line(warning)));
	}

	private static void check(String name, Worker worker) {
		Class<?> type = AopProxyUtils.ultimateTargetClass(worker);
		Method run = ClassUtils.getMostSpecificMethod(ClassUtils.getMethod(Worker.class, "run", StopSignal.class),
				type);
		FORBIDDEN.forEach((annotation, reason) -> {
			if (Stream.<AnnotatedElement>of(run, run.getDeclaringClass())
				.anyMatch((element) -> MergedAnnotations.from(element, MergedAnnotations.SearchStrategy.TYPE_HIERARCHY)
					.isPresent(annotation))) {
				throw new SetupException(
						"The method run of the worker '" + name + "' is @" + ClassUtils.getShortName(annotation)
								+ ", so " + reason + ".",
						"Move the annotation to a method of another bean, and call that for each item.");
			}
		});
	}

	private void addDependencies(String name, Set<String> found) {
		for (String dependency : this.beans.getDependenciesForBean(name)) {
			if (found.add(dependency)) {
				addDependencies(dependency, found);
			}
		}
	}

	@Override
	public void onApplicationEvent(ApplicationEvent event) {
		// Only Boot tells when all the listeners of the refresh have succeeded.
		if ((event instanceof ApplicationStartedEvent started && started.getApplicationContext() == this.context)
				|| (event instanceof ContextRefreshedEvent && event.getSource() == this.context
						&& !StartUp.isBySpringApplication(this.beans))) {
			this.refreshed = true;
			if (!this.registry.all().isEmpty()) {
				logger.info(Text.line("Starting the workers " + this.registry.all()
					.stream()
					.map((worker) -> "'" + worker.name + "'")
					.collect(Collectors.joining(", "))));
			}
			start();
		}
		else if (event instanceof ContextClosedEvent && event.getSource() == this.context) {
			this.registry.close();
			stop(ExitPhase.BEFORE_DRAIN);
		}
	}

	@Override
	public boolean supportsEventType(Class<? extends ApplicationEvent> type) {
		return type == ApplicationStartedEvent.class || type == ContextRefreshedEvent.class
				|| type == ContextClosedEvent.class;
	}

	@Override
	public boolean supportsAsyncExecution() {
		return false;
	}

	/** It comes right after the exit's own listener, and before any scheduler stops. */
	@Override
	public int getOrder() {
		return HIGHEST_PRECEDENCE + 1;
	}

	void start() {
		this.registry.lifecycleHasStarted();
		if (this.refreshed) {
			this.registry.start();
		}
	}

	boolean areRunningIn(ExitPhase phase) {
		return !this.registry.running(phase).isEmpty();
	}

	/** In an exit there is nothing left to do here, since it has stopped the workers. */
	void stop(ExitPhase phase) {
		if (areRunningIn(phase)) {
			Duration timeout = Binder.get(this.context.getEnvironment())
				.bind(WaitSettings.PHASE_TIMEOUT, Duration.class)
				.map((set) -> Collections.max(List.of(set, Waits.SHORT_WAIT)))
				.orElse(WaitSettings.SPRINGS_TIMEOUT);
			this.registry.stop(phase, timeout)
				.forEach((worker) -> logger.warn(Text.line("The context stops without " + worker
						+ ", which has not returned within " + WaitSettings.PHASE_TIMEOUT)));
		}
	}

}
