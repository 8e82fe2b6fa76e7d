package dev.atexit.internal.actuator;

import java.util.concurrent.TimeUnit;
import java.util.function.Function;

import dev.atexit.internal.hooks.HookRegistry;
import dev.atexit.internal.spring.ExitRuntime;
import dev.atexit.internal.spring.LastExit;
import io.micrometer.core.instrument.FunctionCounter;
import io.micrometer.core.instrument.Gauge;
import io.micrometer.core.instrument.MeterRegistry;
import io.micrometer.core.instrument.TimeGauge;
import io.micrometer.core.instrument.binder.MeterBinder;
import org.jspecify.annotations.Nullable;

/** The meters of the registry and of the last exit. What is not known reads as NaN. */
public final class ExitMetrics implements MeterBinder {

	private final ExitRuntime runtime;

	public ExitMetrics(ExitRuntime runtime) {
		this.runtime = runtime;
	}

	@Override
	public void bindTo(MeterRegistry meters) {
		HookRegistry hooks = this.runtime.registry();
		Gauge.builder("atexit.hooks.pending", hooks, HookRegistry::size)
			.description("Exit hooks that have yet to run")
			.register(meters);
		Gauge.builder("atexit.hooks.limit", hooks, (registry) -> registry.settings().maxHooks())
			.description("The limit on pending exit hooks, or -1 for none")
			.register(meters);
		FunctionCounter.builder("atexit.hooks.refused", hooks, HookRegistry::refusals)
			.description("Registrations that found no place, or came too late")
			.register(meters);
		Gauge.builder("atexit.last.exit.status", this.runtime, (runtime) -> last(runtime, LastExit::status))
			.description("The status of the previous run, from the journal")
			.register(meters);
		TimeGauge
			.builder("atexit.last.exit.duration", this.runtime, TimeUnit.MILLISECONDS,
					(runtime) -> last(runtime, LastExit::durationMillis))
			.description("How long the previous run took to exit, from the journal")
			.register(meters);
	}

	private static double last(ExitRuntime runtime, Function<LastExit, @Nullable Long> figure) {
		return runtime.lastExit().map(figure).map(Long::doubleValue).orElse(Double.NaN);
	}

}
