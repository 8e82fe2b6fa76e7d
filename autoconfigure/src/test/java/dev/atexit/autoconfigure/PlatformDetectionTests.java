package dev.atexit.autoconfigure;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

import dev.atexit.internal.exit.ExitSettings;
import org.jspecify.annotations.Nullable;
import org.junit.jupiter.api.io.TempDir;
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
			VCAP_SERVICES,                                                                   CLOUD_FOUNDRY
			SPRING_MAIN_CLOUD_PLATFORM=kubernetes VCAP_SERVICES VCAP_APPLICATION,            KUBERNETES
			SPRING_MAIN_CLOUD_PLATFORM=none VCAP_SERVICES DYNO,
			SPRING_MAIN_CLOUD_PLATFORM=cloud_foundry,                                        CLOUD_FOUNDRY
			SPRING_MAIN_CLOUD_PLATFORM=nomad,                                                NOMAD
			DYNO, HEROKU
			RAILWAY_DEPLOYMENT_ID, RAILWAY
			SUPERVISOR_PROCESS_NAME, SUPERVISORD
			SUPERVISOR_PROCESS_NAME KUBERNETES_SERVICE_HOST KUBERNETES_SERVICE_PORT, SUPERVISORD
			SUPERVISOR_PROCESS_NAME SPRING_MAIN_CLOUD_PLATFORM=kubernetes, KUBERNETES
			WEBSITE_SITE_NAME WEBSITE_INSTANCE_ID WEBSITE_RESOURCE_GROUP WEBSITE_SKU, AZURE_APP_SERVICE
			WEBSITE_SITE_NAME,
			AWS_EXECUTION_ENV=AWS_ECS_FARGATE,                                               AWS_ECS
			AWS_EXECUTION_ENV=AWS_Lambda_java21,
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
		assertThat(Platform.detect(environment, Path.of("absent")).orElse(null)).isEqualTo(platform);
	}

	@ParameterizedTest
	@CsvSource({ "ID=fedora,45", "ID=\"rhel\" ID_LIKE=\"fedora\",90", "ID=debian,90" })
	void fedorasSystemdKillsSooner(String lines, int seconds, @TempDir Path directory) throws IOException {
		Files.write(Files.createDirectory(directory.resolve("etc")).resolve("os-release"), List.of(lines.split(" ")));
		MockEnvironment environment = new MockEnvironment().withProperty("INVOCATION_ID", "1")
			.withProperty("SYSTEMD_EXEC_PID", Long.toString(ProcessHandle.current().pid()));
		assertThat(Platform.detect(environment, directory).orElseThrow().supervisor(environment).killsAfter())
			.hasSeconds(seconds);
	}

	@ParameterizedTest
	@CsvSource({ "HEROKU,Set atexit.deadline=29s", "AWS_ECS,Set stopTimeout to 75", "FEDORA,Set TimeoutStopSec to 75" })
	void aPlatformThatGivesTimeWarnsOnlyOfLateHooks(Platform platform, String remedy) {
		MockEnvironment slow = new MockEnvironment().withProperty("spring.lifecycle.timeout-per-shutdown-phase", "1m");

		assertThat(platform.warning(platform.supervisor(slow), ExitSettings.DEFAULTS)).isEmpty();
		assertThat(platform.warning(platform.supervisor(slow), PropertiesBinding.bind(slow).exitSettings(slow))
			.orElseThrow()).contains(remedy);
	}

	@ParameterizedTest
	@CsvSource({ "RAILWAY,,0", "RAILWAY,15,10", "RAILWAY,' 12 ',8", "RAILWAY,soon,0", "RAILWAY,60,",
			"AZURE_APP_SERVICE,,3", "AZURE_APP_SERVICE,20,13", "AZURE_APP_SERVICE,120," })
	void aPlatformsOwnVariableGivesTheTimeOfItsKill(Platform platform, @Nullable String seconds, @Nullable Long limit) {
		MockEnvironment environment = new MockEnvironment().withProperty("spring.main.cloud-platform", platform.name());
		if (platform == Platform.RAILWAY) {
			environment = new MockEnvironment().withProperty("RAILWAY_DEPLOYMENT_ID", "1");
		}
		if (seconds != null) {
			environment.setProperty((platform == Platform.RAILWAY) ? "RAILWAY_DEPLOYMENT_DRAINING_SECONDS"
					: "WEBSITES_CONTAINER_STOP_TIME_LIMIT", seconds);
		}
		assertThat(PropertiesBinding.bind(environment).exitSettings(environment).platformsLimit(false))
			.isEqualTo((limit != null) ? Duration.ofSeconds(limit) : null);
	}

}
