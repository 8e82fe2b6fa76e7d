package dev.atexit.autoconfigure;

import dev.atexit.ApplicationExit;
import dev.atexit.ExitGate;
import dev.atexit.ExitRegistration;
import dev.atexit.ExitRegistry;
import dev.atexit.internal.beans.HookBeanPostProcessor;
import dev.atexit.internal.context.DestructionTimer;
import dev.atexit.internal.context.DrainLifecycle;
import dev.atexit.internal.context.RefreshGuard;
import dev.atexit.internal.context.RequestedCode;
import dev.atexit.internal.context.TimedLifecycleProcessor;
import dev.atexit.internal.exit.Aborter;
import dev.atexit.internal.exit.ExitCoordinator;
import dev.atexit.internal.jvm.JvmProcess;

import org.springframework.beans.factory.ObjectProvider;
import org.springframework.beans.factory.config.BeanDefinition;
import org.springframework.beans.factory.config.BeanFactoryPostProcessor;
import org.springframework.beans.factory.config.ConfigurableListableBeanFactory;
import org.springframework.beans.factory.support.BeanDefinitionRegistry;
import org.springframework.boot.ExitCodeGenerator;
import org.springframework.boot.LazyInitializationExcludeFilter;
import org.springframework.boot.autoconfigure.AutoConfiguration;
import org.springframework.boot.autoconfigure.condition.ConditionalOnMissingBean;
import org.springframework.boot.autoconfigure.condition.SearchStrategy;
import org.springframework.boot.autoconfigure.context.LifecycleAutoConfiguration;
import org.springframework.boot.autoconfigure.context.LifecycleProperties;
import org.springframework.context.ConfigurableApplicationContext;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Conditional;
import org.springframework.context.annotation.Import;
import org.springframework.context.annotation.ImportRuntimeHints;
import org.springframework.context.annotation.Role;
import org.springframework.context.support.AbstractApplicationContext;
import org.springframework.context.support.DefaultLifecycleProcessor;

/**
 * Provides the {@link ExitRegistry}, {@link ExitGate} and {@link ApplicationExit} beans,
 * and runs the hooks when the context ends. It is off if {@code atexit.enabled} is false.
 * A slice test gets it with
 * {@code @ImportAutoConfiguration(AtExitAutoConfiguration.class)}.
 */
@AutoConfiguration(before = LifecycleAutoConfiguration.class)
@Conditional(OnEnabledCondition.class)
@Import(WorkConfiguration.class)
@ImportRuntimeHints(AtExitRuntimeHints.class)
public final class AtExitAutoConfiguration {

	/** Created ahead of the application's beans, before properties beans can be bound. */
	@Bean(ExitAssembly.BEAN_NAME)
	@Role(BeanDefinition.ROLE_INFRASTRUCTURE)
	static ExitAssembly atExitRuntime(ConfigurableApplicationContext context) {
		new UnknownKeys(SettingsReader.knownKeys()).warn(context.getEnvironment());
		return new ExitAssembly(context, new SettingsReader(context.getEnvironment()).read());
	}

	@Bean
	@Role(BeanDefinition.ROLE_INFRASTRUCTURE)
	static RefreshGuard atExitRefreshGuard(ExitAssembly assembly) {
		return assembly.refresh;
	}

	@Bean
	@Role(BeanDefinition.ROLE_INFRASTRUCTURE)
	static HookBeanPostProcessor atExitBeanPostProcessor(ExitAssembly assembly, ConfigurableListableBeanFactory beans) {
		Aborter aborter = assembly.owner.exit.aborter;
		JvmProcess process = assembly.process;
		boolean isChild = assembly.owner != assembly;
		ExitCoordinator exit = assembly.exit.coordinator;
		return new HookBeanPostProcessor(beans, assembly.registry, (name, order, handler) -> {
			ExitRegistration registration = aborter.addHandler(name, order, handler);
			if (isChild) {
				process.onRelease(registration::cancel);
			}
		}, () -> exit.firstTrigger() != null, assembly.log::warnOnce);
	}

	@Bean
	@Role(BeanDefinition.ROLE_INFRASTRUCTURE)
	static DestructionTimer atExitDestructionTimer(ExitAssembly assembly, ConfigurableListableBeanFactory beans) {
		return new DestructionTimer(beans, assembly.beanCalls, assembly.close);
	}

	@Bean
	static LazyInitializationExcludeFilter atExitLazyInitializationExcludeFilter() {
		return (name, definition, type) -> HookBeanPostProcessor.isNeededAtExit(type);
	}

	@Bean
	static ExitRegistry exitRegistry(ExitAssembly assembly) {
		return assembly.registry;
	}

	@Bean
	static ExitGate atExitGate(ExitAssembly assembly) {
		return assembly.work.gate();
	}

	@Bean
	static ApplicationExit applicationExit(ExitAssembly assembly) {
		return assembly.owner.exit.applicationExit;
	}

	@Bean
	static DrainLifecycle atExitLifecycle(ExitAssembly assembly, ConfigurableApplicationContext context) {
		return new DrainLifecycle(context, assembly.startUp, assembly.refresh, assembly.closeTrigger);
	}

	@Bean(AbstractApplicationContext.LIFECYCLE_PROCESSOR_BEAN_NAME)
	@ConditionalOnMissingBean(name = AbstractApplicationContext.LIFECYCLE_PROCESSOR_BEAN_NAME,
			search = SearchStrategy.CURRENT)
	static DefaultLifecycleProcessor atExitLifecycleProcessor(ExitAssembly assembly,
			ObjectProvider<LifecycleProperties> boot) {
		DefaultLifecycleProcessor processor = new TimedLifecycleProcessor(assembly.beanCalls);
		processor.setTimeoutPerShutdownPhase(
				boot.getIfAvailable(LifecycleProperties::new).getTimeoutPerShutdownPhase().toMillis());
		return processor;
	}

	@Bean(defaultCandidate = false, destroyMethod = "")
	static ExitCodeGenerator atExitStatusSoFar(ExitAssembly assembly) {
		return assembly.statusSoFar;
	}

	/** Boot asks unordered generators in the order of their definitions. */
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

	/** No candidate for injection, or Spring Batch would leave out its own generator. */
	@Bean(defaultCandidate = false)
	static RequestedCode atExitCodeBridge(ExitAssembly assembly) {
		return new RequestedCode(assembly.owner.exit.coordinator.table());
	}

}
