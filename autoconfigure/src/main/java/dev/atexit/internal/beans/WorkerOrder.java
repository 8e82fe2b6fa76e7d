package dev.atexit.internal.beans;

import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.function.Predicate;
import java.util.stream.Collectors;
import java.util.stream.Stream;

import dev.atexit.ExitPhase;
import dev.atexit.internal.context.TimedLifecycleProcessor;
import dev.atexit.internal.support.Text;
import dev.atexit.internal.workers.RegisteredWorker;
import org.jspecify.annotations.Nullable;

import org.springframework.beans.factory.config.ConfigurableListableBeanFactory;
import org.springframework.context.Lifecycle;
import org.springframework.context.Phased;
import org.springframework.context.SmartLifecycle;

/**
 * Looks at when the beans stop that the workers depend on.
 *
 * @param goesOnTakingTasks tells whether a bean is an executor that does so after its
 * stop
 */
record WorkerOrder(ConfigurableListableBeanFactory beans, List<RegisteredWorker> workers,
		Predicate<Object> goesOnTakingTasks) {

	/**
	 * The early workers stop in the highest phase, which the application's own beans have
	 * by default. Within one phase, Spring stops a bean's dependents before it.
	 */
	void stopEarlyWorkersFirst() {
		workersIn(ExitPhase.BEFORE_DRAIN).flatMap((worker) -> worker.dependencies.stream())
			.filter((name) -> this.beans.getSingleton(name) instanceof SmartLifecycle bean
					&& bean.getPhase() == SmartLifecycle.DEFAULT_PHASE)
			.forEach((name) -> this.beans.registerDependentBean(name, WorkerLifecycle.EARLY_BEAN_NAME));
	}

	/** Names each default worker that would outlive what it depends on. */
	List<String> warnings() {
		Set<String> early = workersIn(ExitPhase.BEFORE_DRAIN).map((worker) -> worker.name).collect(Collectors.toSet());
		List<String> warnings = new ArrayList<>();
		workersIn(ExitPhase.AFTER_DRAIN).forEach((worker) -> {
			List<String> stopped = worker.dependencies.stream()
				.filter((name) -> early.contains(name) || isStoppedByTheDrain(this.beans.getSingleton(name)))
				.sorted()
				.map((name) -> "'" + name + "'")
				.toList();
			if (!stopped.isEmpty()) {
				warnings.add("The worker '" + worker.name + "' depends on " + Text.list(stopped)
						+ ", which an exit stops before it. If it needs that to its end, return BEFORE_DRAIN from its stopPhase()");
			}
		});
		return warnings;
	}

	private boolean isStoppedByTheDrain(@Nullable Object bean) {
		return bean instanceof Lifecycle && bean instanceof Phased phased
				&& phased.getPhase() > TimedLifecycleProcessor.END_OF_DRAIN && !this.goesOnTakingTasks.test(bean);
	}

	private Stream<RegisteredWorker> workersIn(ExitPhase phase) {
		return this.workers.stream().filter((worker) -> worker.phase == phase);
	}

}
