package dev.atexit.autoconfigure;

import dev.atexit.ApplicationExit;
import dev.atexit.ExitGate;
import dev.atexit.ExitRegistry;
import dev.atexit.internal.beans.HookBeanPostProcessor;
import dev.atexit.internal.context.DrainLifecycle;
import dev.atexit.internal.context.RequestedCode;

import org.springframework.beans.factory.config.BeanDefinition;
import org.springframework.beans.factory.config.BeanFactoryPostProcessor;
import org.springframework.beans.factory.support.BeanDefinitionRegistry;
import org.springframework.boot.ExitCodeGenerator;
import org.springframework.boot.LazyInitializationExcludeFilter;
import org.springframework.boot.autoconfigure.AutoConfiguration;
import org.springframework.boot.autoconfigure.condition.ConditionalOnMissingBean;
import org.springframework.boot.autoconfigure.condition.SearchStrategy;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Conditional;
import org.springframework.context.annotation.Import;
import org.springframework.context.annotation.ImportRuntimeHints;
import org.springframework.context.annotation.Role;

/**
 * Provides the {@link ExitRegistry}, {@link ExitGate} and {@link ApplicationExit} beans,
 * and runs the hooks when the context ends. It is off if {@code atexit.enabled} is false.
 * A slice test gets it with
 * {@code @ImportAutoConfiguration(AtExitAutoConfiguration.class)}.
 */
@AutoConfiguration
@Conditional(OnEnabledCondition.class)
@Import({ PostProcessorConfiguration.class, RequestConfigurations.Servlet.class, RequestConfigurations.Reactive.class })
@ImportRuntimeHints(AtExitRuntimeHints.class)
public final class AtExitAutoConfiguration {

	// A parameter that has its bean's name spares Spring a search of all beans by type.

	@Bean
	static LazyInitializationExcludeFilter atExitLazyInitializationExcludeFilter() {
		return (name, definition, type) -> HookBeanPostProcessor.isNeededAtExit(type);
	}

	/** Backs off if the user has a bean of this name, as {@code applicationExit} does. */
	@Bean
	@ConditionalOnMissingBean(name = "exitRegistry", search = SearchStrategy.CURRENT)
	static ExitRegistry exitRegistry(ExitAssembly atExitRuntime) {
		return atExitRuntime.registry;
	}

	@Bean
	static ExitGate atExitGate(ExitAssembly atExitRuntime) {
		return atExitRuntime.work.gate();
	}

	@Bean
	@ConditionalOnMissingBean(name = "applicationExit", search = SearchStrategy.CURRENT)
	static ApplicationExit applicationExit(ExitAssembly atExitRuntime) {
		return atExitRuntime.owner.exit.applicationExit;
	}

	@Bean
	static DrainLifecycle atExitLifecycle(ExitAssembly atExitRuntime) {
		return new DrainLifecycle(atExitRuntime.context, atExitRuntime.startUp, atExitRuntime.refresh,
				atExitRuntime.closeTrigger);
	}

	@Bean(defaultCandidate = false, destroyMethod = "")
	static ExitCodeGenerator atExitStatusSoFar(ExitAssembly atExitRuntime) {
		return atExitRuntime.statusSoFar;
	}

	/**
	 * Moves the starter's exit code generator to the end of the bean definitions, so that
	 * Boot asks it last. Boot asks unordered generators in the order of their
	 * definitions.
	 */
	@Bean
	@Role(BeanDefinition.ROLE_INFRASTRUCTURE)
	static BeanFactoryPostProcessor atExitStatusComesLast() {
		return (beans) -> {
			if (beans instanceof BeanDefinitionRegistry registry) {
				BeanDefinition definition = registry.getBeanDefinition("atExitStatusSoFar");
				registry.removeBeanDefinition("atExitStatusSoFar");
				registry.registerBeanDefinition("atExitStatusSoFar", definition);
			}
		};
	}

	/**
	 * It is not a default candidate, since Spring Batch's auto-configuration would
	 * otherwise leave out its own exit code generator.
	 */
	@Bean(defaultCandidate = false)
	static RequestedCode atExitCodeBridge(ExitAssembly atExitRuntime) {
		return new RequestedCode(atExitRuntime.owner.exit.coordinator.table());
	}

}
