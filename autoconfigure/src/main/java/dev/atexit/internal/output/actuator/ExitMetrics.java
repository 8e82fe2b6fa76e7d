package dev.atexit.internal.output.actuator;

import java.util.Optional;
import java.util.concurrent.TimeUnit;
import java.util.function.Function;

import dev.atexit.internal.hooks.HookRegistry;
import dev.atexit.internal.output.report.LastExit;
import dev.atexit.internal.work.Gate;
import io.micrometer.core.instrument.FunctionCounter;
import io.micrometer.core.instrument.Gauge;
import io.micrometer.core.instrument.MeterRegistry;
import io.micrometer.core.instrument.TimeGauge;
import io.micrometer.core.instrument.binder.MeterBinder;
import org.jspecify.annotations.Nullable;

/** The meters of the registry and of the last exit. What is not known reads as NaN. */
public record ExitMetrics(HookRegistry hooks, Gate gate, @Nullable LastExit lastExit) implements MeterBinder {

	@Override
	public void bindTo(MeterRegistry meters) {
		Gauge.builder("atexit.hooks.pending", this.hooks, HookRegistry::size)
			.description("Exit hooks that have yet to run")
			.register(meters);
		Gauge.builder("atexit.hooks.limit", this.hooks, (registry) -> registry.settings.maxHooks())
			.description("The limit on pending exit hooks, or -1 for none")
			.register(meters);
		FunctionCounter.builder("atexit.hooks.refused", this.hooks, HookRegistry::refusals)
			.description("Registrations over the limit, or too late")
			.register(meters);
		Gauge.builder("atexit.holds.open", this.gate, (open) -> open.holds().size())
			.description("Holds that an exit would wait for")
			.register(meters);
		Gauge.builder("atexit.last.exit.status", () -> last(LastExit::status))
			.description("The status of the previous run, from the journal")
			.register(meters);
		Gauge
			.builder("atexit.last.exit.clean",
					() -> last((exit) -> (exit.clean() == null) ? null : exit.clean() ? 1L : 0L))
			.description("1 if the previous run's exit was clean, and 0 if it was not or the run was killed")
			.register(meters);
		TimeGauge.builder("atexit.last.exit.duration", () -> last(LastExit::durationMillis), TimeUnit.MILLISECONDS)
			.description("How long the previous run took to exit, from the journal")
			.register(meters);
	}

	private double last(Function<LastExit, @Nullable Long> figure) {
		return Optional.ofNullable(this.lastExit).map(figure).map(Long::doubleValue).orElse(Double.NaN);
	}

}
