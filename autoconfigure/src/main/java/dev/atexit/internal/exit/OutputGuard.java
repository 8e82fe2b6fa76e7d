package dev.atexit.internal.exit;

import java.io.IOException;
import java.util.List;

/** Turns an output that throws or blocks into a warning. */
public record OutputGuard(ExitListener listener) {

	/** Uses all the outputs at once, so that none can hold up another. */
	public void use(List<ReportOutput> outputs, Use use, long until) {
		List<Thread> threads = outputs.stream()
			.map((output) -> Threads.startDaemon("atexit-report", () -> attempt(output, use)))
			.toList();
		for (int i = 0; i < threads.size(); i++) {
			if (!Threads.join(threads.get(i), until)) {
				this.listener.outputFailed(outputs.get(i), "it is blocked");
			}
		}
	}

	private void attempt(ReportOutput output, Use use) {
		try {
			use.accept(output);
		}
		catch (IOException | RuntimeException ex) {
			this.listener.outputFailed(output, ex.toString());
		}
	}

	/** What is done with one output. */
	public interface Use {

		void accept(ReportOutput output) throws IOException;

	}

}
