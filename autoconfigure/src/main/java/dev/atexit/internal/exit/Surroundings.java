package dev.atexit.internal.exit;

import java.time.Duration;
import java.util.List;

import dev.atexit.internal.hooks.HookRegistry;
import dev.atexit.internal.hooks.Nanos;

/** Everything that an exit works with. */
public record Surroundings(ExitSettings settings, HookRegistry registry, Application application, Host host,
		ExitListener listener, List<ReportOutput> outputs) {

	public static final Duration OUTPUT_PATIENCE = Duration.ofSeconds(1);

	/** Returns the code that the process can have, and warns if that is another. */
	int inRange(int code) {
		if (Status.inRange(code) != code) {
			this.listener.codeOutOfRange(code);
		}
		return Status.inRange(code);
	}

	void write(ExitReport report, long until) {
		new OutputGuard(this.listener).use(this.outputs, (output) -> output.write(report),
				Math.min(until, Nanos.in(OUTPUT_PATIENCE)));
	}

}
