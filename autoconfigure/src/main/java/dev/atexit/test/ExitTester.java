package dev.atexit.test;

import java.time.Duration;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;

import dev.atexit.AbortHandler;
import dev.atexit.ApplicationExit;
import dev.atexit.ExitGate;
import dev.atexit.ExitRegistry;
import dev.atexit.ExitRequestedException;
import dev.atexit.internal.exit.ExitParts;
import dev.atexit.internal.exit.ExitTestAccess;
import dev.atexit.internal.jvm.JvmProcess;

/**
 * Ends an application in a test, on the real engine, and tells how it went. The JVM is
 * never ended. An application ends once, so a tester serves one test; Spring's test
 * framework starts a new context for the next. It is thread-safe.
 */
public final class ExitTester {

	private static final Duration WAIT_LIMIT = Duration.ofMinutes(1);

	private final ApplicationExit exit;

	private final ExitTestAccess access;

	private ExitTester(ApplicationExit exit, ExitTestAccess access) {
		this.exit = exit;
		this.access = access;
	}

	/** Creates an application that has no context, and the default settings. */
	public static ExitTester create() {
		return of(ExitParts.detached(Thread.currentThread().getContextClassLoader(),
				JvmProcess.ofGuest()).applicationExit);
	}

	/**
	 * Returns a tester for the application that this bean belongs to.
	 * @throws IllegalArgumentException if it is not the starter's bean, or if it would
	 * end the JVM
	 */
	public static ExitTester of(ApplicationExit exit) {
		ExitTestAccess access = ExitTestAccess.of(exit);
		if (access == null) {
			throw new IllegalArgumentException(
					"Expected the starter's ApplicationExit bean, not a mock or a proxy, but got " + exit);
		}
		if (access.ownsProcess()) {
			throw new IllegalArgumentException("This application would end the JVM. Set atexit.owns-process=false");
		}
		return new ExitTester(exit, access);
	}

	/** Returns the registry, to hand to the code under test. */
	public ExitRegistry registry() {
		return this.access.registry();
	}

	/** Returns the gate, to hand to the code under test. */
	public ExitGate gate() {
		return this.access.gate();
	}

	/** Returns the means to exit, to hand to the code under test. */
	public ApplicationExit applicationExit() {
		return this.exit;
	}

	/** Adds an abort handler, after those that are there. */
	public ExitTester withAbortHandler(AbortHandler handler) {
		this.access.aborter().addHandler(handler.getClass().getName(), Integer.MAX_VALUE, handler);
		return this;
	}

	/** Requests an exit, and waits for its end. */
	public ExitOutcome exit(int code, String reason) {
		this.exit.requestExit(code, reason);
		return awaitExit();
	}

	/** Aborts, and waits for the end. */
	public ExitOutcome abort(String reason) {
		try {
			this.exit.abort(reason);
		}
		catch (ExitRequestedException ex) {
			// That is how an abort returns here.
		}
		return awaitExit();
	}

	/**
	 * Waits for the end of an exit that the code under test has begun, or is about to.
	 * @throws AssertionError if none ends within a minute more than the deadline allows
	 */
	public ExitOutcome awaitExit() {
		Duration limit = WAIT_LIMIT.plus(this.access.haltAfter());
		try {
			return new ExitOutcome(this.access.coordinator().outcome().get(limit.toMillis(), TimeUnit.MILLISECONDS));
		}
		catch (InterruptedException ex) {
			Thread.currentThread().interrupt();
			throw new AssertionError("Interrupted while waiting for the exit", ex);
		}
		catch (ExecutionException | TimeoutException ex) {
			throw new AssertionError(((this.access.coordinator().firstTrigger() != null)
					? "The exit did not end within " : "No exit began within ") + limit, ex);
		}
	}

}
