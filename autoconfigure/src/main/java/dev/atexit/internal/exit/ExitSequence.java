package dev.atexit.internal.exit;

import java.time.Duration;
import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;

import dev.atexit.ExitCodes;
import dev.atexit.ExitPhase;
import dev.atexit.internal.exit.Application.Stage;
import dev.atexit.internal.hooks.HookRegistry;
import dev.atexit.internal.hooks.HookResult;
import dev.atexit.internal.hooks.HookRun;
import dev.atexit.internal.hooks.HookSettings;
import dev.atexit.internal.hooks.Nanos;
import dev.atexit.internal.hooks.Occasion;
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

	private volatile @Nullable String heldUpBy;

	private volatile @Nullable ExitReport report;

	ExitSequence(Trigger trigger, Budget budget, StatusTable table, Surroundings around, Children children) {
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
		this.around.listener().began(this.trigger, this.around.settings().deadline());
		this.around.listener().unmatchedNames(this.around.registry().unmatchedNames());
		boolean servedTraffic = this.application.servesTraffic();
		this.application.settle();

		callOut(Step.REFUSE_TRAFFIC, this.application::refuseTraffic);

		runHooks(Step.BEFORE_DRAIN, ExitPhase.BEFORE_DRAIN);
		if (servedTraffic && this.trigger.endsProcess() && !this.around.settings().drainDelay().isZero()) {
			this.timeline.begin(Step.DRAIN_DELAY);
			Threads.sleep(Math.min(Nanos.in(this.around.settings().drainDelay()), this.budget.reserveStart));
		}

		if (this.trigger.endsProcess() && !this.children.isEmpty()) {
			this.timeline.begin(Step.CHILDREN);
			this.children.exit(this.trigger, this.budget.ofChildren(Nanos.now()), this.table);
		}
		letSpring(Step.DRAIN, Stage.DRAINED);

		runHooks(Step.AFTER_DRAIN, ExitPhase.AFTER_DRAIN);
		readGenerators();

		letSpring(Step.DESTROY, Stage.DESTROYED);

		runHooks(Step.AFTER_CLOSE, ExitPhase.AFTER_CLOSE);

		this.timeline.begin(Step.FINISH);
		if (!this.application.await(Stage.DESTROYED, this.budget.deadline)) {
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
		if (!this.application.await(stage, this.budget.endOfSpringStep(Nanos.now()))) {
			this.timeline.mark(Timeline.Outcome.OVERRAN);
		}
		else if (!this.application.hasReached(stage)) {
			this.timeline.mark(Timeline.Outcome.SKIPPED);
		}
	}

	private void readGenerators() {
		AtomicInteger code = new AtomicInteger(ExitCodes.FAILURE);
		callOut(Step.GENERATORS, () -> code.set(this.application.generateCode()));
		this.table.generated(this.around.inRange(code.get()));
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
			this.heldUpBy = culprits.get(0).place();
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
		if (report == null || !report.status().equals(status)) {
			report = new ExitReport(this.trigger.cause(), this.trigger.reason(), status, this.budget.start,
					Nanos.now() - this.budget.start, this.timeline.entries(), results, this.hooks.failures(),
					this.heldUpBy);
			this.report = report;
			this.around.listener().ended(report);
			this.around.write(report, patience());
		}
		return report;
	}

	/**
	 * Returns how long an output is waited for: never long enough to cost the deadline.
	 */
	long patience() {
		long now = Nanos.now();
		long left = this.budget.deadline - now;
		return now + ((left > 0) ? left / 3 : LAST_WORDS.toNanos());
	}

}
