package dev.atexit.internal.context;

import java.util.ArrayList;
import java.util.Collections;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.Executor;
import java.util.stream.Collectors;
import java.util.stream.Stream;

import dev.atexit.internal.work.WorkInFlight;

import org.springframework.beans.factory.DisposableBean;
import org.springframework.beans.factory.config.ConfigurableListableBeanFactory;
import org.springframework.context.Lifecycle;
import org.springframework.scheduling.TaskScheduler;

/**
 * Finds the stops and destroy methods of the application's own classes that may run ahead
 * of the rest of Spring's close. It calls no code of the application's.
 */
public record ShutdownPlanner(ConfigurableListableBeanFactory beans, ShutdownBeans candidates,
		ApplicationCode application, BeanCalls calls, WorkInFlight work) {

	/**
	 * Finds what may run now.
	 * @param executors the beans that are running tasks
	 */
	Plan plan(Set<String> executors) {
		Map<String, ShutdownBeans.Entry> all = this.candidates.all();
		Set<String> staying = new HashSet<>();
		all.values()
			.stream()
			.filter((entry) -> !isOwn(entry))
			.forEach((entry) -> addWithDependencies(entry.name(), staying));
		return new Plan(
				all.values()
					.stream()
					.filter((entry) -> entry.bean() instanceof Lifecycle
							&& this.beans.containsBeanDefinition(entry.name()) && !staying.contains(entry.name())
							&& !this.calls.hasStopped(entry.name()))
					.map(ShutdownBeans.Entry::name)
					.collect(Collectors.toSet()),
				destructions(all, staying, executors),
				all.values().stream().filter((entry) -> executors.contains(entry.name())).toList());
	}

	/** The list ends with the last destroy method that may run. */
	private List<Destruction> destructions(Map<String, ShutdownBeans.Entry> all, Set<String> staying,
			Set<String> executors) {
		Map<String, DisposableBean> springs = SpringInternals.destructionsOf(this.beans);
		List<Destruction> found = new ArrayList<>();
		int end = 0;
		for (String name : orderOfDestruction(springs.keySet())) {
			if (executors.contains(name) && waitsForItsTasks(name)) {
				break;
			}
			ShutdownBeans.Entry entry = all.get(name);
			DisposableBean code = springs.get(name);
			boolean early = !staying.contains(name);
			if (code != null && entry != null && !entry.destroyMethods().isEmpty()) {
				if (!isAnExecutor(entry.bean())) {
					found.add(new Destruction(name, code, early));
				}
				end = early ? found.size() : end;
			}
			else if (code != null && early) {
				// It ends a bean's schedules, for example, before what they write to is
				// flushed.
				SpringInternals
					.postProcessingOf(name, code, (bean) -> this.application.includes(bean.getClass().getName()))
					.ifPresent((processing) -> found.add(new Destruction(name, processing, true)));
			}
		}
		return found.subList(0, end);
	}

	private static boolean isAnExecutor(Object bean) {
		return bean instanceof Executor || bean instanceof TaskScheduler;
	}

	/** A subclass that only inherits a library's destroy method is a library's bean. */
	private boolean isOwn(ShutdownBeans.Entry entry) {
		Object bean = entry.bean();
		return !isAnExecutor(bean) && Stream
			.concat(entry.destroyMethods().stream(), Stream.ofNullable((bean instanceof Lifecycle) ? "stop" : null))
			.map((method) -> ShutdownBeans.declaringClass(bean, method))
			.allMatch((type) -> type != null && this.application.includes(type));
	}

	private void addWithDependencies(String name, Set<String> found) {
		if (found.add(name)) {
			for (String dependency : this.beans.getDependenciesForBean(name)) {
				addWithDependencies(dependency, found);
			}
		}
	}

	private boolean waitsForItsTasks(String executor) {
		return this.work.sourceOf(executor).filter((source) -> !source.policy().period().isZero()).isPresent();
	}

	/**
	 * Spring destroys the newest bean first, but a bean's dependents before it, and its
	 * inner beans right after it.
	 */
	private List<String> orderOfDestruction(Set<String> oldestFirst) {
		List<String> newestFirst = new ArrayList<>(oldestFirst);
		Collections.reverse(newestFirst);
		List<String> order = new ArrayList<>();
		Set<String> seen = new HashSet<>();
		newestFirst.forEach((name) -> addAfterDependents(name, seen, order));
		return order;
	}

	private void addAfterDependents(String name, Set<String> seen, List<String> order) {
		if (seen.add(name)) {
			for (String dependent : this.beans.getDependentBeans(name)) {
				addAfterDependents(dependent, seen, order);
			}
			order.add(name);
			Stream.of(this.beans.getDependenciesForBean(name))
				.filter((dependency) -> !this.beans.containsBean(dependency))
				.forEach((inner) -> addAfterDependents(inner, seen, order));
		}
	}

	/**
	 * The shutdown code that may run now.
	 *
	 * @param destructions in Spring's order, apart from the executors
	 * @param executors the executors that are running tasks
	 */
	record Plan(Set<String> stops, List<Destruction> destructions, List<ShutdownBeans.Entry> executors) {

		boolean isEmpty() {
			return this.stops.isEmpty() && this.destructions.isEmpty();
		}

	}

	/**
	 * The destruction of one bean.
	 *
	 * @param early whether it is part of the shutdown code, and does not keep its usual
	 * place
	 */
	record Destruction(String bean, DisposableBean code, boolean early) {
	}

}
