package dev.atexit.test;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.time.Duration;

import dev.atexit.ExitCause;
import dev.atexit.internal.support.Nanos;
import dev.atexit.internal.support.Text;
import dev.atexit.internal.support.Waits;
import org.jspecify.annotations.Nullable;

/**
 * An application that {@link ExitTester#launch} has started in a JVM of its own. Close it
 * at the end of the test. If the test's JVM ends first, for whatever reason, the
 * application's ends a moment later. It is thread-safe.
 */
public final class LaunchedApplication implements AutoCloseable {

	private final ChildProcess process;

	private final LaunchFiles files;

	private final int port;

	private @Nullable ExitOutcome outcome;

	private volatile @Nullable String outputAtClose;

	private LaunchedApplication(ChildProcess process, LaunchFiles files) {
		this.process = process;
		this.files = files;
		this.port = files.read(LaunchFiles.READY, Integer.class).orElseThrow();
	}

	static LaunchedApplication start(LaunchCommand command, Duration limit, Duration endOfStart) {
		LaunchFiles files = null;
		ChildProcess process = null;
		LaunchedApplication launched = null;
		try {
			files = new LaunchFiles(Files.createTempDirectory("atexit-launch"));
			process = new ChildProcess(new ProcessBuilder(command.prepare(files.directory())).redirectErrorStream(true)
				.redirectOutput(files.output().toFile())
				.start(), files.output());
			awaitReady(process, files, limit);
			process.endsWithin(endOfStart);
			launched = new LaunchedApplication(process, files);
			return launched;
		}
		catch (IOException ex) {
			throw new UncheckedIOException("Cannot launch " + command.mainClass().getName(), ex);
		}
		finally {
			if (launched == null && process != null) {
				process.kill();
			}
			if (launched == null && files != null) {
				files.delete();
			}
		}
	}

	private static void awaitReady(ChildProcess process, LaunchFiles files, Duration limit) {
		process.expect("become ready", () -> files.has(LaunchFiles.READY) || files.has(LaunchFiles.PROBLEM), limit);
		files.read(LaunchFiles.PROBLEM, String.class).ifPresent((problem) -> {
			throw process.failure("The application " + problem);
		});
	}

	/**
	 * Returns the port of the application's web server.
	 * @throws IllegalStateException if it has none
	 */
	public int port() {
		if (this.port < 0) {
			throw new IllegalStateException("The application has no web server, and so no port");
		}
		return this.port;
	}

	/** Returns what it has written so far to standard output and standard error. */
	public String output() {
		String current = this.process.output();
		String last = this.outputAtClose;
		return (last != null) ? last : current;
	}

	/**
	 * Waits until the output contains that text.
	 * @throws AssertionError if it does not within a minute, or when the application ends
	 */
	public void awaitOutput(String text) {
		this.process.expect("print '" + text + "'", () -> output().contains(text), Duration.ofMinutes(1));
	}

	/**
	 * Sends SIGTERM, and waits for the end of the process. If that has not come after the
	 * grace period, it sends SIGKILL, as Kubernetes does. The outcome then has the exit
	 * code 137, is not clean, and says what the exit was waiting for. For an application
	 * that has ended already, it returns the outcome of that end.
	 * @throws UnsupportedOperationException where there is no SIGTERM, as on Windows
	 * @throws IllegalStateException if it was closed before
	 */
	public synchronized ExitOutcome terminate(Duration gracePeriod) {
		if (gracePeriod.isNegative()) {
			throw new IllegalArgumentException("The grace period must not be negative, but is " + gracePeriod);
		}
		if (this.outcome == null) {
			if (this.outputAtClose != null) {
				throw new IllegalStateException("The application was closed, which has killed it");
			}
			long start = Nanos.now();
			this.process.terminate();
			this.outcome = new ExitOutcome(
					this.process.endsWithin(gracePeriod) ? ended(start) : kill(start, gracePeriod));
		}
		return this.outcome;
	}

	private OutcomeData ended(long start) {
		int code = this.process.exitCode();
		return this.files.read(LaunchFiles.OUTCOME, OutcomeData.class)
			.map((reported) -> reported.endedWith(code))
			.orElseGet(() -> OutcomeData.unreported(code, "the process was halted or killed, or it crashed",
					ExitCause.REQUESTED, "the process ended without a report", true, since(start)));
	}

	/** An exit that ends while it is being asked has still missed its grace period. */
	private OutcomeData kill(long start, Duration gracePeriod) {
		this.files.write(LaunchFiles.QUESTION, true);
		this.process.await(() -> this.files.has(LaunchFiles.ANSWER), Waits.LAST_JOB_WAIT);
		this.process.kill();
		return this.files.read(LaunchFiles.ANSWER, OutcomeData.class)
			.or(() -> this.files.read(LaunchFiles.OUTCOME, OutcomeData.class))
			.orElseGet(() -> OutcomeData.unreported(ChildProcess.KILLED, "", ExitCause.SIGNAL, "SIGTERM", false,
					Duration.ZERO))
			.killed(ChildProcess.KILLED, "killed after the grace period of " + Text.time(gracePeriod), since(start));
	}

	private static Duration since(long start) {
		return Duration.ofNanos(Nanos.now() - start);
	}

	/**
	 * Kills the application if it is still running, with the processes that it has
	 * started. The output can still be read afterwards.
	 */
	@Override
	public void close() {
		this.process.kill();
		synchronized (this) {
			this.outputAtClose = output();
			this.files.delete();
		}
	}

}
