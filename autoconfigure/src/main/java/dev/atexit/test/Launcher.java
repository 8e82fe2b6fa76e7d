package dev.atexit.test;

import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.regex.Pattern;

import org.jspecify.annotations.Nullable;

/**
 * Starts an application in a JVM of its own. It is immutable: each method that takes a
 * setting returns a new launcher.
 * <p>
 * The JVM has the test's environment variables, working directory and JaCoCo agent, but
 * not its system properties or other JVM options. A web server listens on a free port of
 * 127.0.0.1, unless the arguments say otherwise.
 *
 * @see ExitTester#launcher(Class)
 * @see ExitTester#launcher(Path)
 */
public final class Launcher {

	private static final Duration START_LIMIT = Duration.ofMinutes(2);

	private static final Pattern JVM_OPTION = Pattern.compile("-X(m[sx]|ss)\\d+\\w?|-XX:.+|-javaagent:.+");

	private final LaunchCommand command;

	private final @Nullable String readyText;

	private final Duration startTimeout;

	Launcher(Program program, List<String> arguments) {
		this(new LaunchCommand(program, List.of(), Map.of(), arguments), null, START_LIMIT);
	}

	private Launcher(LaunchCommand command, @Nullable String readyText, Duration startTimeout) {
		this.command = command;
		this.readyText = readyText;
		this.startTimeout = startTimeout;
	}

	/**
	 * Adds arguments for the {@code main} method, such as
	 * {@code --spring.profiles.active=test}.
	 * @throws IllegalArgumentException for a JVM option such as {@code -Xmx256m}, which
	 * would do nothing there
	 */
	public Launcher args(String... args) {
		for (String argument : args) {
			if (JVM_OPTION.matcher(argument).matches()) {
				throw new IllegalArgumentException(argument + " is an option of the JVM, so pass it to jvmOptions");
			}
		}
		return with(this.command.plus(List.of(), Map.of(), List.of(args)));
	}

	/** Adds options for the JVM, such as {@code -Xmx256m}. */
	public Launcher jvmOptions(String... options) {
		return with(this.command.plus(List.of(options), Map.of(), List.of()));
	}

	/** Adds an environment variable, or gives one of the test's another value. */
	public Launcher environment(String name, String value) {
		return with(this.command.plus(List.of(), Map.of(name, value), List.of()));
	}

	private Launcher with(LaunchCommand command) {
		return new Launcher(command, this.readyText, this.startTimeout);
	}

	/**
	 * Takes the application for ready as soon as it has printed that text, for example
	 * because a runner never returns.
	 */
	public Launcher readyWhen(String text) {
		if (text.isEmpty()) {
			throw new IllegalArgumentException("The text that shows readiness must not be empty");
		}
		return new Launcher(this.command, text, this.startTimeout);
	}

	/** Sets how long {@link #launch} waits. The default is two minutes. */
	public Launcher startTimeout(Duration timeout) {
		if (timeout.isNegative() || timeout.isZero()) {
			throw new IllegalArgumentException("The start timeout must be positive, but is " + timeout);
		}
		return new Launcher(this.command, this.readyText, timeout);
	}

	/**
	 * Starts the application, and waits until it is ready or has ended. Without
	 * {@link #readyWhen}, it is ready a second after its runners have returned.
	 * @throws AssertionError if that takes too long, or if the starter is not active in
	 * the application; the message has the application's output
	 */
	public LaunchedApplication launch() {
		return launch(false);
	}

	LaunchedApplication launch(boolean mustBecomeReady) {
		return LaunchedApplication.start(this.command,
				(application) -> application.awaitReady(this.readyText, this.startTimeout, mustBecomeReady));
	}

}
