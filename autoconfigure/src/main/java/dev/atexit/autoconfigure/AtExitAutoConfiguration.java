package dev.atexit.autoconfigure;

import dev.atexit.ApplicationExit;
import dev.atexit.ExitRegistry;
import dev.atexit.internal.spring.DrainLifecycle;
import dev.atexit.internal.spring.ExitCodeBridge;
import dev.atexit.internal.spring.ExitRuntime;
import dev.atexit.internal.spring.HookBeanPostProcessor;
import dev.atexit.internal.spring.TimedLifecycleProcessor;

import org.springframework.beans.factory.ObjectProvider;
import org.springframework.beans.factory.config.BeanDefinition;
import org.springframework.boot.LazyInitializationExcludeFilter;
import org.springframework.boot.autoconfigure.AutoConfiguration;
import org.springframework.boot.autoconfigure.condition.ConditionalOnMissingBean;
import org.springframework.boot.autoconfigure.condition.SearchStrategy;
import org.springframework.boot.autoconfigure.context.LifecycleAutoConfiguration;
import org.springframework.boot.autoconfigure.context.LifecycleProperties;
import org.springframework.context.ConfigurableApplicationContext;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Conditional;
import org.springframework.context.annotation.ImportRuntimeHints;
import org.springframework.context.annotation.Role;
import org.springframework.context.support.AbstractApplicationContext;
import org.springframework.context.support.DefaultLifecycleProcessor;

/**
 * Provides the {@link ExitRegistry} and {@link ApplicationExit} beans, and runs the hooks
 * when the context ends. It is off if {@code atexit.enabled} is false. A slice test gets
 * it with {@code @ImportAutoConfiguration(AtExitAutoConfiguration.class)}.
 */
@AutoConfiguration(before = LifecycleAutoConfiguration.class)
@Conditional(OnEnabledCondition.class)
@ImportRuntimeHints(AtExitRuntimeHints.class)
public final class AtExitAutoConfiguration {

	/** Created ahead of the application's beans, before properties beans can be bound. */
	@Bean(ExitRuntime.BEAN_NAME)
	@Role(BeanDefinition.ROLE_INFRASTRUCTURE)
	static ExitRuntime atExitRuntime(ConfigurableApplicationContext context) {
		UnknownKeys.warn(context.getEnvironment());
		return new ExitRuntime(context, new SettingsReader(context.getEnvironment()).read());
	}

	@Bean
	@Role(BeanDefinition.ROLE_INFRASTRUCTURE)
	static HookBeanPostProcessor atExitBeanPostProcessor(ExitRuntime atExitRuntime) {
		return new HookBeanPostProcessor(atExitRuntime);
	}

	@Bean
	static LazyInitializationExcludeFilter atExitLazyInitializationExcludeFilter() {
		return (name, definition, type) -> HookBeanPostProcessor.isNeededAtExit(type);
	}

	@Bean
	static ExitRegistry exitRegistry(ExitRuntime atExitRuntime) {
		return atExitRuntime.registry();
	}

	@Bean
	static ApplicationExit applicationExit(ExitRuntime atExitRuntime) {
		return atExitRuntime.applicationExit();
	}

	@Bean
	static DrainLifecycle atExitLifecycle(ExitRuntime atExitRuntime) {
		return new DrainLifecycle(atExitRuntime);
	}

	@Bean(AbstractApplicationContext.LIFECYCLE_PROCESSOR_BEAN_NAME)
	@ConditionalOnMissingBean(name = AbstractApplicationContext.LIFECYCLE_PROCESSOR_BEAN_NAME,
			search = SearchStrategy.CURRENT)
	static DefaultLifecycleProcessor atExitLifecycleProcessor(ExitRuntime atExitRuntime,
			ObjectProvider<LifecycleProperties> boot) {
		DefaultLifecycleProcessor processor = new TimedLifecycleProcessor(atExitRuntime);
		processor.setTimeoutPerShutdownPhase(
				boot.getIfAvailable(LifecycleProperties::new).getTimeoutPerShutdownPhase().toMillis());
		return processor;
	}

	@Bean(defaultCandidate = false)
	static ExitCodeBridge.StatusSoFar atExitStatusSoFar(ExitRuntime atExitRuntime) {
		return new ExitCodeBridge.StatusSoFar(atExitRuntime);
	}

	/** No candidate for injection, or Spring Batch would leave out its own generator. */
	@Bean(defaultCandidate = false)
	static ExitCodeBridge atExitCodeBridge(ExitRuntime atExitRuntime) {
		return new ExitCodeBridge(atExitRuntime.applicationExit());
	}

}
