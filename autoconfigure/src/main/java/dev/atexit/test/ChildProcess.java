package dev.atexit.test;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.TimeUnit;
import java.util.function.BooleanSupplier;

import dev.atexit.ExitCodes;
import dev.atexit.internal.support.Nanos;
import dev.atexit.internal.support.Polling;
import dev.atexit.internal.support.Text;

/** A process that a test has started, with its output in a file. */
class ChildProcess {

	/** The exit code after SIGKILL. */
	static final int KILLED = ExitCodes.SIGNAL_BASE + 9;

	private final Process process;

	private final Path output;

	ChildProcess(Process process, Path output) {
		this.process = process;
		this.output = output;
	}

	public long pid() {
		return this.process.pid();
	}

	public boolean isAlive() {
		return this.process.isAlive();
	}

	public int exitCode() {
		return this.process.exitValue();
	}

	public String output() {
		try {
			return Files.exists(this.output) ? new String(Files.readAllBytes(this.output), StandardCharsets.UTF_8) : "";
		}
		catch (IOException ex) {
			throw new UncheckedIOException(ex);
		}
	}

	/**
	 * Waits until the condition holds or the process has ended, and tells if it holds.
	 */
	public boolean await(BooleanSupplier condition, Duration limit) {
		return Polling.look(condition::getAsBoolean, (holds) -> holds || !isAlive(), Nanos.in(limit),
				(next) -> endsWithin(Nanos.until(next))) || condition.getAsBoolean();
	}

	/**
	 * Waits like {@link #await}, and fails with the output unless the condition holds.
	 */
	public void expect(String what, BooleanSupplier condition, Duration limit) {
		if (!await(condition, limit)) {
			throw failure(isAlive() ? "The application did not " + what + " within " + Text.time(limit)
					: "The application ended with exit code " + exitCode() + ", and did not " + what);
		}
	}

	AssertionError failure(String message) {
		return new AssertionError(message + ". Its output:" + System.lineSeparator() + output());
	}

	public boolean endsWithin(Duration time) {
		try {
			return this.process.waitFor(TimeUnit.NANOSECONDS.convert(time), TimeUnit.NANOSECONDS);
		}
		catch (InterruptedException ex) {
			Thread.currentThread().interrupt();
			throw new AssertionError("Interrupted while waiting for the application", ex);
		}
	}

	/** Sends SIGTERM. {@link Process#destroy} would also close the standard input. */
	public void terminate() {
		if (!this.process.supportsNormalTermination()) {
			throw new UnsupportedOperationException("There is no SIGTERM on " + System.getProperty("os.name")
					+ ", so the application cannot be terminated in order. "
					+ "Skip this test there, or use ExitTester.of");
		}
		this.process.toHandle().destroy();
	}

	/** Kills the process and those that it has started, and waits for its end. */
	public void kill() {
		// The process goes first, or it could act on the end of the others.
		List<ProcessHandle> descendants = isAlive() ? this.process.descendants().toList() : List.of();
		this.process.destroyForcibly();
		descendants.forEach(ProcessHandle::destroyForcibly);
		Polling.until(() -> !isAlive(), Nanos.NEVER);
	}

}
