package dev.atexit.internal.exit;

import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;

import dev.atexit.ApplicationExit;
import dev.atexit.internal.abort.Aborter;
import dev.atexit.internal.hooks.HookRegistry;
import dev.atexit.internal.hooks.HookSettings;
import dev.atexit.internal.outcome.ExitFacts;
import dev.atexit.internal.outcome.ExitListener;
import dev.atexit.internal.outcome.Outputs;
import dev.atexit.internal.outcome.StatusTable;
import dev.atexit.internal.outcome.Timeline;
import dev.atexit.internal.work.ThreadActivity;
import dev.atexit.internal.work.WorkInFlight;
import dev.atexit.internal.work.WorkKind;
import dev.atexit.internal.workers.Crew;
import org.jspecify.annotations.Nullable;

/** Puts this package's parts together, for one application. */
public final class ExitParts {

	public final ExitCoordinator coordinator;

	public final Aborter aborter;

	public final ApplicationExit applicationExit;

	public final DrainDelay drainDelay;

	public final Crew crew;

	private final List<ExitCoordinator> children = new CopyOnWriteArrayList<>();

	private final JvmHooks jvmHooks;

	public ExitParts(ExitSettings settings, Application application, ExitFacts facts, Outputs outputs) {
		ProcessControl control = application.process();
		SpringClose close = application.close();
		WorkInFlight inFlight = application.work();
		this.aborter = new Aborter(settings.abort(), application.registry(), control, outputs);
		this.drainDelay = new DrainDelay(settings);

		HookSteps hooks = new HookSteps(application.registry(), facts);
		this.jvmHooks = new JvmHooks(settings.jvmHooks(), control, facts);
		WorkSteps work = new WorkSteps(settings.work(), inFlight, hooks, control, facts);
		CurrentWait awaited = new CurrentWait(close, work, control, facts);
		this.crew = new Crew((worker) -> inFlight.add(worker.toString(), WorkKind.WORKER, worker),
				application.registry().classLoader);
		WorkerSteps workers = new WorkerSteps(this.crew, inFlight, work, hooks, settings.work(), facts);
		CloseSteps closeSteps = new CloseSteps(close, application.canceller(), application.context(), hooks, workers,
				this.jvmHooks, facts);
		ExitSteps steps = new ExitSteps(hooks,
				new ContextSteps(application.context(), this.drainDelay, hooks, inFlight, facts),
				new ChildExits(this.children, hooks, facts), closeSteps, work, workers, this.jvmHooks, facts);
		ExitReporter reporter = new ExitReporter(awaited, outputs, facts);
		ProcessState process = new ProcessState(control, new ExitStateMachine(inFlight::markWaitingForTheExit),
				this.aborter, inFlight);
		ProcessEnding ending = new ProcessEnding(process, closeSteps, work, settings.work(), reporter, facts);
		Watchdog watchdog = new Watchdog(
				new ProgressMessage(settings, hooks, close, this.drainDelay, work, inFlight, this.crew), reporter,
				ending, facts.listener());
		this.coordinator = new ExitCoordinator(settings, process, steps,
				new CloseEnding(process, close, closeSteps, reporter, facts), ending, watchdog);
		this.applicationExit = new DefaultApplicationExit(new ExitTestAccess(this.coordinator, this.aborter,
				application.registry(), inFlight.gate(), this.crew, settings.haltAfter(), control.isOwned()), control,
				facts.listener());
	}

	/** Returns the parts of an application that has no context and no log. */
	public static ExitParts detached(@Nullable ClassLoader classLoader, ProcessControl process) {
		ExitListener silent = new ExitListener() {
		};
		HookRegistry registry = new HookRegistry(HookSettings.DEFAULTS, silent, classLoader, process::isInSystemExit);
		WorkInFlight work = new WorkInFlight((frames) -> ThreadActivity.UNKNOWN, process::isInSystemExit,
				silent::failed);
		return new ExitParts(ExitSettings.DEFAULTS, new Application(registry, work, new SpringClose() {
		}, new Canceller() {
		}, new ContextAccess() {
		}, process), new ExitFacts(new StatusTable(null, registry::exitFailures, work.books()::ledger), work.books(),
				new Timeline(), silent), new Outputs(List.of(), silent));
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

}
