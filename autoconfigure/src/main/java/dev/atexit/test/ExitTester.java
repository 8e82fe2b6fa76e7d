package dev.atexit.test;

import java.time.Duration;
import java.util.List;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;

import dev.atexit.AbortHandler;
import dev.atexit.ApplicationExit;
import dev.atexit.ExitRegistry;
import dev.atexit.ExitRequestedException;
import dev.atexit.internal.exit.Application;
import dev.atexit.internal.exit.ExitEngine;
import dev.atexit.internal.exit.ExitListener;
import dev.atexit.internal.exit.ExitSettings;
import dev.atexit.internal.exit.Host;
import dev.atexit.internal.exit.Surroundings;
import dev.atexit.internal.hooks.HookRegistry;
import dev.atexit.internal.hooks.HookSettings;
import dev.atexit.internal.jvm.JvmThreads;

/**
 * Ends an application in a test, on the real engine, and tells how it went. The JVM is
 * never ended. An application ends once, so a tester serves one test; Spring's test
 * framework starts a new context for the next. It is thread-safe.
 */
public final class ExitTester {

	private static final Duration PATIENCE = Duration.ofMinutes(1);

	private final ExitEngine engine;

	private ExitTester(ExitEngine engine) {
		this.engine = engine;
	}

	/** Creates an application that has no context, and the default settings. */
	public static ExitTester create() {
		ExitListener silent = new ExitListener() {
		};
		HookRegistry registry = new HookRegistry(HookSettings.DEFAULTS, silent,
				Thread.currentThread().getContextClassLoader(), JvmThreads::isInSystemExit);
		return new ExitTester(new ExitEngine(new Surroundings(ExitSettings.DEFAULTS, registry, new Application() {
		}, new Host() {
		}, silent, List.of())));
	}

	/**
	 * Returns a tester for the application that this bean belongs to.
	 * @throws IllegalArgumentException if it is not the starter's bean, or if it would
	 * end the JVM
	 */
	public static ExitTester of(ApplicationExit exit) {
		if (!(exit instanceof ExitEngine engine)) {
			throw new IllegalArgumentException(
					"Expected the starter's ApplicationExit bean, not a mock or a proxy, but got " + exit);
		}
		if (engine.surroundings().host().isOurs()) {
			throw new IllegalArgumentException("This application would end the JVM. Set atexit.owns-process=false");
		}
		return new ExitTester(engine);
	}

	/** Returns the registry, to hand to the code under test. */
	public ExitRegistry registry() {
		return this.engine.surroundings().registry();
	}

	/** Returns the means to exit, to hand to the code under test. */
	public ApplicationExit applicationExit() {
		return this.engine;
	}

	/** Adds an abort handler, after those that are there. */
	public ExitTester withAbortHandler(AbortHandler handler) {
		this.engine.aborter().addHandler(handler.getClass().getName(), Integer.MAX_VALUE, handler);
		return this;
	}

	/** Requests an exit, and waits for its end. */
	public ExitOutcome exit(int code, String reason) {
		this.engine.requestExit(code, reason);
		return awaitExit();
	}

	/** Aborts, and waits for the end. */
	public ExitOutcome abort(String reason) {
		try {
			this.engine.abort(reason);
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
		Duration patience = PATIENCE.plus(this.engine.surroundings().settings().haltAfter());
		try {
			return new ExitOutcome(this.engine.outcome().get(patience.toMillis(), TimeUnit.MILLISECONDS));
		}
		catch (InterruptedException ex) {
			Thread.currentThread().interrupt();
			throw new AssertionError("Interrupted while waiting for the exit", ex);
		}
		catch (ExecutionException | TimeoutException ex) {
			throw new AssertionError(
					((this.engine.firstTrigger() != null) ? "The exit did not end within " : "No exit began within ")
							+ patience,
					ex);
		}
	}

}
