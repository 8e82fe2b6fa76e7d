package dev.atexit.autoconfigure;

import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Consumer;

import dev.atexit.internal.context.BeanCalls;
import dev.atexit.internal.context.Cancellation;
import dev.atexit.internal.context.CloseFailures;
import dev.atexit.internal.context.CloseTrigger;
import dev.atexit.internal.context.ContextCalls;
import dev.atexit.internal.context.ContextClose;
import dev.atexit.internal.context.ContextEvents;
import dev.atexit.internal.context.EventRelay;
import dev.atexit.internal.context.LastExitCodeGenerator;
import dev.atexit.internal.context.PendingReplies;
import dev.atexit.internal.context.RefreshGuard;
import dev.atexit.internal.context.ServerStop;
import dev.atexit.internal.context.SpringInternals;
import dev.atexit.internal.context.StartFailure;
import dev.atexit.internal.context.StartUp;
import dev.atexit.internal.exit.ExitCoordinator;
import dev.atexit.internal.exit.ExitParts;
import dev.atexit.internal.exit.ExitSettings;
import dev.atexit.internal.exit.WorkerFailures;
import dev.atexit.internal.hooks.HookRegistry;
import dev.atexit.internal.jvm.JvmProcess;
import dev.atexit.internal.jvm.JvmTriggers;
import dev.atexit.internal.jvm.Ownership;
import dev.atexit.internal.outcome.Outputs;
import dev.atexit.internal.outcome.Timeline;
import dev.atexit.internal.outcome.Trigger;
import dev.atexit.internal.output.report.ExitLog;
import dev.atexit.internal.output.report.LastExit;
import dev.atexit.internal.output.report.ReportFiles;
import dev.atexit.internal.source.tasks.ApplicationCode;
import dev.atexit.internal.source.tasks.StackReader;
import dev.atexit.internal.support.Fallbacks;
import dev.atexit.internal.support.JvmThreads;
import dev.atexit.internal.work.WorkInFlight;
import org.jspecify.annotations.Nullable;

import org.springframework.boot.context.logging.LoggingApplicationListener;
import org.springframework.context.ApplicationContext;
import org.springframework.context.ConfigurableApplicationContext;
import org.springframework.context.support.DefaultLifecycleProcessor;
import org.springframework.core.Ordered;
import org.springframework.core.SpringProperties;
import org.springframework.core.env.MapPropertySource;

/**
 * Builds all that the starter keeps for one context, and hands each part what it uses. No
 * part refers to this class.
 */
final class ExitAssembly implements ExitParts.Source {

	static final String BEAN_NAME = "atExitRuntime";

	final ConfigurableApplicationContext context;

	final AtExitProperties properties;

	final ExitLog log;

	final HookRegistry registry;

	final @Nullable LastExit lastExit;

	final StartUp startUp;

	final WorkInFlight work;

	final ServerStop serverStop;

	final BeanCalls beanCalls;

	final JvmProcess process;

	final ExitParts exit;

	/**
	 * The nearest ancestor that owns the process, or else this. Exit requests and aborts
	 * go to that application.
	 */
	final ExitAssembly owner;

	final RefreshGuard refresh;

	final CloseTrigger closeTrigger;

	final LastExitCodeGenerator statusSoFar;

	final ContextClose close;

	final WorkerFailures workerFailures;

	/** It is kept here, since {@link Fallbacks} refers to it only weakly. */
	private final Consumer<String> warnings;

	private final PendingReplies replies;

	private final JvmTriggers triggers;

	ExitAssembly(ConfigurableApplicationContext context, AtExitProperties properties) {
		boolean leavesProcess = Boolean.FALSE.equals(properties.ownsProcess());
		ExitAssembly ancestor = leavesProcess ? null : owningAncestor(context);
		this.owner = (ancestor != null) ? ancestor : this;
		this.context = context;
		this.properties = properties;
		ExitSettings settings = properties.exitSettings(context.getEnvironment());
		this.log = new ExitLog(
				context.getBeanFactory().getSingleton(LoggingApplicationListener.LOGGING_SYSTEM_BEAN_NAME));
		this.warnings = this.log::warnOnce;
		Fallbacks.logTo(this.warnings);
		this.registry = new HookRegistry(properties.hookSettings(), this.log, context.getClassLoader());
		this.process = new JvmProcess((ancestor != null) ? Ownership.GUEST : ownership(context, properties));
		ReportFiles files = (ancestor != null) ? new ReportFiles(new Outputs(List.of(), this.log), ancestor.lastExit)
				: openFiles(context, properties, this.process.isOwned(), this.log);
		this.lastExit = files.lastExit();
		this.startUp = new StartUp(context.getBeanFactory());
		Timeline timeline = new Timeline();

		this.work = new WorkInFlight(
				new StackReader(new ApplicationCode(context.getBeanFactory()), properties.namedLoops()),
				this.log::failed);

		this.serverStop = new ServerStop(this.work);
		this.beanCalls = new BeanCalls(this.work, this.serverStop, timeline);
		this.replies = (ancestor != null) ? ancestor.replies : new PendingReplies();
		this.close = new ContextClose(context, this.startUp, this.beanCalls, this.work);

		CloseFailures failures = new CloseFailures(context, this.close, this.work.losses());
		this.process.onRelease(failures::release);
		ContextCalls calls = new ContextCalls(context, this.startUp, this.close, this.replies, failures,
				new AtomicBoolean());

		Cancellation cancellation = new Cancellation(this.work, this.close, this.beanCalls, this.serverStop);

		this.exit = new ExitParts(settings, this.registry, this.work, this.close, cancellation, calls, this.process,
				timeline, files.outputs());
		ExitCoordinator own = this.exit.coordinator;
		ExitCoordinator owners = this.owner.exit.coordinator;
		this.triggers = new JvmTriggers(this.process, own, this.exit.aborter);
		this.closeTrigger = new CloseTrigger(context, this.startUp, this.close, own, this.registry, this.work,
				this.owner.process.isOwned() || leavesProcess,
				this.process.isOwned() && properties.exitOn().contains(ExitOn.CONTEXT_CLOSED),
				this.process.isOwned() && properties.exitOn().contains(ExitOn.RUNNERS_DONE));
		this.workerFailures = new WorkerFailures(own, owners, calls::codeOf, this.log);
		this.refresh = new RefreshGuard(context, this.startUp, this.closeTrigger, owners);
		this.statusSoFar = new LastExitCodeGenerator(context, this.startUp, this.close, own, owners,
				ConcurrentHashMap.newKeySet());
		ContextEvents events = new ContextEvents(context, this.startUp, this.refresh, this.closeTrigger,
				new StartFailure(context, this.startUp, this.close, calls, this.closeTrigger, own, this.owner.triggers,
						this.owner.startUp, this.work.losses(), this.log),
				calls, this.statusSoFar,
				new WhenReady(context, settings, this.registry, this.work, this.process, this.log,
						new ExitWhenDone(properties.exitOn(), this.process, this.work, own), this.exit.workerRegistry));
		context.addApplicationListener(new EventRelay(Ordered.HIGHEST_PRECEDENCE, events));
		install(context);
	}

	private void install(ConfigurableApplicationContext context) {
		new NamedLoopCheck(this.properties.namedLoops(), context.getClassLoader()).warnings().forEach(this.warnings);
		this.refresh.markEndOfDestruction(this.beanCalls);

		this.triggers.install(this.properties.abort().onUncaught(), !this.properties.exitOn().isEmpty());
		if (this.properties.streams().endAfter() != null
				&& System.getProperty("reactor.netty.ioShutdownQuietPeriod") == null) {
			// Reactor idles for 2 s after it has closed its connections. This property
			// source comes last, so the user's own setting wins.
			context.getEnvironment()
				.getPropertySources()
				.addLast(new MapPropertySource("dev.atexit.defaults",
						Map.of("spring.reactor.netty.shutdown-quiet-period", "250ms")));
		}
		if (this.owner != this) {
			this.process.onRelease(this.owner.exit.adopt(this.exit));
		}
		if (this.process.isOwned()) {
			keepLoggingAlive(this.triggers, this.log);
			for (ConfigurableApplicationContext ancestor : ancestors(context)) {
				EventRelay listener = this.closeTrigger.listenerFor(ancestor);
				ancestor.addApplicationListener(listener);
				this.process.onRelease(() -> ancestor.removeApplicationListener(listener));
			}
		}
	}

	/** Holds Boot's shutdown hook until the exit has been reported. */
	private void keepLoggingAlive(JvmTriggers triggers, ExitLog log) {
		if (!JvmThreads.isShuttingDown()) {
			this.process.onRelease(SpringInternals.callBeforeLoggingStops(() -> {
				triggers.joinShutdown();
				Thread.interrupted();
				return log.loggingStops();
			}));
		}
	}

	@Override
	public ExitParts ownersParts() {
		return this.owner.exit;
	}

	/** Returns what the shutdown endpoint hands its trigger to. */
	Consumer<Trigger> exitAfterReply() {
		PendingReplies pending = this.replies;
		ExitCoordinator ownersExit = this.owner.exit.coordinator;
		return (trigger) -> {
			pending.addCaller();
			ownersExit.trigger(trigger);
		};
	}

	private static List<ConfigurableApplicationContext> ancestors(ApplicationContext context) {
		List<ConfigurableApplicationContext> ancestors = new ArrayList<>();
		for (ApplicationContext parent = context.getParent(); parent != null; parent = parent.getParent()) {
			if (parent instanceof ConfigurableApplicationContext configurable) {
				ancestors.add(configurable);
			}
		}
		return ancestors;
	}

	private static @Nullable ExitAssembly owningAncestor(ApplicationContext context) {
		for (ConfigurableApplicationContext ancestor : ancestors(context)) {
			if (ancestor.getBeanFactory().getSingleton(BEAN_NAME) instanceof ExitAssembly found
					&& found.process.isOwned()) {
				return found;
			}
		}
		return null;
	}

	private static Ownership ownership(ConfigurableApplicationContext context, AtExitProperties properties) {
		boolean closedAtShutdown = !"false"
			.equalsIgnoreCase(context.getEnvironment().getProperty("spring.main.register-shutdown-hook"))
				&& (SpringInternals.isClosedAtShutdown(context)
						|| ancestors(context).stream().anyMatch(SpringInternals::isClosedAtShutdown));
		return Ownership.detect(properties.ownsProcess(), closedAtShutdown,
				SpringInternals.isRestartable(Thread.currentThread().getContextClassLoader()));
	}

	private static ReportFiles openFiles(ApplicationContext context, AtExitProperties properties, boolean ownsProcess,
			ExitLog log) {
		// A training run for class data sharing is no run to record.
		boolean training = SpringProperties.getProperty(DefaultLifecycleProcessor.EXIT_PROPERTY_NAME) != null;
		return ReportFiles.open(context.getEnvironment().getProperty("spring.application.name", "application"),
				properties.terminationLog(), training ? null : properties.journal(), ownsProcess, log);
	}

}
