package dev.atexit.sample;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

import org.junit.jupiter.api.Test;

import static org.assertj.core.api.Assertions.assertThat;

/** The times in the files under {@code deploy} agree with each other. */
class DeploymentTests {

	private static long number(String file, String before) throws IOException {
		Matcher matcher = Pattern.compile(before + "(\\d+)").matcher(Files.readString(Path.of("deploy", file)));
		assertThat(matcher.find()).as(before).isTrue();
		return Long.parseLong(matcher.group(1));
	}

	@Test
	void kubernetesSeesTheRefusalInTheDelayAndKillsOnlyAfterTheDeadline() throws IOException {
		String file = "kubernetes.yaml";
		long noticed = number(file, "(?s)readinessProbe.*?periodSeconds: ")
				* number(file, "(?s)readinessProbe.*?failureThreshold: ");
		long deadline = number(file, "ATEXIT_DEADLINE\\s+value: ");
		long delay = number(file, "ATEXIT_DRAINDELAY\\s+value: ");
		assertThat(noticed).isLessThan(delay);
		assertThat(delay + number(file, "TIMEOUTPERSHUTDOWNPHASE\\s+value: ")).isLessThan(deadline - 5);
		assertThat(deadline).isLessThan(number(file, "terminationGracePeriodSeconds: "));
	}

	@Test
	void systemdKillsOnlyAfterTheDeadline() throws IOException {
		String file = "orders.service";
		long deadline = number(file, "ATEXIT_DEADLINE=");
		assertThat(number(file, "ATEXIT_DRAINDELAY=") + number(file, "TIMEOUTPERSHUTDOWNPHASE="))
			.isLessThan(deadline - 5);
		assertThat(deadline).isLessThan(number(file, "TimeoutStopSec="));
	}

}
