package dev.atexit.test;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.time.Duration;
import java.util.Objects;
import java.util.Optional;
import java.util.function.BooleanSupplier;
import java.util.function.Consumer;

import dev.atexit.ExitCause;
import dev.atexit.internal.support.Nanos;
import dev.atexit.internal.support.Text;
import dev.atexit.internal.support.Waits;
import org.jspecify.annotations.Nullable;

/**
 * An application that {@link ExitTester#launch} or a {@link Launcher} has started in a
 * JVM of its own. Close it at the end of the test. If the test's JVM ends first, for
 * whatever reason, the application's ends a moment later. It is thread-safe.
 */
public final class LaunchedApplication implements AutoCloseable {

	/** For the work that an application sets off as it becomes ready to get under way. */
	private static final Duration END_OF_START = Duration.ofMillis(1250);

	private static final Duration WAIT_LIMIT = Duration.ofMinutes(1);

	private final ChildProcess process;

	private final LaunchFiles files;

	private final @Nullable Coverage coverage;

	private volatile @Nullable Integer port;

	private @Nullable ExitOutcome outcome;

	private volatile @Nullable String outputAtClose;

	private LaunchedApplication(ChildProcess process, LaunchFiles files, @Nullable Coverage coverage) {
		this.process = process;
		this.files = files;
		this.coverage = coverage;
	}

	static LaunchedApplication start(LaunchCommand command, Consumer<LaunchedApplication> awaitReady) {
		LaunchFiles files = null;
		LaunchedApplication launched = null;
		try {
			files = new LaunchFiles(Files.createTempDirectory("atexit-launch"));
			Optional<Coverage> coverage = command.coverage();
			Process process = command.prepare(files.directory(), coverage)
				.redirectErrorStream(true)
				.redirectOutput(files.output().toFile())
				.start();
			launched = new LaunchedApplication(new ChildProcess(process, files.output()), files, coverage.orElse(null));
			awaitReady.accept(launched);
			return launched;
		}
		catch (IOException ex) {
			discard(files, launched);
			throw new UncheckedIOException("Cannot launch " + command.program(), ex);
		}
		catch (RuntimeException | Error ex) {
			discard(files, launched);
			throw ex;
		}
	}

	private static void discard(@Nullable LaunchFiles files, @Nullable LaunchedApplication launched) {
		if (launched != null) {
			launched.close();
		}
		else if (files != null) {
			files.delete();
		}
	}

	/**
	 * Waits for the text, or else for the application's own word.
	 * @param mustBecomeReady whether an end before that is a failure
	 */
	void awaitReady(@Nullable String text, Duration limit, boolean mustBecomeReady) {
		BooleanSupplier isReady = (text != null) ? this.process.hasPrinted(text)
				: () -> this.files.has(LaunchFiles.READY);
		this.process.expect((text != null) ? "print '" + text + "'" : "become ready",
				() -> this.files.has(LaunchFiles.PROBLEM) || (!mustBecomeReady && !this.process.isAlive())
						|| isReady.getAsBoolean(),
				limit);
		checkForAProblem();
		if (text == null) {
			this.process.endsWithin(END_OF_START);
		}
	}

	private void checkForAProblem() {
		this.files.read(LaunchFiles.PROBLEM, String.class).ifPresent((problem) -> {
			throw this.process.failure("The application " + problem);
		});
	}

	/**
	 * Returns the port of the application's web server, and waits up to a minute for that
	 * to start.
	 * @throws IllegalStateException if it has none
	 */
	public int port() {
		this.process.await(() -> knownPort() != null, WAIT_LIMIT);
		Integer known = knownPort();
		if (known == null || known < 0) {
			throw new IllegalStateException((known != null) ? "The application has no web server, and so no port"
					: "The application has not started, and so has no port. Its output:" + System.lineSeparator()
							+ this.process.tail());
		}
		return known;
	}

	private @Nullable Integer knownPort() {
		if (this.port == null) {
			this.files.read(LaunchFiles.PORT, Integer.class).ifPresent((found) -> this.port = found);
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
		this.process.expect("print '" + text + "'",
				(this.outputAtClose != null) ? () -> output().contains(text) : this.process.hasPrinted(text),
				WAIT_LIMIT);
	}

	/**
	 * Sends SIGTERM, and waits for the end of the process. If that has not come after the
	 * grace period, it sends SIGKILL, as Kubernetes does. The outcome then has the exit
	 * code 137, is not clean, and says what the exit was waiting for. Processes that the
	 * application has started are killed when it has ended. A second call returns the
	 * same outcome.
	 * @throws AssertionError if the application had ended or had begun to end before the
	 * signal, other than through the shutdown endpoint; use {@link #awaitExit} for one
	 * that ends by itself
	 * @throws UnsupportedOperationException where there is no SIGTERM, as on Windows
	 * @throws IllegalStateException if it was closed before
	 */
	public synchronized ExitOutcome terminate(Duration gracePeriod) {
		if (gracePeriod.isNegative()) {
			throw new IllegalArgumentException("The grace period must not be negative, but is " + gracePeriod);
		}
		boolean isFirst = this.outcome == null;
		boolean wasAlive = this.process.isAlive();
		ExitOutcome ended = end(gracePeriod);
		if (isFirst && ended.cause() != ExitCause.ENDPOINT
				&& (!wasAlive || (ended.cause() != ExitCause.SIGNAL && !ended.aborted()))) {
			throw this.process
				.failure("The application's exit began before the signal (" + ended.reason() + "), with " + ended);
		}
		return ended;
	}

	private synchronized ExitOutcome end(Duration gracePeriod) {
		if (this.outcome == null) {
			if (this.outputAtClose != null) {
				throw new IllegalStateException("The application was closed, which has killed it");
			}
			long start = Nanos.now();
			if (this.process.isAlive()) {
				this.process.terminate();
			}
			this.outcome = new ExitOutcome(
					this.process.endsWithin(gracePeriod) ? ended(start) : kill(start, gracePeriod));
			this.process.kill();
		}
		return this.outcome;
	}

	/**
	 * Waits for an application that ends by itself, such as a job, and returns the
	 * outcome.
	 * @throws AssertionError if it is still running after that time; the message has its
	 * output
	 * @throws IllegalStateException if it was closed before
	 */
	public ExitOutcome awaitExit(Duration limit) {
		if (limit.isNegative()) {
			throw new IllegalArgumentException("The limit must not be negative, but is " + limit);
		}
		if (!this.process.endsWithin(limit)) {
			throw this.process.failure("The application did not end within " + Text.time(limit));
		}
		// It has ended, so this sends no signal.
		return end(Duration.ZERO);
	}

	private OutcomeData ended(long start) {
		checkForAProblem();
		int code = this.process.exitCode();
		return this.files.read(LaunchFiles.OUTCOME, OutcomeData.class)
			.map((reported) -> reported.endedWith(code))
			.or(() -> this.files.read(LaunchFiles.FAILURE, String.class)
				.map((failure) -> OutcomeData.unreported(code, "the application failed to start", ExitCause.FAILED,
						failure, false, Duration.ZERO)))
			.orElseGet(() -> OutcomeData.unreported(code, "the process was halted or killed, or it crashed",
					ExitCause.REQUESTED, "the process ended without a report", true, since(start)));
	}

	/** An exit that ends while it is being asked has still missed its grace period. */
	private OutcomeData kill(long start, Duration gracePeriod) {
		ask();
		this.process.kill();
		return this.files.read(LaunchFiles.ANSWER, OutcomeData.class)
			.or(() -> this.files.read(LaunchFiles.OUTCOME, OutcomeData.class))
			.orElseGet(() -> OutcomeData.unreported(ChildProcess.KILLED, "", ExitCause.SIGNAL, "SIGTERM", false,
					Duration.ZERO))
			.killed(ChildProcess.KILLED, "killed after the grace period of " + Text.time(gracePeriod), since(start));
	}

	private void ask() {
		this.files.write(LaunchFiles.QUESTION, true);
		this.process.await(() -> this.files.has(LaunchFiles.ANSWER), Waits.LAST_JOB_WAIT);
	}

	private static Duration since(long start) {
		return Duration.ofNanos(Nanos.now() - start);
	}

	/**
	 * Kills the application if it is still running, with the processes that it has
	 * started. The last 4 MB of the output can still be read afterwards.
	 */
	@Override
	public void close() {
		if (this.coverage != null && this.process.isAlive() && !Thread.currentThread().isInterrupted()) {
			try {
				ask(); // It hands over its coverage with the answer.
			}
			catch (UncheckedIOException | AssertionError ex) {
				// Nothing may keep the process from being killed.
			}
		}
		this.process.kill();
		synchronized (this) {
			try {
				this.outputAtClose = Objects.requireNonNullElseGet(this.outputAtClose, this.process::tail);
				knownPort();
				// An interrupt, as after a test's timeout, would close the file.
				if (this.coverage != null && !Thread.currentThread().isInterrupted()) {
					this.coverage.collect(this.files);
				}
			}
			finally {
				this.files.delete();
			}
		}
	}

}
