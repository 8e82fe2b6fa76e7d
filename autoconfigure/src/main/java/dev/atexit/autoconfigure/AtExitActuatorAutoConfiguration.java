package dev.atexit.autoconfigure;

import dev.atexit.internal.actuator.AtExitEndpoint;
import dev.atexit.internal.actuator.ExitMetrics;
import dev.atexit.internal.actuator.ExitingShutdownEndpoint;
import dev.atexit.internal.actuator.ShutdownWebExtension;
import dev.atexit.internal.spring.ExitRuntime;
import io.micrometer.core.instrument.binder.MeterBinder;

import org.springframework.beans.factory.ObjectProvider;
import org.springframework.beans.factory.config.BeanPostProcessor;
import org.springframework.boot.actuate.autoconfigure.endpoint.condition.ConditionalOnAvailableEndpoint;
import org.springframework.boot.actuate.autoconfigure.endpoint.expose.EndpointExposure;
import org.springframework.boot.actuate.context.ShutdownEndpoint;
import org.springframework.boot.actuate.endpoint.annotation.Endpoint;
import org.springframework.boot.autoconfigure.AutoConfiguration;
import org.springframework.boot.autoconfigure.condition.ConditionalOnBean;
import org.springframework.boot.autoconfigure.condition.ConditionalOnClass;
import org.springframework.boot.autoconfigure.condition.SearchStrategy;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Conditional;
import org.springframework.context.annotation.Configuration;

/**
 * Leads Boot's shutdown endpoint to the exit, and adds the {@code atexit} endpoint and
 * the metrics, each where its library is present. It turns on and exposes nothing.
 */
@AutoConfiguration(after = AtExitAutoConfiguration.class,
		afterName = "org.springframework.boot.actuate.autoconfigure.context.ShutdownEndpointAutoConfiguration")
@ConditionalOnBean(name = ExitRuntime.BEAN_NAME, search = SearchStrategy.CURRENT)
public final class AtExitActuatorAutoConfiguration {

	@Configuration(proxyBeanMethods = false)
	@ConditionalOnClass({ Endpoint.class, ConditionalOnAvailableEndpoint.class })
	static class Endpoints {

		@Bean
		@ConditionalOnAvailableEndpoint
		AtExitEndpoint atExitEndpoint(ExitRuntime runtime) {
			return new AtExitEndpoint(runtime);
		}

		@Bean
		@Conditional(OnBootShutdownEndpointCondition.class)
		static BeanPostProcessor atExitShutdownEndpointReplacer(ObjectProvider<ExitRuntime> runtime) {
			return new BeanPostProcessor() {

				@Override
				public Object postProcessAfterInitialization(Object bean, String name) {
					return (bean.getClass() == ShutdownEndpoint.class)
							? new ExitingShutdownEndpoint(runtime.getObject()) : bean;
				}

			};
		}

		@Bean
		@ConditionalOnBean(name = "atExitShutdownEndpointReplacer", search = SearchStrategy.CURRENT)
		@ConditionalOnAvailableEndpoint(exposure = EndpointExposure.WEB)
		ShutdownWebExtension atExitShutdownWebExtension(ExitRuntime runtime) {
			return new ShutdownWebExtension(runtime);
		}

	}

	@Configuration(proxyBeanMethods = false)
	@ConditionalOnClass(MeterBinder.class)
	static class Metrics {

		@Bean
		ExitMetrics atExitMetrics(ExitRuntime runtime) {
			return new ExitMetrics(runtime);
		}

	}

}
