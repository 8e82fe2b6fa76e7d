package dev.atexit.internal.context;

import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.OptionalInt;
import java.util.Set;
import java.util.concurrent.Executor;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;

import dev.atexit.internal.work.WorkInFlight;
import org.apache.commons.logging.LogFactory;

import org.springframework.beans.factory.config.ConfigurableListableBeanFactory;
import org.springframework.context.Lifecycle;
import org.springframework.context.Phased;
import org.springframework.scheduling.TaskScheduler;

/**
 * The stops and destroy methods of the application's own classes, which an exit can run
 * ahead of the rest of Spring's close. It touches no library's bean, and every bean stays
 * in the context, so a task that runs on still has its clients and its listeners.
 */
public record ShutdownCode(ConfigurableListableBeanFactory beans, ShutdownBeans candidates, ApplicationCode application,
		BeanCalls calls, WorkInFlight work, Duration phaseTimeout) {

	/**
	 * Finds what may run. It calls no code of the application's.
	 * @param executors the beans that are running tasks
	 */
	Plan plan(Set<String> executors) {
		Map<String, ShutdownBeans.Entry> all = this.candidates.all();
		Set<String> staying = new HashSet<>();
		all.values()
			.stream()
			.filter((entry) -> !isOwn(entry))
			.forEach((entry) -> addWithDependencies(entry.name(), staying));
		List<ShutdownBeans.Entry> inOrder = orderOfDestruction(all);
		return new Plan(
				inOrder.stream()
					.filter((entry) -> entry.bean() instanceof Lifecycle && !staying.contains(entry.name())
							&& !this.calls.hasStopped(entry.name()))
					.map(ShutdownBeans.Entry::name)
					.collect(Collectors.toSet()),
				inOrder.stream()
					.takeWhile((entry) -> !(executors.contains(entry.name()) && waitsForItsTasks(entry.name())))
					.filter((entry) -> !entry.destroyMethods().isEmpty() && !staying.contains(entry.name()))
					.toList(),
				inOrder.stream().filter((entry) -> executors.contains(entry.name())).toList());
	}

	/** A subclass that only inherits a library's destroy method is a library's bean. */
	private boolean isOwn(ShutdownBeans.Entry entry) {
		Object bean = entry.bean();
		return !(bean instanceof Executor || bean instanceof TaskScheduler) && Stream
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

	/** Spring destroys the newest bean first, but a bean's dependents before it. */
	private List<ShutdownBeans.Entry> orderOfDestruction(Map<String, ShutdownBeans.Entry> all) {
		List<String> newestFirst = new ArrayList<>(all.keySet());
		Collections.reverse(newestFirst);
		List<String> order = new ArrayList<>();
		Set<String> seen = new HashSet<>();
		newestFirst.forEach((name) -> addAfterDependents(name, seen, order));
		return order.stream().flatMap((name) -> Stream.ofNullable(all.get(name))).toList();
	}

	private void addAfterDependents(String name, Set<String> seen, List<String> order) {
		if (seen.add(name)) {
			for (String dependent : this.beans.getDependentBeans(name)) {
				addAfterDependents(dependent, seen, order);
			}
			order.add(name);
		}
	}

	/**
	 * Runs the planned shutdown code on the closing thread, and tells whether there was
	 * anything to run.
	 */
	boolean run(Plan plan) {
		// An executor that Spring has yet to stop waits for its tasks in that stop.
		OptionalInt waitingPhase = plan.executors()
			.stream()
			.filter((executor) -> !this.calls.hasStopped(executor.name()))
			.flatMapToInt((executor) -> (executor.bean() instanceof Phased phased) ? IntStream.of(phased.getPhase())
					: IntStream.empty())
			.filter((phase) -> phase <= TimedLifecycleProcessor.END_OF_DRAIN)
			.max();
		TimedLifecycleProcessor processor = new TimedLifecycleProcessor(this.calls,
				(name, phase) -> plan.stops().contains(name) && phase <= TimedLifecycleProcessor.END_OF_DRAIN
						&& (waitingPhase.isEmpty() || phase > waitingPhase.getAsInt()));
		processor.setBeanFactory(this.beans);
		processor.setTimeoutPerShutdownPhase(this.phaseTimeout.toMillis());
		processor.onClose();
		List<ShutdownBeans.Entry> destroyed = waitingPhase.isEmpty() ? plan.destructions() : List.of();
		destroyed.forEach(this::destroy);
		this.calls.endDestruction();
		return !destroyed.isEmpty() || plan.stops().stream().anyMatch(this.calls::hasStopped);
	}

	/**
	 * Destroys one bean, and keeps Spring from destroying it again. It does not use
	 * {@code destroySingleton}, which would also destroy the libraries' beans that the
	 * bean's class declares, and would let an event create the bean again.
	 */
	private void destroy(ShutdownBeans.Entry entry) {
		SpringInternals.destroyWith(this.beans, entry.name(), () -> {
		});
		try {
			this.beans.destroyBean(entry.name(), entry.bean());
		}
		catch (RuntimeException | Error ex) {
			LogFactory.getLog("dev.atexit").warn("The destruction of the bean '" + entry.name() + "' failed", ex);
		}
	}

	/**
	 * The beans whose shutdown code may run now.
	 *
	 * @param executors the executors that are running tasks
	 */
	record Plan(Set<String> stops, List<ShutdownBeans.Entry> destructions, List<ShutdownBeans.Entry> executors) {

		boolean isEmpty() {
			return this.stops.isEmpty() && this.destructions.isEmpty();
		}

	}

}
