package dev.atexit.autoconfigure;

import java.util.List;
import java.util.Objects;

import dev.atexit.ApplicationExit;
import dev.atexit.Exit;
import dev.atexit.ExitCodes;
import dev.atexit.ExitGate;
import dev.atexit.HookOptions;
import dev.atexit.internal.exit.ExitParts;
import dev.atexit.internal.exit.ExitTestAccess;
import dev.atexit.internal.jvm.JvmProcess;
import dev.atexit.internal.report.ExitLog;
import dev.atexit.internal.support.Threads;
import dev.atexit.internal.support.Waits;

/**
 * Runs a dummy exit on throwaway objects, soon after the start. An exit runs once, so
 * loading and linking its code is otherwise a good part of its time. It touches no bean,
 * no log and nothing of the process.
 */
final class ExitWarmUp {

	/** Its failure only makes the real exit slower, so no handler may hear of it. */
	private static final ThreadGroup SILENT = new ThreadGroup("atexit-warm-up") {

		@Override
		public void uncaughtException(Thread thread, Throwable failure) {
		}

	};

	private ExitWarmUp() {
	}

	static void start(ExitGate gate) {
		try {
			Thread thread = Threads.create(SILENT, SILENT.getName(), () -> exitSoon(gate));
			thread.setDaemon(true);
			thread.start();
		}
		catch (OutOfMemoryError | IllegalThreadStateException ex) {
			// No thread can be started, which is no reason to fail the start.
		}
	}

	private static void exitSoon(ExitGate gate) {
		try {
			// A class that is initialised on a full heap stays broken.
			if (gate.sleep(Waits.WARM_UP_DELAY) && JvmProcess.hasSpareHeap()) {
				exit();
			}
		}
		catch (InterruptedException ex) {
			// The real exit is merely slower.
		}
	}

	@SuppressWarnings("FutureReturnValueIgnored")
	private static void exit() {
		ApplicationExit exit = ExitParts.detached(null, JvmProcess.ofGuest()).applicationExit;
		ExitTestAccess parts = Objects.requireNonNull(ExitTestAccess.of(exit));
		for (String name : List.of("first", "second")) {
			parts.registry().register(name, HookOptions.defaults().concurrent(true), Exit::code);
		}
		exit.requestExit(ExitCodes.SUCCESS, "warm-up");
		parts.coordinator().outcome().thenAccept(ExitLog::format);
	}

}
