package dev.atexit.test;

import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;

import dev.atexit.AbortHandler;
import dev.atexit.ApplicationExit;
import dev.atexit.ExitCodes;
import dev.atexit.ExitGate;
import dev.atexit.ExitRegistry;
import dev.atexit.ExitRequestedException;
import dev.atexit.Worker;
import dev.atexit.internal.exit.ExitCoordinator;
import dev.atexit.internal.exit.ExitParts;
import dev.atexit.internal.exit.WorkerFailures;
import dev.atexit.internal.jvm.JvmProcess;
import dev.atexit.internal.jvm.Ownership;
import dev.atexit.internal.outcome.ExitListener;

/**
 * Ends an application in a test, on the real engine, and tells how it went. The test's
 * JVM is never ended. An application ends once, so a tester serves one test; Spring's
 * test framework starts a new context for the next. It is thread-safe.
 * <p>
 * {@link #launch} runs the application in a JVM of its own, and shows what a SIGTERM does
 * in production. {@link #of} and {@link #create} are quicker, and suit tests of hooks.
 */
public final class ExitTester {

	private static final Duration WAIT_LIMIT = Duration.ofMinutes(1);

	private final ApplicationExit exit;

	private final ExitParts parts;

	private ExitTester(ApplicationExit exit, ExitParts parts) {
		this.exit = exit;
		this.parts = parts;
	}

	/** Creates an application that has no context, and the default settings. */
	public static ExitTester create() {
		return of(ExitParts.detached(Thread.currentThread().getContextClassLoader(),
				new JvmProcess(Ownership.GUEST)).applicationExit);
	}

	/**
	 * Starts an application in a JVM of its own, and waits up to two minutes until it is
	 * ready, which is after its runners have returned. The JVM has the test's class path,
	 * environment variables and working directory, but not its system properties. A web
	 * server listens on a free port of 127.0.0.1, unless the arguments say otherwise.
	 * <p>
	 * If {@code main} runs several applications, the outcome is that of the first. The
	 * application's coverage is kept only with JaCoCo's {@code append=true}.
	 * @param mainClass the class whose {@code main} method starts the application
	 * @param args the arguments of that method, such as
	 * {@code --spring.profiles.active=test}
	 * @throws AssertionError if the start fails or takes too long, or if the starter is
	 * not active in the application; the message has the application's output
	 */
	public static LaunchedApplication launch(Class<?> mainClass, String... args) {
		return new Launcher(new MainClass(mainClass), List.of(args)).launch(true);
	}

	/**
	 * Does the same as {@link #launch(Class, String...)}, with that limit on the start.
	 */
	public static LaunchedApplication launch(Duration startTimeout, Class<?> mainClass, String... args) {
		return new Launcher(new MainClass(mainClass), List.of(args)).startTimeout(startTimeout).launch(true);
	}

	/**
	 * Returns a launcher that runs that class's {@code main} method on the test's class
	 * path.
	 */
	public static Launcher launcher(Class<?> mainClass) {
		return new Launcher(new MainClass(Objects.requireNonNull(mainClass, "mainClass")), List.of());
	}

	/**
	 * Returns a launcher that runs an executable jar with {@code java -jar}. The jar
	 * needs the same version of the starter as the test.
	 */
	public static Launcher launcher(Path jar) {
		return new Launcher(new PackagedJar(Objects.requireNonNull(jar, "jar")), List.of());
	}

	/**
	 * Returns a tester for the application that this bean belongs to.
	 * <p>
	 * Its exit waits for requests, holds and the tasks of executor beans, also for those
	 * of a JDK pool or of a pool behind a wrapper. It cannot tell the application's other
	 * threads from those of the test, so it does not wait for them, and may be clean
	 * where they lose work. It runs no JVM shutdown hook either. Use {@link #launch} to
	 * test those. The next test gets a new context only if the test class keeps the
	 * default {@code @TestExecutionListeners}.
	 * @throws IllegalArgumentException if it is not the starter's bean, or if it would
	 * end the JVM
	 */
	public static ExitTester of(ApplicationExit exit) {
		ExitParts parts = ExitParts.behind(exit);
		if (parts == null) {
			throw new IllegalArgumentException(
					"Expected the starter's ApplicationExit bean, not a mock or a proxy, but got " + exit);
		}
		if (parts.process.isOwned()) {
			throw new IllegalArgumentException("This application would end the JVM. Set atexit.owns-process=false");
		}
		return new ExitTester(exit, parts);
	}

	/** Returns the registry, to hand to the code under test. */
	public ExitRegistry registry() {
		return this.parts.hookRegistry;
	}

	/** Returns the gate, to hand to the code under test. */
	public ExitGate gate() {
		return this.parts.gate;
	}

	/** Returns the means to exit, to hand to the code under test. */
	public ApplicationExit applicationExit() {
		return this.exit;
	}

	/** Adds an abort handler, after those that are there. */
	public ExitTester withAbortHandler(AbortHandler handler) {
		this.parts.aborter.addHandler(handler.getClass().getName(), Integer.MAX_VALUE, handler);
		return this;
	}

	/**
	 * Starts a worker, which the exit tells to stop and waits for. If it throws, that
	 * begins the exit, with the exit code 1.
	 * @throws IllegalArgumentException if a worker has that name already
	 */
	public ExitTester withWorker(String name, Worker worker) {
		ExitCoordinator coordinator = this.parts.coordinator;
		this.parts.workerRegistry.add(name, worker, Set.of(),
				new WorkerFailures(coordinator, coordinator, (failure) -> ExitCodes.FAILURE, new ExitListener() {
				}));
		this.parts.workerRegistry.start();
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
		Duration limit = WAIT_LIMIT.plus(this.parts.settings.haltAfter());
		try {
			return new ExitOutcome(
					OutcomeData.of(this.parts.coordinator.outcome().get(limit.toMillis(), TimeUnit.MILLISECONDS)));
		}
		catch (InterruptedException ex) {
			Thread.currentThread().interrupt();
			throw new AssertionError("Interrupted while waiting for the exit", ex);
		}
		catch (ExecutionException | TimeoutException ex) {
			throw new AssertionError(((this.parts.coordinator.firstTrigger() != null) ? "The exit did not end within "
					: "No exit began within ") + limit, ex);
		}
	}

}
