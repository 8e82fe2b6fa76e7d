package dev.atexit.internal.source.tasks;

import java.util.List;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;

import dev.atexit.ExitGate;
import dev.atexit.internal.work.WorkControl;
import dev.atexit.internal.work.WorkInFlight;
import dev.atexit.internal.work.WorkItem;
import dev.atexit.internal.work.WorkKind;
import dev.atexit.internal.work.WorkSnapshot;
import dev.atexit.internal.work.WorkSource;
import io.micrometer.observation.Observation;
import io.micrometer.observation.ObservationHandler;
import io.micrometer.observation.ObservationRegistry;

import org.springframework.beans.factory.ObjectProvider;
import org.springframework.core.KotlinDetector;
import org.springframework.core.ReactiveAdapterRegistry;
import org.springframework.scheduling.annotation.SchedulingConfigurer;
import org.springframework.scheduling.config.ScheduledTaskRegistrar;
import org.springframework.scheduling.support.ScheduledTaskObservationContext;
import org.springframework.util.ClassUtils;

/**
 * The runs of {@code @Scheduled} methods that return a publisher or suspend. They are on
 * no thread, and only their observations tell of them. A publisher may be endless, so
 * they share the background wait.
 */
public final class ReactiveSchedules
		implements WorkSource, WorkControl, ObservationHandler<ScheduledTaskObservationContext> {

	private final Set<ScheduledTaskObservationContext> running = ConcurrentHashMap.newKeySet();

	private final ObjectProvider<ObservationRegistry> registries;

	private final ExitGate gate;

	private volatile boolean waitHasBegun;

	private ReactiveSchedules(ExitGate gate, ObjectProvider<ObservationRegistry> registries) {
		this.gate = gate;
		this.registries = registries;
	}

	/**
	 * Returns only a configurer, and not the handler, since Boot would register a handler
	 * bean by itself.
	 */
	public static SchedulingConfigurer track(WorkInFlight work, ObjectProvider<ObservationRegistry> registries) {
		return (registrar) -> {
			ReactiveSchedules schedules = new ReactiveSchedules(work.gate(), registries);
			schedules.configureTasks(registrar);
			work.add("atExitReactiveSchedules", WorkKind.BACKGROUND, schedules);
		};
	}

	private void configureTasks(ScheduledTaskRegistrar registrar) {
		if (registrar.getObservationRegistry() == null) {
			ObservationRegistry own = ObservationRegistry.create();
			own.observationConfig().observationPredicate((name, context) -> supportsContext(context));
			own.observationConfig().observationHandler(this);
			registrar.setObservationRegistry(own);
		}
		// Boot's configurer, which sets the application's registry, may come later.
		this.registries.stream()
			.filter((registry) -> !registry.isNoop())
			.forEach((registry) -> registry.observationConfig().observationHandler(this));
	}

	@Override
	public boolean supportsContext(Observation.Context context) {
		return context instanceof ScheduledTaskObservationContext run && run.getMethod()
			.getReturnType() != void.class && (KotlinDetector.isSuspendingFunction(run.getMethod())
					|| ReactiveAdapterRegistry.getSharedInstance().getAdapter(run.getMethod().getReturnType()) != null);
	}

	/**
	 * Ignores a run that begins after the wait did, since an active schedule would keep
	 * starting new ones.
	 */
	@Override
	public void onStart(ScheduledTaskObservationContext run) {
		if (!this.waitHasBegun) {
			this.running.add(run);
		}
	}

	@Override
	public void onStop(ScheduledTaskObservationContext run) {
		// A run that Spring has cancelled during the exit is kept, so that the report
		// names it.
		if (run.isComplete() || run.getError() != null || !this.gate.isExiting()) {
			this.running.remove(run);
		}
	}

	@Override
	public void letWorkEnd() {
		this.waitHasBegun = true;
	}

	@Override
	public List<WorkItem> items(WorkSnapshot snapshot) {
		return this.running.stream()
			.map((run) -> new WorkItem(run,
					"the scheduled method " + ClassUtils.getQualifiedMethodName(run.getMethod()), null,
					WorkKind.BACKGROUND))
			.toList();
	}

}
