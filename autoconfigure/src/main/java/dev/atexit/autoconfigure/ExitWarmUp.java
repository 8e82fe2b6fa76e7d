package dev.atexit.autoconfigure;

import java.time.Duration;
import java.util.List;
import java.util.Objects;

import dev.atexit.ApplicationExit;
import dev.atexit.Exit;
import dev.atexit.ExitCodes;
import dev.atexit.ExitGate;
import dev.atexit.HookOptions;
import dev.atexit.internal.exit.ExitParts;
import dev.atexit.internal.exit.ExitTestAccess;
import dev.atexit.internal.jvm.JdkInternals;
import dev.atexit.internal.report.ExitLog;
import dev.atexit.internal.support.Threads;

/**
 * Takes an exit of throwaway parts, soon after the start. An exit runs once, so loading
 * and linking its code is otherwise a good part of its time. It touches no bean, no log
 * and nothing of the process.
 */
final class ExitWarmUp {

	/** A job that ends sooner gains nothing. */
	private static final Duration DELAY = Duration.ofMillis(300);

	private ExitWarmUp() {
	}

	static void start(ExitGate gate) {
		Threads.startDaemon("atexit-warm-up", () -> {
			try {
				if (gate.sleep(DELAY)) {
					exit();
				}
			}
			catch (InterruptedException ex) {
				// The real exit is merely slower.
			}
		});
	}

	private static void exit() {
		ApplicationExit exit = ExitParts.detached(null, JdkInternals::isInSystemExit).applicationExit;
		ExitTestAccess parts = Objects.requireNonNull(ExitTestAccess.of(exit));
		for (String name : List.of("first", "second")) {
			parts.registry().register(name, HookOptions.defaults().concurrent(true), Exit::code);
		}
		exit.requestExit(ExitCodes.SUCCESS, "warm-up");
		ExitLog.format(parts.coordinator().outcome().join());
	}

}
