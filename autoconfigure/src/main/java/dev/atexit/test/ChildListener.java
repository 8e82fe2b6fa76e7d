package dev.atexit.test;

import java.util.Objects;
import java.util.concurrent.atomic.AtomicReference;

import dev.atexit.ApplicationExit;
import dev.atexit.internal.exit.ExitParts;
import dev.atexit.internal.support.Text;
import org.jspecify.annotations.Nullable;

import org.springframework.beans.factory.config.BeanPostProcessor;
import org.springframework.beans.factory.config.ConfigurableListableBeanFactory;
import org.springframework.boot.SpringApplication;
import org.springframework.boot.availability.AvailabilityChangeEvent;
import org.springframework.boot.availability.ReadinessState;
import org.springframework.boot.context.event.ApplicationEnvironmentPreparedEvent;
import org.springframework.boot.context.event.ApplicationFailedEvent;
import org.springframework.boot.context.event.ApplicationPreparedEvent;
import org.springframework.boot.context.event.ApplicationStartedEvent;
import org.springframework.boot.context.event.ApplicationStartingEvent;
import org.springframework.boot.context.event.SpringApplicationEvent;
import org.springframework.context.ApplicationContext;
import org.springframework.context.ApplicationEvent;
import org.springframework.context.ApplicationListener;
import org.springframework.core.env.Environment;

/** Follows the start in a launched JVM, and tells the test when it is over. */
final class ChildListener implements ApplicationListener<ApplicationEvent> {

	/** Libraries such as Spring Cloud start further applications within the first. */
	private static final AtomicReference<SpringApplication> FIRST = new AtomicReference<>();

	private final ChildAgent agent = ChildAgent.INSTANCE;

	private volatile @Nullable ApplicationContext context;

	@Override
	public void onApplicationEvent(ApplicationEvent event) {
		ApplicationContext started = this.context;
		if (event instanceof SpringApplicationEvent step) {
			follow(step);
		}
		else if (started != null && event.getSource() == started && event instanceof AvailabilityChangeEvent<?> change
				&& change.getState() == ReadinessState.ACCEPTING_TRAFFIC) {
			this.context = null;
			this.agent.files.write(LaunchFiles.READY, true);
		}
	}

	private void follow(SpringApplicationEvent event) {
		if (event instanceof ApplicationStartingEvent) {
			if (FIRST.compareAndSet(null, event.getSpringApplication())) {
				this.agent.forgetOutcome();
			}
		}
		else if (event.getSpringApplication() != FIRST.get()) {
			return;
		}
		else if (event instanceof ApplicationEnvironmentPreparedEvent prepared) {
			keepToItself(prepared.getEnvironment());
		}
		else if (event instanceof ApplicationPreparedEvent prepared) {
			followAFailingRefresh(prepared.getApplicationContext().getBeanFactory());
		}
		else if (event instanceof ApplicationStartedEvent started) {
			findExit(started.getApplicationContext());
		}
		else if (event instanceof ApplicationFailedEvent failed) {
			this.agent.files.write(LaunchFiles.FAILURE, Text.reason(String.valueOf(failed.getException())));
			FIRST.set(null); // The main method may try again.
		}
	}

	/** System properties outrank the application's files, and yield to its arguments. */
	private static void keepToItself(Environment environment) {
		if (environment.getProperty("management.server.port", Integer.class, -1) >= 0) {
			System.setProperty("management.server.port", "0");
			System.setProperty("management.server.address", "127.0.0.1");
		}
		// A test that runs in a pod must not write the pod's termination message.
		if (!environment.containsProperty("atexit.report.termination-log")) {
			System.setProperty("atexit.report.termination-log", "");
		}
	}

	private void followAFailingRefresh(ConfigurableListableBeanFactory beans) {
		beans.addBeanPostProcessor(new BeanPostProcessor() {

			@Override
			public Object postProcessAfterInitialization(Object bean, String name) {
				if (bean instanceof ExitParts.Source source && beans.containsBeanDefinition(name)
						&& beans.isCurrentlyInCreation(name)) {
					ChildListener.this.agent.follow(source.ownersParts().coordinator);
				}
				return bean;
			}

		});
	}

	private void findExit(ApplicationContext started) {
		ExitParts exit = started.getBeanProvider(ApplicationExit.class)
			.stream()
			.map(ExitParts::behind)
			.filter(Objects::nonNull)
			.findFirst()
			.orElse(null);
		if (exit == null) {
			this.agent.files.write(LaunchFiles.PROBLEM, "has started without the atexit starter. "
					+ "It needs auto-configuration, with AtExitAutoConfiguration not excluded and atexit.enabled not false");
		}
		else if (!exit.process.isOwned()) {
			this.agent.files.write(LaunchFiles.PROBLEM, "does not let the starter handle signals. "
					+ "Pass --atexit.owns-process=true, if that is how it runs in production");
		}
		else {
			this.agent.follow(exit.coordinator);
			this.context = started;
			this.agent.files.write(LaunchFiles.PORT,
					started.getEnvironment().getProperty("local.server.port", Integer.class, -1));
		}
	}

	@Override
	public boolean supportsAsyncExecution() {
		return false;
	}

}
