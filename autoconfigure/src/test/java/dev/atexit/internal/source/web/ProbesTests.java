package dev.atexit.internal.source.web;

import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

import org.springframework.boot.test.util.TestPropertyValues;
import org.springframework.mock.env.MockEnvironment;

import static org.assertj.core.api.Assertions.assertThat;

/** Which paths are taken for probes. */
class ProbesTests {

	@ParameterizedTest
	@CsvSource(textBlock = """
			other=,                                          /actuator/env,          true
			other=,                                          /readyz,                true
			other=,                                          /actuators,             false
			other=,                                          /robots/actuator/7,     false
			spring.mvc.servlet.path=/api/,                   /api/actuator/health,   true
			management.endpoints.web.base-path=/admin,       /admin/health/liveness, true
			management.endpoints.web.base-path=/admin,       /admin/users,           false
			management.endpoints.web.base-path=/admin,       /shop/admin/users,      false
			management.endpoints.web.base-path=/admin,       /shop/admin/health,     false
			management.endpoints.web.base-path=/,            /info,                  true
			management.endpoints.web.base-path=/,            /users/info,            false
			management.endpoints.web.base-path=/ management.endpoints.web.path-mapping.health=up, /up, true
			""")
	void onlyActuatorsOwnPathsAreProbes(String properties, String path, boolean probe) {
		MockEnvironment environment = new MockEnvironment();
		TestPropertyValues.of(properties.split(" ")).applyTo(environment);
		assertThat(new Probes(environment).include(path, null)).isEqualTo(probe);
	}

}
