package dev.atexit.internal.exit;

import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;

import dev.atexit.ApplicationExit;
import dev.atexit.ExitGate;
import dev.atexit.internal.abort.Aborter;
import dev.atexit.internal.hooks.HookRegistry;
import dev.atexit.internal.hooks.HookSettings;
import dev.atexit.internal.outcome.ExitListener;
import dev.atexit.internal.outcome.Outputs;
import dev.atexit.internal.outcome.StatusTable;
import dev.atexit.internal.outcome.Timeline;
import dev.atexit.internal.work.LossRecorder;
import dev.atexit.internal.work.ThreadActivity;
import dev.atexit.internal.work.WorkInFlight;
import dev.atexit.internal.workers.WorkerRegistry;
import org.jspecify.annotations.Nullable;

/** Puts this package's parts together, for one application. */
public final class ExitParts {

	public final ExitSettings settings;

	public final HookRegistry hookRegistry;

	public final WorkerRegistry workerRegistry;

	public final ExitGate gate;

	public final ProcessControl process;

	public final ExitCoordinator coordinator;

	public final Aborter aborter;

	public final ApplicationExit applicationExit;

	public final DrainDelay drainDelay;

	private final List<ExitCoordinator> children = new CopyOnWriteArrayList<>();

	private final JvmHooks jvmHooks;

	public ExitParts(ExitSettings settings, HookRegistry registry, WorkInFlight inFlight, SpringClose close,
			Canceller canceller, ContextAccess context, ProcessControl process, Timeline timeline, Outputs outputs) {
		ExitListener log = outputs.listener();
		LossRecorder losses = inFlight.losses();
		StatusTable table = new StatusTable(settings.signalCode(), registry, losses);
		ExitStateMachine state = new ExitStateMachine(inFlight);
		this.settings = settings;
		this.hookRegistry = registry;
		this.workerRegistry = new WorkerRegistry(inFlight, registry.classLoader);
		this.gate = inFlight.gate();
		this.process = process;
		this.aborter = new Aborter(settings.abort(), registry, process, outputs);
		this.drainDelay = new DrainDelay(settings);
		this.jvmHooks = new JvmHooks(settings.jvmHooks(), process, table, timeline, log);

		HookSteps hooks = new HookSteps(registry, table, timeline, log);
		WorkSteps work = new WorkSteps(settings.work(), inFlight, hooks, process, table, timeline, log);
		WorkerSteps workers = new WorkerSteps(this.workerRegistry, inFlight, work, hooks, settings.work(), table);
		CloseSteps closeSteps = new CloseSteps(close, canceller, context, hooks, workers, this.jvmHooks, losses, table,
				timeline, log);
		ExitSteps steps = new ExitSteps(hooks,
				new ContextSteps(context, this.drainDelay, hooks, inFlight, table, timeline, log),
				new ChildExits(this.children, hooks, losses, table, timeline), closeSteps, work, workers, this.jvmHooks,
				losses, timeline, log);

		ExitReporter reporter = new ExitReporter(new CurrentWait(close, work, process, timeline), outputs, process,
				losses, table, timeline, log);
		NonDaemonThreads threads = new NonDaemonThreads(process, state, inFlight, settings.work(), timeline);
		ProcessEnding ending = new ProcessEnding(process, state, this.aborter, threads, closeSteps, work, reporter,
				losses, table, timeline, log);
		ProgressMessage progress = new ProgressMessage(settings, hooks, close, this.drainDelay, work, inFlight,
				this.workerRegistry);
		this.coordinator = new ExitCoordinator(settings, process, state, table, steps, reporter,
				new CloseEnding(process, state, this.aborter, threads, close, closeSteps, reporter, table, timeline,
						log),
				ending, new Watchdog(progress, reporter, ending, log),
				new Breakdown(process, state, table, close, this.aborter, registry));
		this.applicationExit = new Bean(log);
	}

	/** Returns the parts behind the starter's own bean, for a test, or else null. */
	public static @Nullable ExitParts behind(ApplicationExit exit) {
		return (exit instanceof Bean bean) ? bean.parts() : null;
	}

	/** Returns the parts of an application that has no context and no log. */
	public static ExitParts detached(@Nullable ClassLoader classLoader, ProcessControl process) {
		ExitListener silent = new ExitListener() {
		};
		return new ExitParts(ExitSettings.DEFAULTS, new HookRegistry(HookSettings.DEFAULTS, silent, classLoader),
				new WorkInFlight((frames) -> ThreadActivity.UNKNOWN, silent::failed), new SpringClose() {
				}, new Canceller() {
				}, new ContextAccess() {
				}, process, new Timeline(), new Outputs(List.of(), silent));
	}

	/**
	 * Makes another application's exit a step of this application's exit. Returns an
	 * action that undoes this.
	 */
	public Runnable adopt(ExitParts child) {
		child.jvmHooks.leaveTo(this.jvmHooks);
		this.children.add(child.coordinator);
		return () -> this.children.remove(child.coordinator);
	}

	/**
	 * The starter's first bean, which exists before the {@link ApplicationExit} bean
	 * does.
	 */
	public interface Source {

		/** Returns the parts of the application that decides about the process. */
		ExitParts ownersParts();

	}

	private final class Bean extends DefaultApplicationExit {

		Bean(ExitListener log) {
			super(ExitParts.this.coordinator, ExitParts.this.aborter, ExitParts.this.process, log);
		}

		ExitParts parts() {
			return ExitParts.this;
		}

	}

}
