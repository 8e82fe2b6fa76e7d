package dev.atexit.autoconfigure;

import dev.atexit.internal.context.SpringInternals;
import dev.atexit.internal.web.ReactiveRequestFilter;
import dev.atexit.internal.web.Requests;
import dev.atexit.internal.web.ServletRequestFilter;
import dev.atexit.internal.work.BatchJobs;
import dev.atexit.internal.work.ExecutorTracking;
import dev.atexit.internal.work.QuartzTracking;

import org.springframework.beans.factory.config.BeanDefinition;
import org.springframework.beans.factory.config.ConfigurableListableBeanFactory;
import org.springframework.boot.autoconfigure.condition.ConditionalOnClass;
import org.springframework.boot.autoconfigure.condition.ConditionalOnWebApplication;
import org.springframework.context.ApplicationContext;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Configuration;
import org.springframework.context.annotation.Role;

/** Tells the exit of tasks, jobs and requests, each where its library is present. */
@Configuration(proxyBeanMethods = false)
class WorkConfiguration {

	@Bean
	@Role(BeanDefinition.ROLE_INFRASTRUCTURE)
	static ExecutorTracking atExitExecutorTracking(ExitAssembly assembly, ConfigurableListableBeanFactory beans) {
		return new ExecutorTracking(beans, assembly.work);
	}

	@Bean
	@Role(BeanDefinition.ROLE_INFRASTRUCTURE)
	@ConditionalOnClass(name = { "org.quartz.Scheduler", "org.springframework.scheduling.quartz.SchedulerFactoryBean",
			"org.springframework.transaction.PlatformTransactionManager" })
	static QuartzTracking atExitQuartzTracking(ExitAssembly assembly) {
		return new QuartzTracking(assembly.work);
	}

	/** Batch 5 has this class, and all that goes with it, in other packages. */
	@Bean
	@Role(BeanDefinition.ROLE_INFRASTRUCTURE)
	@ConditionalOnClass(name = "org.springframework.batch.core.job.JobExecution")
	static BatchJobs atExitBatchTracking(ExitAssembly assembly) {
		return new BatchJobs(assembly.work, assembly.exit.coordinator.table()::notFinished,
				assembly.settings.stopsBatchJobs());
	}

	private static Requests requests(ExitAssembly assembly, ApplicationContext context) {
		Requests requests = new Requests(context, assembly.work.gate(), assembly.settings.endStreamsAfter());
		assembly.work.add(SpringInternals.WEB_SERVER_DRAIN, requests);
		return requests;
	}

	@Configuration(proxyBeanMethods = false)
	@ConditionalOnWebApplication(type = ConditionalOnWebApplication.Type.SERVLET)
	static class Servlet {

		@Bean
		ServletRequestFilter atExitRequestFilter(ExitAssembly assembly, ApplicationContext context) {
			return new ServletRequestFilter(requests(assembly, context));
		}

	}

	@Configuration(proxyBeanMethods = false)
	@ConditionalOnWebApplication(type = ConditionalOnWebApplication.Type.REACTIVE)
	static class Reactive {

		@Bean
		ReactiveRequestFilter atExitRequestFilter(ExitAssembly assembly, ApplicationContext context) {
			return new ReactiveRequestFilter(requests(assembly, context));
		}

	}

}
