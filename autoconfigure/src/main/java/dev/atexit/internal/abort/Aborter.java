package dev.atexit.internal.abort;

import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.OptionalInt;
import java.util.concurrent.CopyOnWriteArrayList;

import dev.atexit.Abort;
import dev.atexit.AbortHandler;
import dev.atexit.ExitCause;
import dev.atexit.ExitRegistration;
import dev.atexit.internal.hooks.HookRegistry;
import dev.atexit.internal.outcome.ExitReport;
import dev.atexit.internal.outcome.Outputs;
import dev.atexit.internal.outcome.Status;
import dev.atexit.internal.outcome.Unfinished;
import dev.atexit.internal.support.Nanos;
import dev.atexit.internal.support.Text;
import dev.atexit.internal.support.Threads;
import dev.atexit.internal.support.Waits;
import org.jspecify.annotations.Nullable;

/**
 * Aborts: a message, the handlers, the reports, then the halt. Each step runs on a thread
 * of its own with a limit, and nothing that goes wrong in one keeps the halt from coming.
 */
public final class Aborter {

	private static final int NO_CODE = -1;

	private static final String THREAD_NAME = "atexit-abort";

	private final HookRegistry registry;

	private final Halting process;

	private final AbortSettings settings;

	private final Outputs outputs;

	private final List<Handler> handlers = new CopyOnWriteArrayList<>();

	private boolean begun;

	private volatile boolean halting;

	private volatile boolean handlersCut;

	private volatile @Nullable Thread handlerThread;

	private volatile int defaultCode;

	private volatile int handlerCode = NO_CODE;

	/** Memory that is let go of first, so that an abort has some on a full heap. */
	@SuppressWarnings("unused")
	private volatile byte @Nullable [] spareMemory;

	public Aborter(AbortSettings settings, HookRegistry registry, Halting process, Outputs outputs) {
		this.settings = settings;
		this.registry = registry;
		this.process = process;
		this.outputs = outputs;
	}

	/** Sets memory aside, for an abort on a full heap. */
	public void setAside(int bytes) {
		this.spareMemory = new byte[bytes];
	}

	public void releaseMemory() {
		this.spareMemory = null;
	}

	/** Adds a handler. Those of equal order run first in, first out. */
	public ExitRegistration addHandler(String name, int order, AbortHandler handler) {
		Handler entry = new Handler(name, order, handler);
		this.handlers.add(entry);
		return () -> this.handlers.remove(entry);
	}

	/** Halts the process. If it is not owned, only stops the hooks. */
	public Status halt(int code) {
		this.process.halt(code);
		this.registry.stop();
		return new Status(Status.Rule.ABORT, code, "halt was called");
	}

	public Status abort(String reason, @Nullable Throwable failure) {
		this.spareMemory = null;
		return abort(ExitCause.REQUESTED, reason, failure, this.settings.code(), null);
	}

	public void abortOnSignal(String signal, int code) {
		abort(ExitCause.SIGNAL, signal, null, code, null);
	}

	/** Aborts, and on the way calls the handler that would have had the throwable. */
	public void abortOnUncaught(Thread thread, Throwable failure, Thread.UncaughtExceptionHandler earlier) {
		this.spareMemory = null;
		if (thread.getName().equals(THREAD_NAME)) {
			return; // Only one step of an abort has failed.
		}
		try {
			abort(ExitCause.FAILED, "uncaught throwable on thread '" + thread.getName() + "'", failure,
					this.settings.code(), () -> earlier.uncaughtException(thread, failure));
		}
		finally {
			this.process.halt(this.settings.code());
		}
	}

	/** Halts the process, or returns the status if it is not owned. */
	private Status abort(ExitCause cause, String reason, @Nullable Throwable failure, int code,
			@Nullable Runnable earlier) {
		this.spareMemory = null;
		if (!claim(code)) {
			return joinAbort(reason);
		}
		try {
			long start = Nanos.now();
			this.process.freezeAll();
			this.registry.stop();
			Details abort = new Details(Text.reason(reason), Optional.ofNullable(failure));
			takeSteps(abort, earlier);
			if (this.halting) {
				ExitReport report = new ExitReport(cause, abort.reason(), status(reason), start, Nanos.now() - start,
						List.of(), List.of(), 0, Unfinished.NOTHING, ExitReport.Kind.FINAL);
				this.outputs.write(report, Nanos.in(Waits.OUTPUT_TIMEOUT));
				if (this.settings.writeMessage()) {
					this.outputs.listener().ended(report);
					step(Nanos.in(Waits.OUTPUT_TIMEOUT), this.outputs.listener()::flush);
				}
				waitForDebugger();
			}
		}
		finally {
			this.process.halt(code());
		}
		return status(reason);
	}

	private synchronized boolean claim(int code) {
		if (this.begun) {
			return false;
		}
		this.begun = true;
		this.defaultCode = code;
		this.halting = this.process.isOwned();
		return true;
	}

	private Status joinAbort(String reason) {
		if (isHandling()) {
			this.process.halt(code());
			this.handlersCut = true;
		}
		blockIfHalting();
		return status(reason);
	}

	private void takeSteps(Details abort, @Nullable Runnable earlier) {
		if (this.settings.writeMessage()) {
			step(Nanos.in(Waits.LAST_WORD_WAIT), () -> say("abort: " + abort.reason()
					+ abort.failure().map((failure) -> " (" + Text.of(failure) + ")").orElse("")));
		}
		Path directory = this.settings.reportDirectory();
		if (directory != null) {
			step(Nanos.in(Waits.LAST_JOB_WAIT), () -> writeCrashReport(directory, abort));
		}
		if (earlier != null) {
			step(Nanos.in(Waits.OUTPUT_TIMEOUT), earlier);
		}
		step(Nanos.expiry(Nanos.now(), this.settings.timeout()), () -> runHandlers(abort));
		this.handlersCut = true;
	}

	private void step(long until, Runnable step) {
		try {
			Threads.runUntil(until, THREAD_NAME, step);
		}
		catch (OutOfMemoryError ex) {
			// The next step may find memory or a thread again.
		}
	}

	private void runHandlers(Abort abort) {
		this.handlerThread = Thread.currentThread();
		Thread.currentThread().setContextClassLoader(this.registry.classLoader);
		for (Handler entry : this.handlers.stream().sorted(Comparator.comparingInt(Handler::order)).toList()) {
			if (this.handlersCut) {
				return;
			}
			try {
				OptionalInt code = entry.handler().onAbort(abort);
				if (code.isPresent() && this.handlerCode == NO_CODE && !this.handlersCut) {
					this.handlerCode = Status.inRange(code.getAsInt());
					if (this.handlerCode != code.getAsInt()) {
						say("the code " + code.getAsInt() + " is outside 0 to 255, so it becomes 255");
					}
				}
			}
			catch (Throwable ex) {
				say("the abort handler '" + Text.line(entry.name()) + "' failed: " + Text.reason(ex.toString()));
			}
		}
	}

	private void writeCrashReport(Path directory, Abort abort) {
		try {
			CrashReport.write(directory, abort, this.registry);
		}
		catch (IOException ex) {
			say("no crash report was written: " + Text.reason(ex.toString()));
		}
	}

	private void waitForDebugger() {
		Duration wait = this.settings.debuggerWait();
		if (!wait.isZero()) {
			step(Nanos.in(Waits.SHORT_WAIT), () -> say(
					"process " + ProcessHandle.current().pid() + " waits " + wait.toMillis() + " ms for a debugger"));
			Threads.sleep(Nanos.in(wait));
		}
	}

	private static void say(String line) {
		System.err.println("atexit: " + line);
	}

	private int code() {
		return (this.handlerCode != NO_CODE) ? this.handlerCode : this.defaultCode;
	}

	private Status status(String reason) {
		return new Status(Status.Rule.ABORT, code(), "aborted: " + Text.reason(reason));
	}

	/** Tells whether the caller is an abort handler. */
	public boolean isHandling() {
		return Thread.currentThread() == this.handlerThread;
	}

	public boolean isHalting() {
		return this.halting;
	}

	/** Never returns once an abort is going to halt the process. */
	public void blockIfHalting() {
		if (this.halting) {
			Threads.sleep(Nanos.NEVER);
		}
	}

	private record Handler(String name, int order, AbortHandler handler) {

	}

	private record Details(String reason, Optional<Throwable> failure) implements Abort {

	}

}
