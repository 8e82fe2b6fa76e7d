package dev.atexit.autoconfigure;

import dev.atexit.ExitRegistration;
import dev.atexit.internal.abort.Aborter;
import dev.atexit.internal.beans.HookBeanPostProcessor;
import dev.atexit.internal.context.DestructionTimer;
import dev.atexit.internal.context.RefreshGuard;
import dev.atexit.internal.exit.ExitCoordinator;
import dev.atexit.internal.jvm.JvmProcess;
import dev.atexit.internal.source.tasks.BatchJobs;
import dev.atexit.internal.source.tasks.ExecutorTracking;
import dev.atexit.internal.source.tasks.QuartzTracking;
import dev.atexit.internal.source.tasks.ReactiveSchedules;
import io.micrometer.observation.ObservationRegistry;

import org.springframework.beans.factory.config.BeanDefinition;
import org.springframework.boot.autoconfigure.condition.ConditionalOnClass;
import org.springframework.context.ConfigurableApplicationContext;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Configuration;
import org.springframework.context.annotation.Role;
import org.springframework.context.support.ApplicationObjectSupport;
import org.springframework.scheduling.annotation.SchedulingConfigurer;

/**
 * The beans that are created ahead of the application's. No method here takes a
 * parameter. To fill one, Spring may create a user's {@code FactoryBean} to learn its
 * type, and with it beans that it cannot inject or initialise yet.
 */
@Configuration(proxyBeanMethods = false)
@Role(BeanDefinition.ROLE_INFRASTRUCTURE)
class PostProcessorConfiguration extends ApplicationObjectSupport {

	/**
	 * Reads the properties itself, since it is created before a properties bean could be
	 * bound.
	 */
	@Bean(ExitAssembly.BEAN_NAME)
	@Role(BeanDefinition.ROLE_INFRASTRUCTURE)
	ExitAssembly atExitRuntime() {

		return new ExitAssembly(context(), PropertiesBinding.bind(context().getEnvironment()));
	}

	@Bean
	@Role(BeanDefinition.ROLE_INFRASTRUCTURE)
	ExecutorTracking atExitExecutorTracking() {
		return new ExecutorTracking(context().getBeanFactory(), assembly().work);
	}

	@Bean
	@Role(BeanDefinition.ROLE_INFRASTRUCTURE)
	@ConditionalOnClass(name = { "org.quartz.Scheduler", "org.springframework.scheduling.quartz.SchedulerFactoryBean",
			"org.springframework.transaction.PlatformTransactionManager" })
	QuartzTracking atExitQuartzTracking() {
		return new QuartzTracking(assembly().work);
	}

	/** Batch 5 has this class, and all that goes with it, in other packages. */
	@Bean
	@Role(BeanDefinition.ROLE_INFRASTRUCTURE)
	@ConditionalOnClass(name = "org.springframework.batch.core.job.JobExecution")
	BatchJobs atExitBatchTracking() {
		ExitAssembly assembly = assembly();
		return new BatchJobs(assembly.work, assembly.properties.batch().enabled());
	}

	@Bean(defaultCandidate = false)
	@Role(BeanDefinition.ROLE_INFRASTRUCTURE)
	@ConditionalOnClass(name = "org.reactivestreams.Publisher")
	SchedulingConfigurer atExitReactiveSchedules() {
		return ReactiveSchedules.track(assembly().work, context().getBeanProvider(ObservationRegistry.class));
	}

	@Bean
	@Role(BeanDefinition.ROLE_INFRASTRUCTURE)
	RefreshGuard atExitRefreshGuard() {
		return assembly().refresh;
	}

	@Bean
	@Role(BeanDefinition.ROLE_INFRASTRUCTURE)
	HookBeanPostProcessor atExitBeanPostProcessor() {
		ExitAssembly assembly = assembly();
		Aborter aborter = assembly.owner.exit.aborter;
		JvmProcess process = assembly.process;
		boolean isChild = assembly.owner != assembly;
		ExitCoordinator exit = assembly.exit.coordinator;
		return new HookBeanPostProcessor(context().getBeanFactory(), assembly.registry, (name, order, handler) -> {
			ExitRegistration registration = aborter.addHandler(name, order, handler);
			if (isChild) {
				process.onRelease(registration::cancel);
			}
		}, () -> exit.firstTrigger() != null, assembly.log::warnOnce);
	}

	@Bean
	@Role(BeanDefinition.ROLE_INFRASTRUCTURE)
	DestructionTimer atExitDestructionTimer() {
		return new DestructionTimer(context().getBeanFactory(), assembly().beanCalls, assembly().close);
	}

	private ConfigurableApplicationContext context() {
		return (ConfigurableApplicationContext) obtainApplicationContext();
	}

	private ExitAssembly assembly() {
		return context().getBean(ExitAssembly.BEAN_NAME, ExitAssembly.class);
	}

}
