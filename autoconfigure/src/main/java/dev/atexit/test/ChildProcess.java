package dev.atexit.test;

import java.io.FileInputStream;
import java.io.FileNotFoundException;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.BooleanSupplier;
import java.util.stream.Stream;

import dev.atexit.ExitCodes;
import dev.atexit.internal.support.Nanos;
import dev.atexit.internal.support.Polling;
import dev.atexit.internal.support.Text;
import dev.atexit.internal.support.Threads;
import dev.atexit.internal.support.Waits;

/** A process that a test has started, with its output in a file. */
class ChildProcess {

	/** The exit code after SIGKILL. */
	static final int KILLED = ExitCodes.SIGNAL_BASE + 9;

	/** How much of the output is kept after the close, or put into a message. */
	private static final int TAIL = 4 << 20;

	private static final int CHUNK = 1 << 16;

	/**
	 * A process that has lost its parent can no longer be found, so they are remembered.
	 */
	private final Set<ProcessHandle> descendants = ConcurrentHashMap.newKeySet();

	private final Process process;

	private final Path output;

	ChildProcess(Process process, Path output) {
		this.process = process;
		this.output = output;
		Threads.startDaemon("atexit-test-descendants", () -> {
			while (isAlive()) {
				rememberDescendants();
				Threads.sleep(Nanos.in(Waits.NOTICEABLE));
			}
		});
	}

	private void rememberDescendants() {
		this.descendants.removeIf((descendant) -> !descendant.isAlive());
		Stream
			.concat(Stream.of(this.process.toHandle()),
					List.copyOf(this.descendants)
						.stream()
						.filter((descendant) -> descendant.parent().filter(this::isKnown).isEmpty()))
			.filter(ProcessHandle::isAlive)
			.flatMap(ProcessHandle::descendants)
			.forEach(this.descendants::add);
	}

	private boolean isKnown(ProcessHandle other) {
		return other.pid() == pid() || this.descendants.contains(other);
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
		return read(0, Integer.MAX_VALUE);
	}

	/** Returns the output, or its end if it is very long. */
	String tail() {
		return read(Math.max(0, this.output.toFile().length() - TAIL), TAIL);
	}

	/** Returns a test for a text in the output, which reads each part of that once. */
	BooleanSupplier hasPrinted(String text) {
		int length = text.getBytes(StandardCharsets.UTF_8).length;
		AtomicLong searched = new AtomicLong();
		return () -> {
			long end = this.output.toFile().length();
			while (!read(searched.get(), CHUNK + length).contains(text)) {
				if (searched.get() + CHUNK + length >= end) {
					return false;
				}
				searched.addAndGet(CHUNK);
			}
			return true;
		};
	}

	private String read(long from, int most) {
		try (InputStream in = new FileInputStream(this.output.toFile())) {
			in.skipNBytes(from);
			return new String(in.readNBytes(most), StandardCharsets.UTF_8);
		}
		catch (FileNotFoundException ex) {
			return "";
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
		return new AssertionError(message + ". Its output:" + System.lineSeparator() + tail());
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
		rememberDescendants();
		this.process.toHandle().destroy();
	}

	/** Kills the process and those that it has started, and waits for its end. */
	public void kill() {
		// The process goes first, or it could act on the end of the others.
		rememberDescendants();
		this.process.destroyForcibly();
		this.descendants.forEach(ProcessHandle::destroyForcibly);
		Polling.until(() -> !isAlive(), Nanos.NEVER);
	}

}
