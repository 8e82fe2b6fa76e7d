package dev.atexit.internal.spring;

import java.util.List;
import java.util.Set;
import java.util.stream.Stream;

import dev.atexit.ExitRequestedException;
import dev.atexit.internal.exit.Application.Stage;
import dev.atexit.internal.exit.ExitEngine;
import dev.atexit.internal.exit.Threads;
import dev.atexit.internal.exit.Trigger;
import dev.atexit.internal.hooks.HookRegistry;
import dev.atexit.internal.hooks.Nanos;

import org.springframework.beans.factory.DisposableBean;
import org.springframework.beans.factory.support.DefaultSingletonBeanRegistry;
import org.springframework.boot.ExitCodeEvent;
import org.springframework.boot.SpringApplication;
import org.springframework.boot.availability.AvailabilityChangeEvent;
import org.springframework.boot.availability.ReadinessState;
import org.springframework.boot.context.event.ApplicationFailedEvent;
import org.springframework.boot.context.event.ApplicationStartedEvent;
import org.springframework.context.ApplicationContext;
import org.springframework.context.ApplicationEvent;
import org.springframework.context.ApplicationListener;
import org.springframework.context.ConfigurableApplicationContext;
import org.springframework.context.event.ContextClosedEvent;
import org.springframework.context.event.ContextRefreshedEvent;
import org.springframework.context.event.SmartApplicationListener;
import org.springframework.context.support.AbstractApplicationContext;

/** Notices each stage of a context's start and close, and passes it on to the exit. */
final class ContextBridge implements SmartApplicationListener {

	private static final String FIRST_DESTROYED = "atexit:first-destroyed";

	private static final Set<Class<?>> EVENTS = Set.of(ContextRefreshedEvent.class, ApplicationStartedEvent.class,
			AvailabilityChangeEvent.class, ApplicationFailedEvent.class, ContextClosedEvent.class, ExitCodeEvent.class);

	final StartFailure startFailure;

	private final ExitRuntime runtime;

	private final ConfigurableApplicationContext context;

	private final DefaultSingletonBeanRegistry singletons;

	private final DisposableBean firstDestroyed = this::destructionBegins;

	ContextBridge(ExitRuntime runtime) {
		this.runtime = runtime;
		this.context = runtime.context;
		this.singletons = (DefaultSingletonBeanRegistry) runtime.context.getBeanFactory();
		this.startFailure = new StartFailure(runtime);
	}

	static Stream<ApplicationListener<?>> listenersOf(ApplicationContext context) {
		return (context instanceof AbstractApplicationContext known)
				? List.copyOf(known.getApplicationListeners()).stream() : Stream.empty();
	}

	void install() {
		this.context.addApplicationListener(this);
		// Registered before any bean, so destroyed after all of them.
		this.singletons.registerDisposableBean("atexit:last-destroyed", this::destructionEnded);
	}

	/**
	 * A failed refresh destroys its beans with no event and no lifecycle stop. Spring
	 * destroys a bean's dependents first, so a marker that depends on all comes before
	 * any.
	 */
	void beanInitialised(String name) {
		if (this.runtime.startUp.isRefreshing()) {
			this.singletons.registerDisposableBean(FIRST_DESTROYED, this.firstDestroyed);
			this.singletons.registerDependentBean(name, FIRST_DESTROYED);
		}
	}

	/** Ends a refresh that would only start things for the exit to stop them again. */
	void cancelRefreshIfEnding() {
		ExitEngine engine = this.runtime.applicationExit();
		Trigger trigger = engine.firstTrigger();
		if (trigger != null && engine.isEnding() && this.runtime.startUp.isRefreshing()
				&& Thread.currentThread() == this.runtime.startUp.thread && !this.context.isClosed()
				&& isBetweenBeans()) {
			throw new ExitRequestedException(engine.requestedCode(), trigger.reason());
		}
	}

	/** A bean that asks for another in the middle of its work must not be cut off. */
	private static boolean isBetweenBeans() {
		List<String> springs = List.of("dev.atexit.internal.", "java.", "org.springframework.beans.",
				"org.springframework.context.support.");
		return StackWalker.getInstance()
			.walk((frames) -> frames
				.takeWhile((frame) -> !(frame.getClassName().equals(AbstractApplicationContext.class.getName())
						&& frame.getMethodName().equals("refresh")))
				.allMatch((frame) -> springs.stream().anyMatch(frame.getClassName()::startsWith)));
	}

	@Override
	public void onApplicationEvent(ApplicationEvent event) {
		StartUp startUp = this.runtime.startUp;
		if (event instanceof ApplicationFailedEvent failed && failed.getApplicationContext() == this.context) {
			this.startFailure.happened(failed.getException());
		}
		else if (event instanceof ApplicationStartedEvent started && started.getApplicationContext() == this.context) {
			refreshEnded();
		}
		else if (event.getSource() != this.context) {
			return; // A child's events reach its parent's listeners too.
		}
		else if (event instanceof ExitCodeEvent) {
			this.runtime.close.codePublished.set(true);
		}
		else if (event instanceof ContextClosedEvent) {
			finished(Stage.BEGUN);
		}
		else if (event instanceof ContextRefreshedEvent && !startUp.bySpringApplication) {
			refreshEnded();
			becameReady();
		}
		else if (event instanceof AvailabilityChangeEvent<?> change
				&& change.getState() == ReadinessState.ACCEPTING_TRAFFIC
				&& startUp.state() == StartUp.State.CALLING_RUNNERS) {
			becameReady();
		}
	}

	private void refreshEnded() {
		this.runtime.startUp.reached(StartUp.State.CALLING_RUNNERS);
		this.singletons.destroySingleton(FIRST_DESTROYED);
		this.context.addApplicationListener(new LastListener());
	}

	private void becameReady() {
		this.runtime.startUp.reached(StartUp.State.READY);
		this.runtime.log.unmatchedNames(this.runtime.registry().unmatchedNames());
		this.runtime.log.checkTimeouts(this.runtime.registry().pendingHooks(), this.runtime.settings());
		if (this.runtime.host.isOurs() && this.runtime.registry().size() > 0
				&& !this.runtime.settings().overtime().isZero()) {
			HastyPlatform.warning(this.context.getEnvironment()).ifPresent(this.runtime.log::warnOnce);
		}
	}

	/** Tells an exit from a {@code stop()} or a {@code pause()}. */
	boolean isClosing() {
		return this.context.isClosed() || (this.runtime.startUp.isRefreshing()
				&& !isCalledFrom(AbstractApplicationContext.class, "stop", "pause", "restart"));
	}

	private void destructionBegins() {
		// Spring also destroys single beans, such as those whose creation failed.
		if (this.runtime.startUp.isRefreshing()
				&& isCalledFrom(DefaultSingletonBeanRegistry.class, "destroySingletons")) {
			finished(Stage.DRAINED);
		}
	}

	static boolean isCalledFrom(Class<?> type, String... methods) {
		return StackWalker.getInstance()
			.walk((frames) -> frames.anyMatch((frame) -> frame.getClassName().equals(type.getName())
					&& List.of(methods).contains(frame.getMethodName())));
	}

	private void destructionEnded() {
		if (this.runtime.startUp.bySpringApplication && !this.context.isClosed()) {
			// The report needs the refresh's exception, so the last pause waits for it.
			finished(Stage.DRAINED);
		}
		else {
			finished(Stage.DESTROYED);
		}
	}

	/**
	 * Begins the exit if nothing has, and holds the closing thread until it may go on.
	 */
	void finished(Stage stage) {
		ExitEngine engine = this.runtime.engine;

		if (engine.firstTrigger() == null) {
			engine.trigger(this.startFailure.trigger()
				.or(this.runtime::shutdownTrigger)
				.orElseGet(() -> this.context.isClosed() ? closeTrigger() : Trigger.START_FAILING));
		}
		this.runtime.registry().excuseCaller();
		this.runtime.close.pauseAfter(stage);
		if (stage == Stage.DESTROYED && !this.runtime.close.wasAskedToClose()) {
			engine.closeEnded();
		}
	}

	private static Trigger closeTrigger() {
		return isCalledFrom(SpringApplication.class, "exit") ? Trigger.SPRING_APPLICATION_EXIT
				: Trigger.contextClosed();
	}

	/** Holds a caller of {@code SpringApplication.exit} until the status is known. */
	void awaitReport() {
		ExitEngine engine = this.runtime.leader().engine.isEnding() ? this.runtime.leader().engine
				: this.runtime.engine;
		Thread caller = Thread.currentThread();
		if (engine.firstTrigger() != null && !HookRegistry.isCalledByHook() && !Threads.isOwn(caller)
				&& !this.runtime.close.isCloser(caller) && !this.runtime.startUp.isRefreshing()) {
			engine.awaitReport(Nanos.NEVER);
		}
	}

	@Override
	public boolean supportsEventType(Class<? extends ApplicationEvent> type) {
		return EVENTS.contains(type);
	}

	@Override
	public boolean supportsAsyncExecution() {
		return false;
	}

	@Override
	public int getOrder() {
		return HIGHEST_PRECEDENCE;
	}

	/** Added after all beans, so that it hears an event when they have. */
	private final class LastListener implements ApplicationListener<ApplicationEvent> {

		@Override
		public void onApplicationEvent(ApplicationEvent event) {
			ExitRuntime runtime = ContextBridge.this.runtime;
			if (event.getSource() != runtime.context) {
				return;
			}
			if (event instanceof AvailabilityChangeEvent<?> change
					&& change.getState() == ReadinessState.ACCEPTING_TRAFFIC
					&& runtime.applicationExit().firstTrigger() != null) {
				AvailabilityChangeEvent.publish(runtime.context, ReadinessState.REFUSING_TRAFFIC);
			}
			if (event instanceof ExitCodeEvent code && isCalledFrom(SpringApplication.class, "exit")) {
				runtime.engine.generated(code.getExitCode());
				awaitReport();
			}
		}

		@Override
		public boolean supportsAsyncExecution() {
			return false;
		}

	}

}
