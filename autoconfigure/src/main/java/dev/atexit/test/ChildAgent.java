package dev.atexit.test;

import java.nio.file.Path;
import java.time.Duration;
import java.util.Objects;
import java.util.concurrent.atomic.AtomicReference;

import dev.atexit.ExitCause;
import dev.atexit.internal.exit.ExitCoordinator;
import dev.atexit.internal.jvm.JvmProcess;
import dev.atexit.internal.jvm.Ownership;
import dev.atexit.internal.outcome.ExitReport;
import dev.atexit.internal.support.Nanos;
import dev.atexit.internal.support.Polling;
import dev.atexit.internal.support.Threads;
import dev.atexit.internal.support.Waits;
import org.jspecify.annotations.Nullable;

/**
 * Runs in a launched JVM, from before its {@code main}. It tells the test how the exit
 * goes, and ends the JVM if the test's own is gone. It changes no class.
 */
final class ChildAgent {

	private static final AtomicReference<ChildAgent> INSTANCE = new AtomicReference<>();

	final LaunchFiles files;

	private volatile @Nullable ExitCoordinator exit;

	private ChildAgent(LaunchFiles files) {
		this.files = files;
	}

	/** Takes the id of the test's process and the directory, with a comma between. */
	public static void premain(String options) {
		String[] parts = options.split(",", 2);
		ChildAgent agent = new ChildAgent(new LaunchFiles(Path.of(parts[1])));
		INSTANCE.set(agent);
		Threads.startDaemon("atexit-test-parent", () -> agent.endWith(Long.parseLong(parts[0])));
		Threads.startDaemon("atexit-test-answer", agent::answer);
	}

	static ChildAgent get() {
		return Objects.requireNonNull(INSTANCE.get(), "This JVM was not started by ExitTester.launch");
	}

	void follow(ExitCoordinator coordinator) {
		this.exit = coordinator;
		coordinator.reportAlsoTo((report) -> {
			if (report.kind() != ExitReport.Kind.PROVISIONAL) {
				this.files.write(LaunchFiles.OUTCOME, OutcomeData.serializable(report));
			}
		});
	}

	/** A process gets another parent as soon as its own dies, even by SIGKILL. */
	private void endWith(long parent) {
		while (hasParent(parent)) {
			Threads.sleep(Nanos.in(Waits.SHORT_WAIT));
		}
		try {
			ProcessHandle.current().descendants().forEach(ProcessHandle::destroyForcibly);
			this.files.delete();
		}
		finally {
			new JvmProcess(Ownership.OWNER, (thread) -> false, (thread) -> false).halt(ChildProcess.KILLED);
		}
	}

	private static boolean hasParent(long pid) {
		try {
			return ProcessHandle.current().parent().filter((parent) -> parent.pid() == pid).isPresent();
		}
		catch (OutOfMemoryError ex) {
			return true; // The next check may find memory again.
		}
	}

	private void answer() {
		Polling.look(() -> this.files.has(LaunchFiles.QUESTION), Boolean::booleanValue, Nanos.NEVER, Threads::sleep);
		ExitCoordinator coordinator = this.exit;
		ExitReport soFar = (coordinator != null) ? coordinator.reportSoFar() : null;
		this.files.write(LaunchFiles.ANSWER, (soFar != null) ? OutcomeData.serializable(soFar)
				: OutcomeData.unreported(ChildProcess.KILLED, "", ExitCause.SIGNAL, "SIGTERM", false, Duration.ZERO));
	}

}
