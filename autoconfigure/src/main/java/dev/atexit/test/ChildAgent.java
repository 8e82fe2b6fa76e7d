package dev.atexit.test;

import java.nio.file.Path;
import java.time.Duration;
import java.util.Objects;
import java.util.concurrent.atomic.AtomicReference;

import dev.atexit.ExitCause;
import dev.atexit.internal.exit.ExitCoordinator;
import dev.atexit.internal.outcome.ExitReport;
import dev.atexit.internal.support.Nanos;
import dev.atexit.internal.support.Polling;
import dev.atexit.internal.support.Threads;

/** Runs in a launched JVM, and tells the test how the exit goes. */
final class ChildAgent {

	static final ChildAgent INSTANCE = new ChildAgent();

	final LaunchFiles files = new LaunchFiles(Path.of(Objects.requireNonNull(System.getProperty(ParentWatch.DIRECTORY),
			"This JVM was not started by ExitTester")));

	private final AtomicReference<ExitCoordinator> exit = new AtomicReference<>();

	private ChildAgent() {
		Threads.startDaemon("atexit-test-answer", this::answer);
	}

	void follow(ExitCoordinator coordinator) {
		if (!coordinator.equals(this.exit.getAndSet(coordinator))) {
			coordinator.reportAlsoTo((report) -> {
				if (report.kind() != ExitReport.Kind.PROVISIONAL) {
					this.files.write(LaunchFiles.OUTCOME, OutcomeData.serializable(report));
					Coverage.handOver(this.files);
				}
			});
		}
	}

	/** Called when a new application begins, since one before it may have failed. */
	void forgetOutcome() {
		this.files.remove(LaunchFiles.OUTCOME);
		this.files.remove(LaunchFiles.FAILURE);
	}

	private void answer() {
		Polling.look(() -> this.files.has(LaunchFiles.QUESTION), Boolean::booleanValue, Nanos.NEVER, Threads::sleep);
		ExitCoordinator coordinator = this.exit.get();
		ExitReport soFar = (coordinator != null) ? coordinator.reportSoFar() : null;
		Coverage.handOver(this.files);
		this.files.write(LaunchFiles.ANSWER, (soFar != null) ? OutcomeData.serializable(soFar)
				: OutcomeData.unreported(ChildProcess.KILLED, "", ExitCause.SIGNAL, "SIGTERM", false, Duration.ZERO));
	}

}
