package dev.atexit.internal.output.report;

import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.function.Consumer;

import dev.atexit.ExitCause;
import dev.atexit.internal.hooks.HookResult;
import dev.atexit.internal.outcome.ExitReport;
import dev.atexit.internal.outcome.Status;
import dev.atexit.internal.outcome.Unfinished;
import dev.atexit.internal.support.Text;

/** Keeps a journal busy, for a test that kills it. */
public final class JournalWriter {

	private JournalWriter() {
	}

	/**
	 * Writes runs until it is killed, and passes on the reason of each that is on disk.
	 */
	public static void writeForEver(Path file, String application, Consumer<String> written) throws IOException {
		for (int run = 0;; run++) {
			Journal journal = new Journal(file, application);
			journal.open();
			String reason = "<" + application + run + ">";
			journal.write(report(reason, List.of()));
			written.accept(reason);
		}
	}

	static ExitReport report(String reason, List<HookResult> hooks) {
		int failed = (int) hooks.stream().filter((hook) -> !hook.isOk()).count();
		return new ExitReport(ExitCause.REQUESTED, Text.reason(reason),
				new Status(Status.Rule.REQUESTED, 7, "requested: " + Text.reason(reason)), 0, 240_000_000, List.of(),
				hooks, failed, Unfinished.NOTHING, ExitReport.Kind.FINAL);
	}

}
