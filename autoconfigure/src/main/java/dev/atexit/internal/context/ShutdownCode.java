package dev.atexit.internal.context;

import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.OptionalInt;
import java.util.Set;
import java.util.function.BiPredicate;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

import dev.atexit.internal.context.ShutdownPlanner.Destruction;
import dev.atexit.internal.context.ShutdownPlanner.Plan;
import dev.atexit.internal.support.Nanos;
import dev.atexit.internal.support.Threads;
import org.apache.commons.logging.LogFactory;
import org.jspecify.annotations.Nullable;

import org.springframework.beans.factory.config.ConfigurableListableBeanFactory;
import org.springframework.context.Phased;

/**
 * Runs the stops and destroy methods of the application's own classes ahead of the rest
 * of Spring's close. Every bean stays in the context, and until the wait ends no
 * library's bean is touched, so a task that runs on still has its clients and its
 * listeners.
 */
public final class ShutdownCode {

	private final ShutdownPlanner planner;

	private final ConfigurableListableBeanFactory beans;

	private final BeanCalls calls;

	private final Duration phaseTimeout;

	/** The beans that Spring would have destroyed by now, and that were left open. */
	private final List<Destruction> passedOver = new ArrayList<>();

	private boolean inADestroyMethod;

	private @Nullable Thread overtaker;

	public ShutdownCode(ShutdownPlanner planner, Duration phaseTimeout) {
		this.planner = planner;
		this.beans = planner.beans();
		this.calls = planner.calls();
		this.phaseTimeout = phaseTimeout;
	}

	Plan plan(Set<String> executors) {
		return this.planner.plan(executors);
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
		stop((name, phase) -> plan.stops().contains(name)
				&& (waitingPhase.isEmpty() || phase > waitingPhase.getAsInt()));
		List<Destruction> destructions = waitingPhase.isEmpty() ? plan.destructions() : List.of();
		for (Destruction destruction : destructions) {
			if (reach(destruction)) {
				destroy(destruction);
				leave().ifPresent((thread) -> Threads.join(thread, Nanos.NEVER));
			}
		}
		this.calls.endDestruction();
		return !destructions.isEmpty() || plan.stops().stream().anyMatch(this.calls::hasStopped);
	}

	private synchronized boolean reach(Destruction destruction) {
		this.inADestroyMethod = destruction.early();
		if (!destruction.early()) {
			this.passedOver.add(destruction);
		}
		return destruction.early();
	}

	private synchronized Optional<Thread> leave() {
		this.inADestroyMethod = false;
		return Optional.ofNullable(this.overtaker);
	}

	/**
	 * Destroys the beans that were passed over, on another thread. The destroy method
	 * that is running may be waiting for a loop that one of them ends.
	 */
	synchronized void overtake() {
		if (this.inADestroyMethod && !this.passedOver.isEmpty()) {
			List<Destruction> due = List.copyOf(this.passedOver);
			Set<String> names = due.stream().map(Destruction::bean).collect(Collectors.toSet());
			this.overtaker = Threads.startDaemon("atexit-close", () -> {
				Thread.currentThread().setContextClassLoader(this.beans.getBeanClassLoader());
				stop((name, phase) -> names.contains(name));
				due.forEach(this::destroy);
			});
			this.passedOver.clear();
		}
	}

	private void stop(BiPredicate<String, Integer> included) {
		TimedLifecycleProcessor processor = new TimedLifecycleProcessor(this.calls,
				included.and((name, phase) -> phase <= TimedLifecycleProcessor.END_OF_DRAIN));
		processor.setBeanFactory(this.beans);
		processor.setTimeoutPerShutdownPhase(this.phaseTimeout.toMillis());
		processor.onClose();
	}

	/**
	 * Destroys one bean, and keeps Spring from destroying it again. It does not use
	 * {@code destroySingleton}, which would also destroy the libraries' beans that the
	 * bean's class declares, and would let an event create the bean again.
	 */
	private void destroy(Destruction destruction) {
		SpringInternals.destroyWith(this.beans, destruction.bean(), () -> {
		});
		try {
			destruction.code().destroy();
		}
		catch (Exception | Error ex) {
			LogFactory.getLog("dev.atexit").warn("The destruction of the bean '" + destruction.bean() + "' failed", ex);
		}
	}

}
