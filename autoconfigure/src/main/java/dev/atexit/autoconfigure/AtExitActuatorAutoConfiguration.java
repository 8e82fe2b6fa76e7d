package dev.atexit.autoconfigure;

import dev.atexit.internal.output.actuator.AtExitEndpoint;
import dev.atexit.internal.output.actuator.ExitMetrics;
import dev.atexit.internal.output.actuator.ExitingShutdownEndpoint;
import dev.atexit.internal.output.actuator.LastMetricsFlush;
import dev.atexit.internal.output.actuator.ShutdownWebExtension;
import io.micrometer.core.instrument.binder.MeterBinder;

import org.springframework.boot.actuate.autoconfigure.endpoint.condition.ConditionalOnAvailableEndpoint;
import org.springframework.boot.actuate.autoconfigure.endpoint.expose.EndpointExposure;
import org.springframework.boot.actuate.context.ShutdownEndpoint;
import org.springframework.boot.actuate.endpoint.annotation.Endpoint;
import org.springframework.boot.autoconfigure.AutoConfiguration;
import org.springframework.boot.autoconfigure.AutoConfigureOrder;
import org.springframework.boot.autoconfigure.condition.ConditionalOnBean;
import org.springframework.boot.autoconfigure.condition.ConditionalOnClass;
import org.springframework.boot.autoconfigure.condition.ConditionalOnMissingBean;
import org.springframework.boot.autoconfigure.condition.SearchStrategy;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Condition;
import org.springframework.context.annotation.ConditionContext;
import org.springframework.context.annotation.Conditional;
import org.springframework.context.annotation.Configuration;
import org.springframework.core.Ordered;
import org.springframework.core.convert.ConversionException;
import org.springframework.core.type.AnnotatedTypeMetadata;

/**
 * Leads Boot's shutdown endpoint to the exit, and adds the {@code atexit} endpoint and
 * the metrics, each where its library is present. It turns on and exposes nothing.
 */
@AutoConfiguration(after = AtExitAutoConfiguration.class,
		beforeName = "org.springframework.boot.actuate.autoconfigure.context.ShutdownEndpointAutoConfiguration")
@AutoConfigureOrder(Ordered.LOWEST_PRECEDENCE)
@ConditionalOnBean(name = ExitAssembly.BEAN_NAME, search = SearchStrategy.CURRENT)
public final class AtExitActuatorAutoConfiguration {

	@Configuration(proxyBeanMethods = false)
	@ConditionalOnClass({ Endpoint.class, ConditionalOnAvailableEndpoint.class })
	static class Endpoints {

		@Bean
		@ConditionalOnAvailableEndpoint
		AtExitEndpoint atExitEndpoint(ExitAssembly atExitRuntime) {
			return new AtExitEndpoint(atExitRuntime.registry, atExitRuntime.work, atExitRuntime.exit.settings,
					atExitRuntime.exit.coordinator::preview, atExitRuntime.lastExit);
		}

		/** Declared after any library's and ahead of Boot's, which then backs off. */
		@Bean(destroyMethod = "")
		@ConditionalOnMissingBean(ShutdownEndpoint.class)
		@ConditionalOnAvailableEndpoint(ShutdownEndpoint.class)
		@Conditional(OnBootShutdownEndpointCondition.class)
		ExitingShutdownEndpoint shutdownEndpoint(ExitAssembly atExitRuntime) {
			return new ExitingShutdownEndpoint(atExitRuntime.exitAfterReply());
		}

		@Bean
		@ConditionalOnBean(value = ExitingShutdownEndpoint.class, search = SearchStrategy.CURRENT)
		@ConditionalOnAvailableEndpoint(exposure = EndpointExposure.WEB)
		ShutdownWebExtension atExitShutdownWebExtension(ExitAssembly atExitRuntime) {
			return new ShutdownWebExtension(atExitRuntime.exitAfterReply());
		}

	}

	@Configuration(proxyBeanMethods = false)
	@ConditionalOnClass(MeterBinder.class)
	static class Metrics {

		@Bean
		ExitMetrics atExitMetrics(ExitAssembly atExitRuntime) {
			return new ExitMetrics(atExitRuntime.registry, atExitRuntime.work.gate(), atExitRuntime.lastExit);
		}

		@Bean
		@Conditional(OnFlushLast.class)
		LastMetricsFlush atExitLastMetricsFlush(ExitAssembly atExitRuntime) {
			return new LastMetricsFlush(atExitRuntime.context, atExitRuntime.exit.coordinator);
		}

	}

	/** Matches if {@code atexit.metrics.flush-last} is true, in any of its spellings. */
	static class OnFlushLast implements Condition {

		@Override
		public boolean matches(ConditionContext context, AnnotatedTypeMetadata metadata) {
			try {
				return Boolean.TRUE
					.equals(context.getEnvironment().getProperty("atexit.metrics.flush-last", Boolean.class));
			}
			catch (ConversionException ex) {
				return false; // The binding refuses the value, and says what to use.
			}
		}

	}

}
