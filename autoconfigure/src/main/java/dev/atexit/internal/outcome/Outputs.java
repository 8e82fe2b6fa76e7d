package dev.atexit.internal.outcome;

import java.io.IOException;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

import dev.atexit.internal.support.Threads;

/**
 * The files that a report goes to. If one of them throws or blocks, a warning is logged
 * and the exit goes on.
 */
public record Outputs(List<Outputs.Output> all, ExitListener listener) {

	public void write(ExitReport report, long until) {
		use((output) -> output.write(report), until);
	}

	/** Uses all the outputs at once, so that none can hold up another. */
	public void use(Use use, long until) {
		Map<Output, Thread> threads = new LinkedHashMap<>();
		for (Output output : this.all) {
			try {
				threads.put(output, Threads.startDaemon("atexit-report", () -> attempt(output, use)));
			}
			catch (OutOfMemoryError ex) {
				this.listener.outputFailed(output.toString(), "no thread can be started");
			}
		}
		threads.forEach((output, thread) -> {
			if (!Threads.join(thread, until)) {
				this.listener.outputFailed(output.toString(), "it is blocked");
			}
		});
	}

	private void attempt(Output output, Use use) {
		try {
			use.accept(output);
		}
		catch (IOException | RuntimeException ex) {
			this.listener.outputFailed(output.toString(), ex.toString());
		}
	}

	/** One file. Its {@code toString} names it in a warning. */
	public interface Output {

		/** Writes the report. A later one for the same exit corrects the earlier. */
		void write(ExitReport report) throws IOException;

	}

	/** What is done with one output. */
	public interface Use {

		void accept(Output output) throws IOException;

	}

}
