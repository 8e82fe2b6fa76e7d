package dev.atexit.internal.output.report;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.CharBuffer;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;
import java.util.stream.Collectors;
import java.util.stream.Stream;

import dev.atexit.internal.outcome.ExitReport;
import dev.atexit.internal.outcome.Outputs;
import dev.atexit.internal.outcome.Unfinished;
import dev.atexit.internal.support.Text;
import org.jspecify.annotations.Nullable;

/** The one line that the process leaves for its parent, as Kubernetes shows it. */
record TerminationMessage(Path file, String application) implements Outputs.Output {

	private static final Path KUBERNETES_FILE = Path.of("/dev/termination-log");

	private static final int MAX_BYTES = 4096;

	/**
	 * Returns the output for the termination message, if there is a file for it.
	 * Kubernetes' file is the default only if the application owns the process, so that a
	 * test that runs in a pod does not write to it.
	 */
	static Optional<Outputs.Output> create(@Nullable Path configured, boolean ownsProcess, String application) {
		Path file = (configured == null && ownsProcess && Files.exists(KUBERNETES_FILE)) ? KUBERNETES_FILE : configured;
		return (file == null || file.toString().isEmpty()) ? Optional.empty()
				: Optional.of(new TerminationMessage(file, application));
	}

	@Override
	public void write(ExitReport report) throws IOException {
		// Each part has a cap of its own, so that a long one cannot push out the next.
		StringBuilder line = new StringBuilder(cut(this.application, 200) + " " + ProcessHandle.current().pid() + ": "
				+ cut(report.reason(), 1400) + "; " + cut((report.kind() == ExitReport.Kind.PROVISIONAL)
						? "no status yet (" + report.status().why() + ")" : Verdict.describe(report.status()), 600)
				+ "; cause " + report.causeName());
		Unfinished unfinished = report.unfinished();
		append(line, "cut off: ", unfinished.cutOff());
		append(line, "held up by ",
				Stream.ofNullable(unfinished.heldUpBy())
					.filter((place) -> !isAmong(unfinished.cutOff(), place))
					.toList());
		append(line, "not finished: ", unfinished.notFinished());
		append(line, "failed: ", unfinished.failures());
		if (report.failedHooks() > 0) {
			line.append("; " + report.failedHooks() + " of " + Text.count(report.hooks().size(), "hook")
					+ " did not end well: ")
				.append(report.hooks()
					.stream()
					.filter((hook) -> !hook.isOk())
					.limit(MAX_BYTES)
					.map((hook) -> hook.name() + " " + hook.outcome().label())
					.collect(Collectors.joining(", ")));
		}
		Files.writeString(this.file, cut(Text.line(line.toString()), MAX_BYTES - 1) + "\n");
	}

	/**
	 * Tells whether the work that held the exit up is also listed as cut off. Only names
	 * are compared, since the work's stack frame or age may have changed between the two
	 * descriptions.
	 */
	private static boolean isAmong(List<String> cutOff, String place) {
		String name = place.split(" at | \\(", 2)[0];
		return cutOff.stream().anyMatch((work) -> work.startsWith(name));
	}

	private static void append(StringBuilder line, String label, List<?> items) {
		if (!items.isEmpty()) {
			line.append("; ").append(label).append(cut(Text.list(items), 500));
		}
	}

	/** Cuts between characters, to a number of bytes of UTF-8. */
	private static String cut(String text, int bytes) {
		CharBuffer characters = CharBuffer.wrap(text);
		StandardCharsets.UTF_8.newEncoder().encode(characters, ByteBuffer.allocate(bytes), true);
		return text.substring(0, characters.position());
	}

	@Override
	public String toString() {
		return "the termination message to " + this.file + " (atexit.report.termination-log)";
	}

}
