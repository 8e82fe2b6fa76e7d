package dev.atexit.autoconfigure;

import dev.atexit.ApplicationExit;
import dev.atexit.ExitRegistry;
import dev.atexit.internal.spring.DrainLifecycle;
import dev.atexit.internal.spring.ExitCodeBridge;
import dev.atexit.internal.spring.ExitRuntime;
import dev.atexit.internal.spring.HookBeanPostProcessor;

import org.springframework.beans.factory.config.BeanDefinition;
import org.springframework.boot.LazyInitializationExcludeFilter;
import org.springframework.boot.autoconfigure.AutoConfiguration;
import org.springframework.context.ConfigurableApplicationContext;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Conditional;
import org.springframework.context.annotation.ImportRuntimeHints;
import org.springframework.context.annotation.Role;

/**
 * Provides the {@link ExitRegistry} and {@link ApplicationExit} beans, and runs the hooks
 * when the context ends. It is off if {@code atexit.enabled} is false. A slice test gets
 * it with {@code @ImportAutoConfiguration(AtExitAutoConfiguration.class)}.
 */
@AutoConfiguration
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

	@Bean(defaultCandidate = false)
	static ExitCodeBridge.StatusSoFar atExitStatusSoFar(ExitRuntime atExitRuntime) {
		return new ExitCodeBridge.StatusSoFar(atExitRuntime.applicationExit());
	}

	/** No candidate for injection, or Spring Batch would leave out its own generator. */
	@Bean(defaultCandidate = false)
	static ExitCodeBridge atExitCodeBridge(ExitRuntime atExitRuntime) {
		return new ExitCodeBridge(atExitRuntime.applicationExit());
	}

}
