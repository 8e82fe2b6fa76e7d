package dev.atexit.test;

import java.nio.file.Path;
import java.util.List;

import org.junit.jupiter.api.Test;

import static org.assertj.core.api.Assertions.assertThat;

class CoverageTests {

	@Test
	void theAgentKeepsItsSettingsButWritesNothingItself() {
		String agent = "-javaagent:/lib/org.jacoco.agent-0.8.14-runtime.jar=destfile=a,b/all.exec,includes=com.*";
		Coverage coverage = Coverage.among(List.of("-javaagent:/jacoco/mockito.jar", agent)).orElseThrow();
		assertThat(coverage.file()).isEqualTo(Path.of("a,b/all.exec"));
		assertThat(coverage.jvmOptions()).startsWith(agent + ",output=none");
		assertThat(Coverage.among(List.of("-javaagent:jacocoagent.jar")).orElseThrow().jvmOptions())
			.startsWith("-javaagent:jacocoagent.jar=output=none");
	}

	@Test
	void oneThatServesAPortIsNotInherited() {
		assertThat(Coverage.among(List.of("-javaagent:jacocoagent.jar=output=tcpserver"))).isEmpty();
	}

}
