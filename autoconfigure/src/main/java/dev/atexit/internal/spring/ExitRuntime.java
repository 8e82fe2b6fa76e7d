package dev.atexit.internal.spring;

import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.concurrent.atomic.AtomicReference;
import java.util.stream.Stream;

import dev.atexit.internal.exit.ExitEngine;
import dev.atexit.internal.exit.ExitSettings;
import dev.atexit.internal.exit.OutputGuard;
import dev.atexit.internal.exit.ReportOutput;
import dev.atexit.internal.exit.Surroundings;
import dev.atexit.internal.exit.Trigger;
import dev.atexit.internal.hooks.HookRegistry;
import dev.atexit.internal.hooks.Nanos;
import dev.atexit.internal.hooks.Text;
import dev.atexit.internal.jvm.JvmHost;
import dev.atexit.internal.jvm.JvmThreads;
import dev.atexit.internal.jvm.Tenancy;
import org.jspecify.annotations.Nullable;

import org.springframework.boot.SpringApplication;
import org.springframework.boot.context.logging.LoggingApplicationListener;
import org.springframework.context.ApplicationContext;
import org.springframework.context.ConfigurableApplicationContext;
import org.springframework.context.support.DefaultLifecycleProcessor;
import org.springframework.core.SpringProperties;

/** Everything that the starter keeps for one application context, put together. */
public final class ExitRuntime {

	public static final String BEAN_NAME = "atExitRuntime";

	final ConfigurableApplicationContext context;

	final ExitLog log;

	final JvmHost host;

	final ExitEngine engine;

	/** The ancestor that owns the process. A child leaves every ending to it. */
	final @Nullable ExitRuntime owner;

	final StartUp startUp;

	final ContextClose close;

	final ContextBridge bridge;

	private final HookRegistry registry;

	private final boolean toldToLeaveProcess;

	private final @Nullable LastExit lastExit;

	public ExitRuntime(ConfigurableApplicationContext context, RuntimeSettings settings) {
		this.context = context;
		this.toldToLeaveProcess = Boolean.FALSE.equals(settings.ownsProcess());
		this.log = new ExitLog(
				context.getBeanFactory().getSingleton(LoggingApplicationListener.LOGGING_SYSTEM_BEAN_NAME));
		this.owner = ancestors(context).map((ancestor) -> ancestor.getBeanFactory().getSingleton(BEAN_NAME))
			.filter(ExitRuntime.class::isInstance)
			.map(ExitRuntime.class::cast)
			.filter((runtime) -> runtime.host.isOurs() && !this.toldToLeaveProcess)
			.findFirst()
			.orElse(null);
		this.host = new JvmHost((this.owner != null) ? Tenancy.GUEST
				: Tenancy.detect(settings.ownsProcess(), isClosedAtShutdown(context)));
		this.registry = new HookRegistry(settings.hooks(), this.log, context.getClassLoader(),
				JvmThreads::isInSystemExit);
		this.startUp = new StartUp(context);
		this.close = new ContextClose(context, this.startUp);
		List<ReportOutput> outputs = new ArrayList<>();
		this.lastExit = (this.owner != null) ? this.owner.lastExit : openOutputs(settings, outputs);
		this.engine = new ExitEngine(
				new Surroundings(settings.exit(), this.registry, this.close, this.host, this.log, outputs));
		this.bridge = new ContextBridge(this);
		this.bridge.install();
		this.host.attach(this.engine, settings.abortOnUncaught());
		if (this.host.lacksSignals()) {
			this.log.warnOnce(
					"This Java runtime lacks the module jdk.unsupported, so a signal looks like System.exit: the hooks run, but the status is always 128 plus the signal's number. Add the module to jlink's --add-modules");
		}
		if (this.host.isOurs()) {
			keepLoggingAlive();
			ancestors(context).forEach((parent) -> new ChildFirst(this, parent).install());
		}
		if (this.owner != null) {
			this.host.onRelease(this.owner.engine.adopt(this.engine)::cancel);
		}
	}

	private static Stream<ConfigurableApplicationContext> ancestors(ApplicationContext context) {
		return Stream.iterate(context.getParent(), Objects::nonNull, ApplicationContext::getParent)
			.filter(ConfigurableApplicationContext.class::isInstance)
			.map(ConfigurableApplicationContext.class::cast);
	}

	/**
	 * Boot has no getter for {@code register-shutdown-hook}, which a WAR turns off too,
	 * but its shutdown hook leaves a listener on each context that it is going to close.
	 */
	private static boolean isClosedAtShutdown(ConfigurableApplicationContext context) {
		if ("false".equalsIgnoreCase(context.getEnvironment().getProperty("spring.main.register-shutdown-hook"))) {
			return false;
		}
		return Stream.concat(Stream.of(context), ancestors(context))
			.flatMap(ContextBridge::listenersOf)
			.anyMatch((listener) -> listener.getClass()
				.getName()
				.startsWith("org.springframework.boot." + ContextClose.BOOT_HOOK));
	}

	private @Nullable LastExit openOutputs(RuntimeSettings settings, List<ReportOutput> outputs) {
		String name = Text.line(this.context.getEnvironment().getProperty("spring.application.name", "application"));
		TerminationMessage.create(settings.terminationLog(), this.host.isOurs(), name).ifPresent(outputs::add);
		// A training run for class data sharing halts on purpose, and is no run to
		// record.
		if (settings.journal() == null
				|| SpringProperties.getProperty(DefaultLifecycleProcessor.EXIT_PROPERTY_NAME) != null) {
			return null;
		}
		Journal journal = new Journal(settings.journal(), name);
		outputs.add(journal);
		AtomicReference<LastExit> last = new AtomicReference<>();
		new OutputGuard(this.log).use(List.of(journal), (output) -> journal.open().ifPresent(last::set),
				Nanos.in(Surroundings.OUTPUT_PATIENCE.multipliedBy(3)));
		LastExit found = last.get();
		if (found != null) {
			this.log.lastExit(found);
		}
		return found;
	}

	/**
	 * Boot's shutdown handlers run last in, first out, and the first one stops logging.
	 */
	private void keepLoggingAlive() {
		Runnable handler = () -> {
			this.host.joinShutdown();
			this.log.loggingStops();
			Thread.interrupted();
		};
		if (!JvmThreads.isShuttingDown()) {
			SpringApplication.getShutdownHandlers().add(handler);
			this.host.onRelease(() -> SpringApplication.getShutdownHandlers().remove(handler));
		}
	}

	/**
	 * Returns what a close stands for if the JVM is shutting down. At the end of a test
	 * run it stays a plain close, which has no drain delay.
	 */
	Optional<Trigger> shutdownTrigger() {
		boolean isTheProcess = leader().host.isOurs() || this.toldToLeaveProcess;
		return (isTheProcess && JvmThreads.isShuttingDown())
				? Optional.of(Trigger.systemExit(JvmThreads.shutdownCaller())) : Optional.empty();
	}

	/** Returns the runtime that decides about the process: the owner's, or this one. */
	ExitRuntime leader() {
		return (this.owner != null) ? this.owner : this;
	}

	/** Returns the engine that takes this context's requests to exit. */
	public ExitEngine applicationExit() {
		return leader().engine;
	}

	public HookRegistry registry() {
		return this.registry;
	}

	public ExitSettings settings() {
		return this.engine.surroundings().settings();
	}

	public Optional<LastExit> lastExit() {
		return Optional.ofNullable(this.lastExit);
	}

	/**
	 * Holds the drain back until the request that the caller is serving has been
	 * answered.
	 */
	public void answerFirst() {
		leader().close.drainAfter(new PendingReply(Thread.currentThread()));
	}

}
