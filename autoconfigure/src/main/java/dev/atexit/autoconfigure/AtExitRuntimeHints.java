package dev.atexit.autoconfigure;

import java.util.stream.Stream;

import dev.atexit.Exit;
import dev.atexit.ExitHook;
import dev.atexit.StopSignal;
import dev.atexit.Worker;
import dev.atexit.internal.output.actuator.ExitingShutdownEndpoint;
import dev.atexit.internal.support.JdkInternals;
import org.jspecify.annotations.Nullable;

import org.springframework.aot.hint.ExecutableMode;
import org.springframework.aot.hint.MemberCategory;
import org.springframework.aot.hint.ReflectionHints;
import org.springframework.aot.hint.RuntimeHints;
import org.springframework.aot.hint.RuntimeHintsRegistrar;
import org.springframework.aot.hint.TypeReference;
import org.springframework.boot.context.properties.bind.BindableRuntimeHintsRegistrar;
import org.springframework.core.task.SimpleAsyncTaskExecutor;
import org.springframework.scheduling.concurrent.ExecutorConfigurationSupport;
import org.springframework.scheduling.concurrent.SimpleAsyncTaskScheduler;
import org.springframework.util.ClassUtils;

/**
 * Declares what the starter reaches by reflection. A build passes over the hints for a
 * library that the application lacks.
 */
final class AtExitRuntimeHints implements RuntimeHintsRegistrar {

	private static final String SHUTDOWN_ENDPOINT = "org.springframework.boot.actuate.context.ShutdownEndpoint";

	@Override
	public void registerHints(RuntimeHints hints, @Nullable ClassLoader classLoader) {
		Members members = new Members(hints.reflection());
		BindableRuntimeHintsRegistrar.forTypes(AtExitProperties.class).registerHints(hints);
		// These are looked up only to see whether their library is present.
		Stream
			.of("org.reactivestreams.FlowAdapters", "kotlinx.coroutines.BuildersKt", "kotlinx.coroutines.Job",
					"ch.qos.logback.classic.LoggerContext", "org.apache.logging.log4j.core.LoggerContext",
					"reactor.core.scheduler.Schedulers", "reactor.netty.http.server.HttpServerRequest",
					"jakarta.servlet.ServletRequest", "org.springframework.batch.core.JobExecution")
			.forEach(members::fields);
		members.method(Worker.class.getName(), "run", StopSignal.class.getName());
		members.method(ExitHook.class.getName(), "onExit", Exit.class.getName());
		jdk(members);
		hints.proxies().registerJdkProxy(TypeReference.of(JdkInternals.SIGNAL_HANDLER));
		spring(members);
		quartzAndBatch(members);
		webServers(members);
		if (ClassUtils.isPresent(SHUTDOWN_ENDPOINT, classLoader)) {
			hints.reflection()
				.registerType(TypeReference.of(SHUTDOWN_ENDPOINT + "$ShutdownDescriptor"),
						MemberCategory.INVOKE_DECLARED_CONSTRUCTORS)
				.registerType(ExitingShutdownEndpoint.class, MemberCategory.INVOKE_PUBLIC_METHODS);
		}
	}

	private static void jdk(Members members) {
		members.hints().registerType(TypeReference.of(JdkInternals.SIGNAL), MemberCategory.INVOKE_PUBLIC_CONSTRUCTORS);
		members.method(JdkInternals.SIGNAL, "getNumber");
		members.method(JdkInternals.SIGNAL, "handle", JdkInternals.SIGNAL, JdkInternals.SIGNAL_HANDLER);
		members.fields(JdkInternals.SIGNAL_HANDLER, "SIG_IGN");

		members.fields("java.util.concurrent.Executors$DelegatedExecutorService", "e");
		members.fields("java.util.concurrent.ThreadPerTaskExecutor", "threads");
		members.fields("java.util.concurrent.ThreadPoolExecutor", "workers");

		members.fields("java.util.concurrent.ThreadPoolExecutor$Worker", "thread");
	}

	private static void spring(Members members) {
		members.fields(SimpleAsyncTaskExecutor.class.getName(), "taskDecorator", "taskTerminationTimeout",
				"cancelRemainingTasksOnClose");
		members.method(SimpleAsyncTaskExecutor.class.getName(), "setCancelRemainingTasksOnClose", "boolean");
		members.fields(SimpleAsyncTaskScheduler.class.getName(), "fixedDelayExecutor", "triggerExecutor");
		members.fields(ExecutorConfigurationSupport.class.getName(), "awaitTerminationMillis",
				"waitForTasksToCompleteOnShutdown", "acceptTasksAfterContextClose");

	}

	private static void quartzAndBatch(Members members) {
		members.fields("org.springframework.scheduling.quartz.SchedulerFactoryBean", "scheduler",
				"waitForJobsToCompleteOnShutdown");
		members.fields("org.quartz.impl.StdScheduler", "sched");
		members.fields("org.quartz.core.QuartzScheduler", "schedThread", "resources");
		members.fields("org.quartz.core.QuartzSchedulerThread", "halted");
		members.fields("org.quartz.core.QuartzSchedulerResources", "interruptJobsOnShutdown",
				"interruptJobsOnShutdownWithWait");
		members.fields("org.springframework.batch.core.job.SimpleJob", "steps");
		members.fields("org.springframework.batch.core.job.flow.FlowJob", "flow");
		members.fields("org.springframework.batch.core.job.flow.FlowStep", "flow");
		members.fields("org.springframework.batch.core.partition.PartitionStep", "partitionHandler");
		members.method("com.zaxxer.hikari.HikariConfig", "getJdbcUrl");
		Stream
			.of("org.springframework.jdbc.datasource.AbstractDriverBasedDataSource",
					"org.apache.tomcat.jdbc.pool.DataSourceProxy", "org.apache.commons.dbcp2.BasicDataSource")
			.forEach((dataSource) -> members.method(dataSource, "getUrl"));
	}

	/** Boot 4 and Boot 3 have these classes in different packages. */
	private static void webServers(Members members) {
		Stream
			.of("web.server.servlet.context.ServletWebServerApplicationContext",
					"web.server.reactive.context.ReactiveWebServerApplicationContext",
					"web.servlet.context.ServletWebServerApplicationContext",
					"web.reactive.context.ReactiveWebServerApplicationContext")
			.forEach((context) -> members.method("org.springframework.boot." + context, "getWebServer"));
		members.method("org.springframework.boot.jetty.JettyWebServer", "getServer");
		members.method("org.springframework.boot.web.embedded.jetty.JettyWebServer", "getServer");
		members.method("org.eclipse.jetty.server.Server", "getThreadPool");
		members.method("org.eclipse.jetty.util.thread.QueuedThreadPool", "setStopTimeout", "long");
	}

	private record Members(ReflectionHints hints) {

		void fields(String type, String... names) {
			this.hints.registerType(TypeReference.of(type), (hint) -> Stream.of(names).forEach(hint::withField));
		}

		void method(String type, String name, String... parameters) {
			this.hints.registerType(TypeReference.of(type), (hint) -> hint.withMethod(name,
					Stream.of(parameters).map(TypeReference::of).toList(), ExecutableMode.INVOKE));
		}

	}

}
