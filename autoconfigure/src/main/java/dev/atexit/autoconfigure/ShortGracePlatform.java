package dev.atexit.autoconfigure;

import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;

import org.springframework.core.env.Environment;

/** The platforms that by default kill a process before an unset deadline comes. */
enum ShortGracePlatform {

	CLOUD_RUN("Cloud Run", 10, "K_CONFIGURATION", "CLOUD_RUN_JOB"),

	CLOUD_FOUNDRY("Cloud Foundry", 10, "VCAP_APPLICATION", "VCAP_SERVICES"),

	FLY("Fly", 5, "FLY_MACHINE_ID"),

	NOMAD("Nomad", 5, "NOMAD_ALLOC_ID");

	private final String label;

	private final int seconds;

	@SuppressWarnings("ImmutableEnumChecker")
	private final List<String> variables;

	ShortGracePlatform(String label, int seconds, String... variables) {
		this.label = label;
		this.seconds = seconds;
		this.variables = List.of(variables);
	}

	static Optional<String> warning(Environment environment) {
		return Stream.of(values())
			.filter((platform) -> platform.variables.stream().anyMatch(environment::containsProperty))
			.findFirst()
			.map((platform) -> platform.label + " kills a process " + platform.seconds
					+ " s after asking it to stop, unless configured otherwise. Set atexit.deadline="
					+ (platform.seconds - 1) + "s, so that the exit hooks run before that");
	}

}
