package dev.atexit.autoconfigure;

import java.util.HashMap;
import java.util.Map;

import org.jspecify.annotations.Nullable;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

import org.springframework.core.env.StandardEnvironment;
import org.springframework.core.env.SystemEnvironmentPropertySource;
import org.springframework.mock.env.MockEnvironment;

import static org.assertj.core.api.Assertions.assertThat;

/** Which platform the variables of a process stand for. */
class PlatformDetectionTests {

	@ParameterizedTest
	@CsvSource(textBlock = """
			KUBERNETES_SERVICE_HOST KUBERNETES_SERVICE_PORT,                                 KUBERNETES
			KUBERNETES_SERVICE_HOST KUBERNETES_SERVICE_PORT K_CONFIGURATION,                 KUBERNETES
			KUBERNETES_SERVICE_HOST KUBERNETES_SERVICE_PORT FLY_MACHINE_ID,                  FLY
			KUBERNETES_SERVICE_HOST KUBERNETES_SERVICE_PORT SPRING_MAIN_CLOUD_PLATFORM=none,
			SPRING_MAIN_CLOUD_PLATFORM=kubernetes,                                           KUBERNETES
			SPRING_MAIN_CLOUD_PLATFORM=kubernetes NOMAD_ALLOC_ID,                            NOMAD
			SPRING_MAIN_CLOUD_PLATFORM=kubernetes K_CONFIGURATION,                           CLOUD_RUN
			PAY_SERVICE_HOST PAY_SERVICE_PORT,
			PAY_SERVICE_HOST PAY_SERVICE_PORT NOMAD_ALLOC_ID,                                NOMAD
			PAY_SERVICE_HOST PAY_SERVICE_PORT FLY_MACHINE_ID,                                FLY
			PAY_SERVICE_HOST PAY_SERVICE_PORT K_CONFIGURATION,                               CLOUD_RUN
			CLOUD_RUN_WORKER_POOL,                                                           CLOUD_RUN
			INVOCATION_ID SYSTEMD_EXEC_PID=self,                                             SYSTEMD
			INVOCATION_ID SYSTEMD_EXEC_PID=self NOMAD_ALLOC_ID,                              NOMAD
			INVOCATION_ID SYSTEMD_EXEC_PID=0,
			""")
	void theVariablesNameThePlatformThatKillsSoonest(String variables, @Nullable Platform platform) {
		Map<String, Object> values = new HashMap<>();
		for (String variable : variables.replace("self", Long.toString(ProcessHandle.current().pid())).split(" ")) {
			String[] pair = variable.split("=");
			values.put(pair[0], (pair.length > 1) ? pair[1] : "1");
		}
		MockEnvironment environment = new MockEnvironment();
		environment.getPropertySources()
			.addLast(new SystemEnvironmentPropertySource(StandardEnvironment.SYSTEM_ENVIRONMENT_PROPERTY_SOURCE_NAME,
					values));
		assertThat(Platform.detect(environment).orElse(null)).isEqualTo(platform);
	}

}
