package dev.atexit.internal.output.report;

import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.atomic.AtomicReference;

import dev.atexit.internal.outcome.Outputs;
import dev.atexit.internal.support.Nanos;
import dev.atexit.internal.support.Text;
import org.jspecify.annotations.Nullable;

/**
 * The files that one application reports to.
 *
 * @param lastExit how the previous run ended, if there is a journal that tells
 */
public record ReportFiles(Outputs outputs, @Nullable LastExit lastExit) {

	/** At the start, for the journal, which has to be read and trimmed. */
	private static final Duration JOURNAL_TIMEOUT = Duration.ofSeconds(3);

	/** Records the start in the journal, and logs how the last run ended. */
	public static ReportFiles open(String application, @Nullable Path terminationLog, @Nullable Path journalFile,
			boolean ownsProcess, ExitLog log) {
		// A test that has launched the application adds an output of its own.
		List<Outputs.Output> outputs = new CopyOnWriteArrayList<>();
		TerminationMessage.create(terminationLog, ownsProcess, Text.line(application)).ifPresent(outputs::add);
		AtomicReference<LastExit> last = new AtomicReference<>();
		if (journalFile != null) {
			Journal journal = new Journal(journalFile, Text.line(application));
			outputs.add(journal);
			new Outputs(List.of(journal), log).use((output) -> journal.open().ifPresent(last::set),
					Nanos.in(JOURNAL_TIMEOUT));
		}
		LastExit found = last.get();
		if (found != null) {
			log.lastExit(found);
		}
		return new ReportFiles(new Outputs(outputs, log), found);
	}

}
