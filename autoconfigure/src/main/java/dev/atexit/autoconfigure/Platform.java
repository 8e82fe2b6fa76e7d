package dev.atexit.autoconfigure;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.stream.Stream;

import dev.atexit.internal.exit.ExitSettings;
import dev.atexit.internal.exit.Supervisor;
import org.jspecify.annotations.Nullable;

import org.springframework.boot.cloud.CloudPlatform;
import org.springframework.core.env.Environment;

/**
 * The platform that runs the process, as far as the environment variables tell, and how
 * long after SIGTERM it kills the process by default. If several platforms are active,
 * the first one listed here wins, since it kills soonest.
 */
@SuppressWarnings("ImmutableEnumChecker")
enum Platform {

	RAILWAY("Railway", 0, "RAILWAY_DEPLOYMENT_DRAINING_SECONDS", "RAILWAY_DEPLOYMENT_ID"),

	FLY("Fly", 5, null, "FLY_MACHINE_ID"),

	NOMAD("Nomad", 5, null),

	AZURE_APP_SERVICE("Azure App Service", 5, "WEBSITES_CONTAINER_STOP_TIME_LIMIT"),

	CLOUD_RUN("Cloud Run", 10, null, "K_CONFIGURATION", "CLOUD_RUN_JOB", "CLOUD_RUN_WORKER_POOL"),

	CLOUD_FOUNDRY("Cloud Foundry", 10, null),

	SUPERVISORD("supervisord", 10, null, "SUPERVISOR_PROCESS_NAME"),

	KUBERNETES("Kubernetes", 30, "terminationGracePeriodSeconds", "KUBERNETES_SERVICE_HOST"),

	HEROKU("Heroku", 30, null),

	AWS_ECS("Amazon ECS", 30, "stopTimeout", "AWS_EXECUTION_ENV"),

	FEDORA("systemd on Fedora", 45, "TimeoutStopSec"),

	SYSTEMD("systemd", 90, "TimeoutStopSec", "INVOCATION_ID"),

	/**
	 * Docker or Podman alone. It comes last, since other platforms run containers too.
	 */
	CONTAINER("The container's runtime", 10, null);

	private final Supervisor byDefault;

	/**
	 * The platform's setting that delays the kill; null where the advice is to set {@code
	 * atexit.deadline} instead.
	 */
	private final @Nullable String setting;

	private final List<String> variables;

	Platform(String label, int seconds, @Nullable String setting, String... variables) {
		this.byDefault = new Supervisor(label, Duration.ofSeconds(seconds));
		this.setting = setting;
		this.variables = List.of(variables);
	}

	/** On Railway and Azure, the setting is a variable that the process sees too. */
	Supervisor supervisor(Environment environment) {
		String seconds = (this == RAILWAY || this == AZURE_APP_SERVICE)
				? environment.getProperty(Objects.requireNonNull(this.setting), "").strip() : "";
		return seconds.matches("\\d{1,9}")
				? new Supervisor(this.byDefault.name(), Duration.ofSeconds(Long.parseLong(seconds))) : this.byDefault;
	}

	static Optional<Platform> detect(Environment environment) {
		return detect(environment, Path.of("/"));
	}

	static Optional<Platform> detect(Environment environment, Path root) {
		return Stream.of(values()).filter((platform) -> platform.isActive(environment, root)).findFirst();
	}

	/**
	 * As in Boot, {@code spring.main.cloud-platform} outranks the variables. The
	 * exceptions are Railway, Fly, Nomad and Cloud Run: nothing else sets their
	 * variables, and the waits of Kubernetes would outlast their kill.
	 */
	private boolean isActive(Environment environment, Path root) {
		String named = environment.getProperty("spring.main.cloud-platform");
		if (name().equalsIgnoreCase(named)) {
			return true;
		}
		return switch (this) {
			case RAILWAY, FLY -> hasVariable(environment);
			case NOMAD -> CloudPlatform.NOMAD.isDetected(environment);
			// Knative sets Cloud Run's variables in a pod of Kubernetes.
			case CLOUD_RUN -> hasVariable(environment) && !KUBERNETES.hasVariable(environment);
			case SUPERVISORD -> named == null && hasVariable(environment);
			case AZURE_APP_SERVICE, CLOUD_FOUNDRY, HEROKU -> CloudPlatform.valueOf(name()).isActive(environment);
			case CONTAINER -> named == null && isAContainersProgram(root);
			// Boot alone would take any pair of variables such as PAY_SERVICE_HOST and
			// PAY_SERVICE_PORT for a sign of Kubernetes.
			case KUBERNETES -> hasVariable(environment) && CloudPlatform.KUBERNETES.isActive(environment);
			// Lambda sets this variable too.
			case AWS_ECS -> named == null && environment.getProperty(this.variables.get(0), "").startsWith("AWS_ECS");
			case FEDORA -> SYSTEMD.isActive(environment, root) && isFedora(root);
			case SYSTEMD -> hasVariable(environment) && isStartedBySystemd(environment);
		};
	}

	private static boolean isFedora(Path root) {
		try {
			return Files.readAllLines(root.resolve("etc/os-release"))
				.stream()
				.anyMatch((line) -> line.matches("ID=[\"']?fedora[\"']?"));
		}
		catch (IOException ex) {
			return false;
		}
	}

	private boolean hasVariable(Environment environment) {
		return this.variables.stream().anyMatch(environment::containsProperty);
	}

	/**
	 * A desktop's terminal is a unit too, and hands its variables on to every command.
	 * Since version 248, systemd names the process that it has started.
	 */
	private static boolean isStartedBySystemd(Environment environment) {
		ProcessHandle self = ProcessHandle.current();
		String started = environment.getProperty("SYSTEMD_EXEC_PID");
		return (started != null) ? started.equals(Long.toString(self.pid()))
				: self.parent().filter((parent) -> parent.pid() == 1).isPresent();
	}

	/**
	 * A process that a shell or a build has started in a container is not stopped with
	 * it.
	 */
	private static boolean isAContainersProgram(Path root) {
		ProcessHandle self = ProcessHandle.current();
		return (Files.exists(root.resolve(".dockerenv")) || Files.exists(root.resolve("run/.containerenv")))
				&& (self.pid() == 1 || self.parent().filter((parent) -> parent.pid() == 1).isPresent());
	}

	/** Returns the line for a start on a platform whose kill shortens the limit. */
	static String assumption(Supervisor supervisor, Duration limit) {
		return supervisor.name() + " is assumed to kill the process " + supervisor.killsAfter().toSeconds()
				+ " s after asking it to stop, so an exit waits " + limit.toSeconds()
				+ " s for work. If it gives another time, set atexit.deadline a little below that time";
	}

	/** Returns the warning for an application that has hooks and no deadline. */
	Optional<String> warning(Supervisor supervisor, ExitSettings settings) {
		long kill = supervisor.killsAfter().toSeconds();
		String kills = supervisor.name() + " kills a process " + kill
				+ " s after asking it to stop, unless configured otherwise. ";

		long turn = settings.deadline().minus(settings.reserve()).toSeconds();
		String remedy = (this.setting == null) ? "Set atexit.deadline=" + (kill - 1) + "s"
				: "Set " + this.setting + " to " + settings.deadline().plus(settings.reserve()).toSeconds()
						+ " or more, or set atexit.deadline below the time that it has";
		return (turn < kill) ? Optional.empty()
				: Optional.of(kills + "With this application's shutdown timeouts, the exit hooks may not start until "
						+ turn + " s. " + remedy);
	}

}
