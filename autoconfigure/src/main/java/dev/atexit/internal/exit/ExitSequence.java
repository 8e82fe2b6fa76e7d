package dev.atexit.internal.exit;

import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;

import dev.atexit.ExitCause;
import dev.atexit.ExitCodes;
import dev.atexit.ExitPhase;
import dev.atexit.internal.exit.Application.Stage;
import dev.atexit.internal.hooks.HookRegistry;
import dev.atexit.internal.hooks.HookResult;
import dev.atexit.internal.hooks.HookRun;
import dev.atexit.internal.hooks.HookSettings;
import dev.atexit.internal.hooks.Nanos;
import dev.atexit.internal.hooks.Occasion;
import dev.atexit.internal.hooks.Text;
import org.jspecify.annotations.Nullable;

/**
 * The steps of one orderly exit. The thread that takes them only waits, each time with a
 * limit: hooks, Spring and the outputs all run on other threads.
 */
final class ExitSequence {

	/** How long the report and the flush may take once there is no time left. */
	static final Duration LAST_WORDS = Duration.ofMillis(250);

	final Trigger trigger;

	final Timeline timeline = new Timeline();

	final HookRun hooks;

	private final Surroundings around;

	private final Application application;

	private final StatusTable table;

	private final Children children;

	final Budget budget;

	final JvmHooks jvmHooks;

	private final Object interruptLock = new Object();

	private Application.@Nullable Work interrupted;

	private long lastInterrupt;

	private volatile @Nullable ExitReport report;

	ExitSequence(Trigger trigger, Budget budget, StatusTable table, Surroundings around, Children children,
			JvmHooks jvmHooks) {
		this.jvmHooks = jvmHooks;
		this.children = children;
		this.trigger = trigger;
		this.budget = budget;
		this.table = table;
		this.around = around;
		this.application = around.application();
		this.hooks = around.registry()
			.beginExit(new Occasion(trigger.cause(), trigger.reason(), () -> status().code()), budget);
	}

	/** Takes the steps up to the report. The engine then ends the process, or not. */
	void run() throws InterruptedException {
		this.around.listener().began(this.trigger, this.around.settings().haltAfter());
		this.around.listener().unmatchedNames(this.around.registry().unmatchedNames());
		boolean servedTraffic = this.application.servesTraffic();
		this.application.settle();

		boolean delays = servedTraffic && this.trigger.endsProcess() && !this.around.settings().drainDelay().isZero();
		// A listener may sleep until the balancer has noticed, and must not do so twice.
		if (delays || !this.application.refusesTrafficOnClose() || !this.children.isEmpty()
				|| this.around.registry().hasHooksIn(ExitPhase.BEFORE_DRAIN)) {
			callOut(Step.REFUSE_TRAFFIC, this.application::refuseTraffic);
		}
		runHooks(Step.BEFORE_DRAIN, ExitPhase.BEFORE_DRAIN);
		if (delays) {
			this.timeline.begin(Step.DRAIN_DELAY);
			Threads
				.sleep(Math.min(Nanos.in(this.around.settings().drainDelay()), this.budget.reserveStart(Nanos.now())));
		}

		if (this.trigger.endsProcess() && !this.children.isEmpty()) {
			this.timeline.begin(Step.CHILDREN);
			this.children.exit(this.trigger, this.budget.ofChildren(Nanos.now()), this.table, this::hasPendingHooks);
		}
		letSpring(Step.DRAIN, Stage.DRAINED);

		runHooks(Step.AFTER_DRAIN, ExitPhase.AFTER_DRAIN);
		readGenerators();

		noteRunner();
		if (this.jvmHooks.comeBeforeDestroy()) {
			this.timeline.begin(Step.EARLY_JVM_HOOKS);
			long start = Nanos.now();
			this.jvmHooks.run(() -> mustMakeRoom(start));
		}
		letSpring(Step.DESTROY, Stage.DESTROYED);

		runHooks(Step.AFTER_CLOSE, ExitPhase.AFTER_CLOSE);

		this.timeline.begin(Step.FINISH);
		if (!this.application.await(Stage.DESTROYED, this.budget.halt)) {
			deadlinePassed();
		}
	}

	private void runHooks(Step step, ExitPhase phase) throws InterruptedException {
		this.timeline.begin(step);
		if (phase == ExitPhase.AFTER_DRAIN) {
			this.around.registry().awaitClosingScopes();
		}
		this.hooks.run(phase);
		if (phase != ExitPhase.BEFORE_DRAIN) {
			this.around.registry().awaitClosingScopes();
		}
	}

	private void letSpring(Step step, Stage stage) {
		this.timeline.begin(step);
		this.application.closeUpTo(stage);
		long start = Nanos.now();
		while (!this.application.await(stage, Nanos.in(Duration.ofMillis(10)))) {
			if (mustMakeRoom(start)) {
				this.timeline.mark(Timeline.Outcome.OVERRAN);
				if (hasPendingHooks() || stage == Stage.DRAINED) {
					interruptSpring(true);
				}
				return;
			}
			if (Nanos.now() >= this.budget.halt) {
				deadlinePassed();
				return;
			}
		}
		if (!this.application.hasReached(stage)) {
			this.timeline.mark(Timeline.Outcome.SKIPPED);
			if (this.application.hasReached(Stage.BEGUN)) {
				this.table.cut(new Cut("Spring's close, in which System.exit was called", ""));
			}
		}
	}

	private boolean hasPendingHooks() {
		return this.around.registry().size() > 0;
	}

	private boolean mustMakeRoom(long stepStart) {
		return this.budget.mustMakeRoom(stepStart, Nanos.now()) && (this.budget.isDeadlineSet() || hasPendingHooks());
	}

	/**
	 * A drain takes many interrupts to unwind, and has had its time. Beans that are being
	 * destroyed may be saving data, so they get longer between two.
	 */
	void interruptSpring(boolean hooksGoAhead) {
		synchronized (this.interruptLock) {
			Application.Work work = this.application.work();
			long now = Nanos.now();
			long patience = this.budget.reserve / 5;
			if (work == null || (!hooksGoAhead && now < work.since() + patience)) {
				return;
			}
			if (!work.equals(this.interrupted)) {
				if (!hooksGoAhead && !this.budget.isDeadlineSet()) {
					return;
				}
				this.interrupted = work;
				ThreadStack stack = ThreadStack.of(work.thread());
				awaited().forEach((what) -> this.table.cut(new Cut(what, Cut.DEADLINE)));
				stuck("The deadline is near, so Spring is interrupted and the hooks run regardless", List.of(stack));
				this.jvmHooks.startNowOn(ExitCause.SIGNAL);
			}
			else if (work.towards() == Stage.DESTROYED && now < this.lastInterrupt + patience) {
				return;
			}
			this.lastInterrupt = now;
			this.application.interrupt(work);
		}
	}

	/** Names what the exit is waiting for at this moment. */
	List<String> awaited() {
		List<String> names = new ArrayList<>(this.application.awaited());
		if (names.isEmpty()) {
			culprits().forEach((stack) -> names.add(stack.place()));
		}
		return names;
	}

	List<ThreadStack> culprits() {
		Application.Work work = this.application.work();
		if (work != null) {
			return List.of(ThreadStack.of(work.thread()));
		}
		return switch (this.timeline.current()) {
			case JVM_SHUTDOWN -> this.around.host().shutdownBlockers();
			case THREADS -> this.around.host().leftoverThreads().stream().map(ThreadStack::of).toList();
			default -> List.of();
		};
	}

	/** Looks before the beans go, since a runner that then fails has not finished. */
	private void noteRunner() {
		Thread runner = this.application.runner();
		if (runner != null) {
			this.table.stillRunning("a runner, at " + ThreadStack.of(runner).place());
		}
	}

	private void readGenerators() {
		AtomicInteger code = new AtomicInteger(ExitCodes.FAILURE);
		callOut(Step.GENERATORS, () -> code.set(this.application.generateCode()));
		this.table.generated(this.around.inRange(code.get()));
		int status = status().known().orElse(ExitCodes.SUCCESS);
		if (status != ExitCodes.SUCCESS && status().rule() != Status.Rule.ABORT) {
			callOut(Step.GENERATORS, () -> this.application.publishCode(status));
		}
	}

	/**
	 * Calls foreign code that is no hook. It gets the time of one, but a short timeout
	 * meant for hooks must not make it fail.
	 */
	private void callOut(Step step, Runnable code) {
		this.timeline.begin(step);
		long now = Nanos.now();
		HookRegistry registry = this.around.registry();
		long timeout = Math.max(Nanos.expiry(now, registry.settings().defaultTimeout()),
				Nanos.plus(now, HookSettings.DEFAULTS.defaultTimeout()));
		long until = Math.min(timeout,
				Math.max(this.budget.endOfTurn(now, registry.size()), now + this.budget.reserve / 20));
		Thread thread = Threads.startDaemon("atexit-call", () -> {
			try {
				code.run();
			}
			catch (Throwable ex) {
				this.around.listener().failed("The step '" + step.label() + "' failed", ex);
			}
		});
		Threads.await(until, () -> !thread.isAlive() || this.around.host().isInSystemExit(thread),
				(nanos) -> thread.join(10));
		if (thread.isAlive()) {
			this.timeline.mark(Timeline.Outcome.OVERRAN);
			stuck("The step '" + step.label() + "' is left behind", List.of(ThreadStack.of(thread)));
			thread.interrupt();
		}
	}

	void stuck(String situation, List<ThreadStack> culprits) {
		if (!culprits.isEmpty()) {
			this.table.heldUpBy(culprits.get(0).place());
		}
		this.around.listener().stuck(situation, culprits);
	}

	void deadlinePassed() {
		this.table.deadlinePassed();
		this.timeline.mark(Timeline.Outcome.OVERRAN);
	}

	Status status() {
		return this.table.status(this.hooks.failures());
	}

	/** Reports the exit, unless this very status has been reported. */
	synchronized ExitReport report() {
		List<HookResult> results = this.hooks.finish();
		Status status = status();
		ExitReport report = this.report;
		Unfinished unfinished = this.table.unfinished();
		boolean closeOnly = this.trigger.equals(Trigger.contextClosed()) && this.table.ending() == null;
		ExitReport.Kind kind = closeOnly ? ExitReport.Kind.CLOSE_ONLY : ExitReport.Kind.FINAL;
		if (report == null || !report.status().equals(status) || !report.unfinished().equals(unfinished)
				|| report.kind() != kind) {
			report = new ExitReport(this.trigger.cause(), this.trigger.reason(), status, this.budget.start,
					Nanos.now() - this.budget.start, this.timeline.entries(), results, this.hooks.failures(),
					unfinished, kind);
			this.report = report;
			this.around.listener().ended(report);
			this.around.write(report, patience());
		}
		return report;
	}

	/** Says what is awaited, in case the process is killed before it ends. */
	synchronized void reportProvisionally() {
		if (this.report != null && this.timeline.current() != Step.JVM_SHUTDOWN) {
			return;
		}
		Unfinished so = this.table.unfinished();
		List<String> awaited = new ArrayList<>(this.hooks.runningNames());
		awaited.addAll(awaited());
		ExitReport provisional = new ExitReport(this.trigger.cause(), this.trigger.reason(),
				new Status(Status.Rule.DEADLINE, ExitCodes.DEADLINE_PASSED, "the exit had not ended"),
				this.budget.start, Nanos.now() - this.budget.start, this.timeline.entries(), this.hooks.results(),
				this.hooks.failures(),
				new Unfinished(so.cutOff(), so.stillRunning(), Text.reason(String.join(", ", awaited))),
				ExitReport.Kind.PROVISIONAL);
		this.report = null;
		this.around.listener().ended(provisional);
		this.around.write(provisional, patience());
	}

	/**
	 * Returns how long an output is waited for: never long enough to cost the deadline.
	 */
	long patience() {
		long now = Nanos.now();
		long left = this.budget.halt - now;
		return now + ((left > 0) ? left / 3 : LAST_WORDS.toNanos());
	}

}
