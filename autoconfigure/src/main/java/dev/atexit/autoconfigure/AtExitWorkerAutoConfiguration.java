package dev.atexit.autoconfigure;

import java.util.concurrent.Executor;

import dev.atexit.ExitPhase;
import dev.atexit.internal.beans.WorkerBeans;
import dev.atexit.internal.beans.WorkerLifecycle;
import dev.atexit.internal.source.tasks.SpringTaskInternals;

import org.springframework.boot.autoconfigure.AutoConfiguration;
import org.springframework.context.ConfigurableApplicationContext;
import org.springframework.context.annotation.Bean;
import org.springframework.scheduling.concurrent.ThreadPoolTaskScheduler;

/**
 * Runs the {@code Worker} beans. They are the application's own work, so they also run if
 * {@code atexit.enabled} is false.
 */
@AutoConfiguration(after = AtExitAutoConfiguration.class)
public final class AtExitWorkerAutoConfiguration {

	@Bean
	static WorkerBeans atExitWorkers(ConfigurableApplicationContext context) {
		return (context.getBeanFactory().getSingleton(ExitAssembly.BEAN_NAME) instanceof ExitAssembly assembly)
				? new WorkerBeans(context, assembly.exit.workerRegistry, assembly.workerFailures,
						AtExitWorkerAutoConfiguration::goesOnTakingTasks)
				: WorkerBeans.withoutAnExit(context, AtExitWorkerAutoConfiguration::goesOnTakingTasks);
	}

	/** Spring shuts a scheduler down as the close begins, unless it is told otherwise. */
	private static boolean goesOnTakingTasks(Object bean) {
		return bean instanceof Executor && !(bean instanceof ThreadPoolTaskScheduler scheduler
				&& SpringTaskInternals.policyOf(scheduler).drainedBySpring());
	}

	@Bean(WorkerLifecycle.EARLY_BEAN_NAME)
	static WorkerLifecycle atExitEarlyWorkers(WorkerBeans atExitWorkers) {
		return new WorkerLifecycle(atExitWorkers, ExitPhase.BEFORE_DRAIN);
	}

	@Bean
	static WorkerLifecycle atExitLateWorkers(WorkerBeans atExitWorkers) {
		return new WorkerLifecycle(atExitWorkers, ExitPhase.AFTER_DRAIN);
	}

}
