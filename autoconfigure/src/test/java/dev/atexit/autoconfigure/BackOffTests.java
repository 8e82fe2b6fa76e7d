package dev.atexit.autoconfigure;

import java.util.List;

import dev.atexit.ExitHook;
import dev.atexit.internal.context.TimedLifecycleProcessor;
import dev.atexit.internal.output.actuator.ExitingShutdownEndpoint;
import dev.atexit.internal.output.actuator.ShutdownWebExtension;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

import org.springframework.boot.actuate.autoconfigure.context.ShutdownEndpointAutoConfiguration;
import org.springframework.boot.actuate.context.ShutdownEndpoint;
import org.springframework.boot.actuate.endpoint.web.annotation.EndpointWebExtension;
import org.springframework.boot.autoconfigure.AutoConfiguration;
import org.springframework.boot.autoconfigure.AutoConfigurations;
import org.springframework.boot.autoconfigure.condition.ConditionalOnMissingBean;
import org.springframework.boot.autoconfigure.context.LifecycleAutoConfiguration;
import org.springframework.boot.test.context.runner.ApplicationContextRunner;
import org.springframework.context.LifecycleProcessor;
import org.springframework.context.annotation.Bean;
import org.springframework.context.support.DefaultLifecycleProcessor;

import static org.assertj.core.api.Assertions.assertThat;

/** The starter takes the place of Boot's beans, and of nobody else's. */
class BackOffTests extends ContextSupport {

	private final ApplicationContextRunner withBoots = this.runner
		.withConfiguration(
				AutoConfigurations.of(ShutdownEndpointAutoConfiguration.class, LifecycleAutoConfiguration.class))
		.withPropertyValues("management.endpoint.shutdown.access=UNRESTRICTED",
				"management.endpoints.web.exposure.include=*");

	@Test
	void itTakesOverBootsShutdownEndpointAndLifecycleProcessor() {
		this.withBoots.run((context) -> {
			assertThat(context).hasSingleBean(ShutdownWebExtension.class);
			assertThat(context).getBean(ShutdownEndpoint.class).isInstanceOf(ExitingShutdownEndpoint.class);
			assertThat(context).getBean(LifecycleProcessor.class).isInstanceOf(TimedLifecycleProcessor.class);
		});
	}

	@Test
	void itBacksOffFromAUsersShutdownEndpointOrExtension() {
		for (ApplicationContextRunner own : List.of(this.withBoots.withBean("shutdownEndpoint", ShutdownEndpoint.class),
				this.withBoots.withBean(OwnExtension.class))) {
			own.run((context) -> assertThat(context).doesNotHaveBean(ShutdownWebExtension.class)
				.getBean(ShutdownEndpoint.class)
				.isExactlyInstanceOf(ShutdownEndpoint.class));
		}
	}

	@ParameterizedTest
	@ValueSource(classes = { AheadOfBoot.class, AheadOfBootByName.class })
	void aLibraryThatReplacesBootsBeansKeepsThemAndHooksStillRun(Class<?> library) {
		this.withBoots.withConfiguration(AutoConfigurations.of(library))
			.withBean(ExitHook.class, () -> saying("hook"))
			.run((context) -> {
				assertThat(context).getBean(ShutdownEndpoint.class).isExactlyInstanceOf(ShutdownEndpoint.class);
				assertThat(context).getBean(LifecycleProcessor.class)
					.isExactlyInstanceOf(DefaultLifecycleProcessor.class);
			});
		assertThat(RAN).containsExactly("hook");
	}

	@ParameterizedTest
	@ValueSource(strings = { "applicationExit", "exitRegistry" })
	void aUsersBeanKeepsItsNameAndHooksStillRun(String name) {
		this.runner.withBean(name, String.class, () -> "the user's")
			.withBean(ExitHook.class, () -> saying("hook"))
			.run((context) -> assertThat(context).getBean(name).isEqualTo("the user's"));
		assertThat(RAN).containsExactly("hook");
	}

	@AutoConfiguration(before = { LifecycleAutoConfiguration.class, ShutdownEndpointAutoConfiguration.class })
	static class AheadOfBoot {

		@Bean
		DefaultLifecycleProcessor lifecycleProcessor() {
			return new DefaultLifecycleProcessor();
		}

		@Bean
		ShutdownEndpoint shutdownEndpoint() {
			return new ShutdownEndpoint();
		}

	}

	/** Its name sorts after the starter's and before Boot's. */
	@AutoConfiguration
	static class AheadOfBootByName {

		@Bean
		@ConditionalOnMissingBean(name = "lifecycleProcessor")
		DefaultLifecycleProcessor lifecycleProcessor() {
			return new DefaultLifecycleProcessor();
		}

		@Bean
		@ConditionalOnMissingBean
		ShutdownEndpoint shutdownEndpoint() {
			return new ShutdownEndpoint();
		}

	}

	@EndpointWebExtension(endpoint = ShutdownEndpoint.class)
	static class OwnExtension {

	}

}
