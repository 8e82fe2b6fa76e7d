package dev.atexit.autoconfigure;

import java.util.List;
import java.util.Optional;

import org.springframework.core.env.Environment;

/** A platform that by default kills a process before an unset deadline comes. */
record ShortGracePlatform(String label, int seconds, List<String> variables) {

	private static final List<ShortGracePlatform> ALL = List.of(
			new ShortGracePlatform("Cloud Run", 10, List.of("K_CONFIGURATION", "CLOUD_RUN_JOB")),
			new ShortGracePlatform("Cloud Foundry", 10, List.of("VCAP_APPLICATION", "VCAP_SERVICES")),
			new ShortGracePlatform("Fly", 5, List.of("FLY_MACHINE_ID")),
			new ShortGracePlatform("Nomad", 5, List.of("NOMAD_ALLOC_ID")));

	static Optional<ShortGracePlatform> detect(Environment environment) {
		return ALL.stream()
			.filter((platform) -> platform.variables.stream().anyMatch(environment::containsProperty))
			.findFirst();
	}

	static Optional<String> warning(Environment environment) {
		return detect(environment).map((platform) -> platform.label + " kills a process " + platform.seconds
				+ " s after asking it to stop, unless configured otherwise. Set atexit.deadline="
				+ (platform.seconds - 1) + "s, so that the exit hooks run before that");
	}

}
