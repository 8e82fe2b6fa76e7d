package dev.atexit.autoconfigure;

import dev.atexit.internal.actuator.ExitingShutdownEndpoint;
import dev.atexit.internal.jvm.JdkInternals;
import org.jspecify.annotations.Nullable;

import org.springframework.aot.hint.MemberCategory;
import org.springframework.aot.hint.RuntimeHints;
import org.springframework.aot.hint.RuntimeHintsRegistrar;
import org.springframework.aot.hint.TypeReference;
import org.springframework.beans.factory.support.DefaultSingletonBeanRegistry;
import org.springframework.core.task.SimpleAsyncTaskExecutor;
import org.springframework.scheduling.concurrent.ExecutorConfigurationSupport;
import org.springframework.scheduling.concurrent.SimpleAsyncTaskScheduler;
import org.springframework.util.ClassUtils;

/** Declares what the starter reaches by reflection. */
final class AtExitRuntimeHints implements RuntimeHintsRegistrar {

	private static final String SHUTDOWN_ENDPOINT = "org.springframework.boot.actuate.context.ShutdownEndpoint";

	@Override
	public void registerHints(RuntimeHints hints, @Nullable ClassLoader classLoader) {
		hints.reflection()
			.registerType(TypeReference.of(JdkInternals.SIGNAL), MemberCategory.INVOKE_PUBLIC_CONSTRUCTORS,
					MemberCategory.INVOKE_PUBLIC_METHODS)
			.registerType(TypeReference.of(JdkInternals.SIGNAL_HANDLER), (type) -> type.withField("SIG_IGN"));
		hints.reflection()
			.registerType(SimpleAsyncTaskExecutor.class,
					(type) -> type.withField("taskDecorator")
						.withField("taskTerminationTimeout")
						.withField("cancelRemainingTasksOnClose"))
			.registerType(SimpleAsyncTaskScheduler.class,
					(type) -> type.withField("fixedDelayExecutor").withField("triggerExecutor"))
			.registerType(ExecutorConfigurationSupport.class,
					(type) -> type.withField("awaitTerminationMillis").withField("waitForTasksToCompleteOnShutdown"))
			.registerType(TypeReference.of("org.springframework.scheduling.quartz.SchedulerFactoryBean"),
					(type) -> type.withField("waitForJobsToCompleteOnShutdown"));
		hints.reflection()
			.registerType(DefaultSingletonBeanRegistry.class, (type) -> type.withField("disposableBeans"))
			.registerType(TypeReference.of("org.springframework.beans.factory.support.DisposableBeanAdapter"),
					(type) -> type.withField("bean").withField("beanPostProcessors"));
		hints.proxies().registerJdkProxy(TypeReference.of(JdkInternals.SIGNAL_HANDLER));
		if (ClassUtils.isPresent(SHUTDOWN_ENDPOINT, classLoader)) {
			hints.reflection()
				.registerType(TypeReference.of(SHUTDOWN_ENDPOINT + "$ShutdownDescriptor"),
						MemberCategory.INVOKE_DECLARED_CONSTRUCTORS)
				.registerType(ExitingShutdownEndpoint.class, MemberCategory.INVOKE_PUBLIC_METHODS);
		}
	}

}
