package dev.atexit.internal.exit;

import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;

import dev.atexit.ApplicationExit;
import dev.atexit.internal.hooks.HookRegistry;
import dev.atexit.internal.hooks.HookSettings;
import dev.atexit.internal.work.Activity;
import dev.atexit.internal.work.WorkInFlight;
import org.jspecify.annotations.Nullable;

/** Puts this package's parts together, for one application. */
public final class ExitParts {

	public final ExitCoordinator coordinator;

	public final Aborter aborter;

	public final ApplicationExit applicationExit;

	public final DrainDelay drainDelay;

	private final List<ExitCoordinator> children = new CopyOnWriteArrayList<>();

	private final JvmHooks jvmHooks;

	public ExitParts(ExitSettings settings, HookRegistry registry, SpringClose close, ContextAccess context,
			ProcessControl process, WorkInFlight work, StatusTable table, Timeline timeline, Outputs outputs) {
		ExitListener listener = outputs.listener();
		ExitStateMachine state = new ExitStateMachine(work::excuse);
		ExitReporter reporter = new ExitReporter(close, process, table, timeline, listener, outputs);
		this.aborter = new Aborter(settings.abort(), registry, process, outputs);
		this.jvmHooks = new JvmHooks(settings.jvmHooks(), process, context, table, timeline, reporter::awaited,
				listener);
		CloseSteps closeSteps = new CloseSteps(close, registry, this.jvmHooks, reporter, table, timeline);
		this.drainDelay = new DrainDelay(settings);
		WorkSteps workSteps = new WorkSteps(settings.work(), work, registry, process, table, timeline, reporter);
		ExitSteps steps = new ExitSteps(registry, work, table, this.drainDelay,
				new ContextSteps(context, registry, process, work, table, timeline, listener), closeSteps, workSteps,
				new ChildExits(this.children, registry, table, timeline), this.jvmHooks, timeline, listener);
		this.coordinator = new ExitCoordinator(settings, registry, state, table, process, steps,
				new ExitEnding(state, close, process, this.aborter, reporter, work, table, timeline, listener),
				new Watchdog(state, close, closeSteps, work, this.jvmHooks, reporter, this.aborter, process,
						new Outlook(settings, registry, close, this.drainDelay, workSteps), listener));
		this.applicationExit = new DefaultApplicationExit(new ExitTestAccess(this.coordinator, this.aborter, registry,
				work.gate(), settings.haltAfter(), process.isOwned()), process, listener);
	}

	/** Returns the parts of an application that has no context and no log. */
	public static ExitParts detached(@Nullable ClassLoader classLoader, ProcessControl process) {
		ExitListener silent = new ExitListener() {
		};
		HookRegistry registry = new HookRegistry(HookSettings.DEFAULTS, silent, classLoader, process::isInSystemExit);
		return new ExitParts(ExitSettings.DEFAULTS, registry, new SpringClose() {
		}, new ContextAccess() {
		}, process, new WorkInFlight((frames) -> Activity.UNKNOWN, process::isInSystemExit, silent::failed),
				new StatusTable(null, registry::exitFailures), new Timeline(), new Outputs(List.of(), silent));
	}

	/** Makes another application's exit a step of this one's, and returns the undoing. */
	public Runnable adopt(ExitParts child) {
		child.jvmHooks.leaveTo(this.jvmHooks);
		this.children.add(child.coordinator);
		return () -> this.children.remove(child.coordinator);
	}

}
