package dev.atexit.internal.exit;

import java.io.IOException;
import java.time.Duration;
import java.util.List;

import dev.atexit.internal.hooks.HookRegistry;
import dev.atexit.internal.hooks.Nanos;

/** Everything that an exit works with. */
public record Surroundings(ExitSettings settings, HookRegistry registry, Application application, Host host,
		ExitListener listener, List<ReportOutput> outputs) {

	public static final Duration OUTPUT_PATIENCE = Duration.ofSeconds(1);

	/** Writes the report to all outputs at once, so that none can hold up another. */
	void write(ExitReport report, long until) {
		long limit = Math.min(until, Nanos.in(OUTPUT_PATIENCE));
		List<Thread> writers = this.outputs.stream()
			.map((output) -> Threads.startDaemon("atexit-report", () -> write(report, output)))
			.toList();
		for (int i = 0; i < writers.size(); i++) {
			if (!Threads.join(writers.get(i), limit)) {
				this.listener.outputFailed(this.outputs.get(i), "it is blocked");
			}
		}
	}

	private void write(ExitReport report, ReportOutput output) {
		try {
			output.write(report);
		}
		catch (IOException | RuntimeException ex) {
			this.listener.outputFailed(output, ex.toString());
		}
	}

}
