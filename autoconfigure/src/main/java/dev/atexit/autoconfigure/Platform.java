package dev.atexit.autoconfigure;

import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;

import dev.atexit.internal.exit.ExitSettings;
import dev.atexit.internal.exit.Supervisor;
import org.jspecify.annotations.Nullable;

import org.springframework.boot.cloud.CloudPlatform;
import org.springframework.core.env.Environment;

/**
 * What runs the process, as far as its variables tell, and when that kills by default.
 */
@SuppressWarnings("ImmutableEnumChecker")
enum Platform {

	/** It comes first, since Knative sets the variables of Cloud Run on it. */
	KUBERNETES("Kubernetes", 30, "terminationGracePeriodSeconds"),

	CLOUD_RUN("Cloud Run", 10, null, "K_CONFIGURATION", "CLOUD_RUN_JOB"),

	CLOUD_FOUNDRY("Cloud Foundry", 10, null, "VCAP_APPLICATION", "VCAP_SERVICES"),

	FLY("Fly", 5, null, "FLY_MACHINE_ID"),

	NOMAD("Nomad", 5, null, "NOMAD_ALLOC_ID"),

	SYSTEMD("systemd", 90, "TimeoutStopSec", "INVOCATION_ID");

	final Supervisor supervisor;

	/** What moves the kill; null where the deadline has to move instead. */
	private final @Nullable String setting;

	private final List<String> variables;

	Platform(String label, int seconds, @Nullable String setting, String... variables) {
		this.supervisor = new Supervisor(label, Duration.ofSeconds(seconds));
		this.setting = setting;
		this.variables = List.of(variables);
	}

	static Optional<Platform> detect(Environment environment) {
		return Stream.of(values())
			.filter((platform) -> (platform == KUBERNETES) ? CloudPlatform.KUBERNETES.isActive(environment)
					: platform.variables.stream().anyMatch(environment::containsProperty))
			.findFirst();
	}

	/** Tells whether it kills within 10 s. */
	boolean killsSoon() {
		return this.setting == null;
	}

	/** Returns the warning for an application that has hooks and no deadline. */
	Optional<String> warning(ExitSettings settings) {
		long kill = this.supervisor.killsAfter().toSeconds();
		String kills = this.supervisor.name() + " kills a process " + kill
				+ " s after asking it to stop, unless configured otherwise. ";
		if (killsSoon()) {
			return Optional
				.of(kills + "Set atexit.deadline=" + (kill - 1) + "s, so that the exit hooks run before that");
		}
		long turn = settings.deadline().minus(settings.reserve()).toSeconds();
		return (turn < kill) ? Optional.empty()
				: Optional.of(kills + "With this application's shutdown timeouts, the exit hooks may not start until "
						+ turn + " s. Set " + this.setting + " to "
						+ settings.deadline().plus(settings.reserve()).toSeconds()
						+ " or more, or set atexit.deadline below the time that it has");
	}

}
