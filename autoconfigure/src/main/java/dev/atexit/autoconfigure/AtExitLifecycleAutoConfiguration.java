package dev.atexit.autoconfigure;

import dev.atexit.internal.context.TimedLifecycleProcessor;

import org.springframework.beans.factory.ObjectProvider;
import org.springframework.boot.autoconfigure.AutoConfiguration;
import org.springframework.boot.autoconfigure.AutoConfigureOrder;
import org.springframework.boot.autoconfigure.condition.ConditionalOnBean;
import org.springframework.boot.autoconfigure.condition.ConditionalOnMissingBean;
import org.springframework.boot.autoconfigure.condition.SearchStrategy;
import org.springframework.boot.autoconfigure.context.LifecycleAutoConfiguration;
import org.springframework.boot.autoconfigure.context.LifecycleProperties;
import org.springframework.boot.logging.LoggingSystem;
import org.springframework.context.annotation.Bean;
import org.springframework.context.support.AbstractApplicationContext;
import org.springframework.context.support.DefaultLifecycleProcessor;
import org.springframework.core.Ordered;

/**
 * Provides the lifecycle processor that reports slow stops and phase timeouts. It is
 * ordered as late as possible, but before Boot's own, so that it replaces Boot's
 * processor and never a library's.
 */
@AutoConfiguration(after = AtExitAutoConfiguration.class, before = LifecycleAutoConfiguration.class)
@AutoConfigureOrder(Ordered.LOWEST_PRECEDENCE)
@ConditionalOnBean(name = ExitAssembly.BEAN_NAME, search = SearchStrategy.CURRENT)
public final class AtExitLifecycleAutoConfiguration {

	@Bean(AbstractApplicationContext.LIFECYCLE_PROCESSOR_BEAN_NAME)
	@ConditionalOnMissingBean(name = AbstractApplicationContext.LIFECYCLE_PROCESSOR_BEAN_NAME,
			search = SearchStrategy.CURRENT)
	static DefaultLifecycleProcessor atExitLifecycleProcessor(ExitAssembly atExitRuntime,
			ObjectProvider<LifecycleProperties> boot, ObjectProvider<LoggingSystem> logging) {
		return new TimedLifecycleProcessor(atExitRuntime.beanCalls,
				boot.getIfAvailable(LifecycleProperties::new).getTimeoutPerShutdownPhase(), atExitRuntime.exit.settings,
				logging.getIfUnique());
	}

}
