package dev.atexit.autoconfigure;

import dev.atexit.ExitPhase;
import dev.atexit.internal.beans.WorkerBeans;
import dev.atexit.internal.beans.WorkerLifecycle;

import org.springframework.boot.autoconfigure.AutoConfiguration;
import org.springframework.context.ConfigurableApplicationContext;
import org.springframework.context.annotation.Bean;

/**
 * Runs the {@code Worker} beans. They are the application's own work, so they also run if
 * {@code atexit.enabled} is false.
 */
@AutoConfiguration(after = AtExitAutoConfiguration.class)
public final class AtExitWorkerAutoConfiguration {

	@Bean
	static WorkerBeans atExitWorkers(ConfigurableApplicationContext context) {
		return (context.getBeanFactory().getSingleton(ExitAssembly.BEAN_NAME) instanceof ExitAssembly assembly)
				? new WorkerBeans(context, assembly.exit.workerRegistry, assembly.workerFailures)
				: WorkerBeans.withoutAnExit(context);
	}

	@Bean
	static WorkerLifecycle atExitEarlyWorkers(WorkerBeans atExitWorkers) {
		return new WorkerLifecycle(atExitWorkers, ExitPhase.BEFORE_DRAIN);
	}

	@Bean
	static WorkerLifecycle atExitLateWorkers(WorkerBeans atExitWorkers) {
		return new WorkerLifecycle(atExitWorkers, ExitPhase.AFTER_DRAIN);
	}

}
