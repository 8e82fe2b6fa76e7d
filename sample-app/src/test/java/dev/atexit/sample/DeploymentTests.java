package dev.atexit.sample;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;

import org.junit.jupiter.api.Test;
import org.yaml.snakeyaml.Yaml;

import static org.assertj.core.api.Assertions.assertThat;

/** The parts of the Kubernetes manifest agree with each other. */
class DeploymentTests {

	private static Object at(Object yaml, Object... path) {
		Object node = yaml;
		for (Object step : path) {
			node = (step instanceof Integer index) ? ((List<?>) node).get(index) : ((Map<?, ?>) node).get(step);
		}
		return node;
	}

	@Test
	void theServiceLeadsToThePortOfTheDeploymentsPods() throws IOException {
		List<Object> parts = new ArrayList<>();
		new Yaml().loadAll(Files.readString(Path.of("deploy/kubernetes.yaml"))).forEach(parts::add);
		Object service = at(parts, 0, "spec");
		Object pod = at(parts, 1, "spec", "template");
		assertThat(at(service, "selector")).isNotNull().isEqualTo(at(pod, "metadata", "labels"));
		assertThat(at(service, "ports", 0, "targetPort")).isNotNull()
			.isEqualTo(at(pod, "spec", "containers", 0, "ports", 0, "name"));
	}

}
