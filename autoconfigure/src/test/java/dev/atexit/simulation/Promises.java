package dev.atexit.simulation;

import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.stream.LongStream;
import java.util.stream.Stream;

import dev.atexit.ExitCodes;
import dev.atexit.ExitPhase;
import dev.atexit.internal.outcome.ExitReport;
import dev.atexit.internal.outcome.Unfinished;
import dev.atexit.internal.support.Nanos;
import dev.atexit.simulation.Plan.Place;
import dev.atexit.simulation.Plan.Shape;
import dev.atexit.simulation.Plan.Way;

import static org.assertj.core.api.Assertions.assertThat;

/**
 * Holds one simulated exit to the four promises. What is expected follows from the plan
 * and from what the application really did, and never from the starter's own records.
 */
record Promises(SimulatedExit exit, Plan plan) {

	/** The milliseconds that slow threads, late polls and the short waits may add. */
	private static final int SLACK = 1500;

	static void check(SimulatedExit exit) {
		Promises promises = new Promises(exit, exit.plan);
		assertThat(exit.failures).as("failures of the starter's own").isEmpty();
		promises.theProcessEnds();
		promises.itDoesNoHarm();
		promises.lostWorkIsNeverClean();
		promises.aHealthyExitIsNoFailure();
		promises.everyHookGetsItsTurn();
		promises.workersStopInTheirTurn();
		promises.nothingEndsATaskEarly();
		promises.aJdkPoolIsLeftAlone();
		promises.aPeriodEndsItsWait();
	}

	private void theProcessEnds() {
		int halt = this.plan.settings().halt();
		if (this.plan.way() != Way.CLOSE) {
			assertThat(this.exit.sinceTrigger(this.exit.process.endedAt)).as("the end").isLessThan(halt + 550);
		}
		assertThat(report().kind()).isNotEqualTo(ExitReport.Kind.PROVISIONAL);
		assertThat(this.exit.process.status).as("the exit code").isEqualTo(report().status().code());
	}

	private void itDoesNoHarm() {
		assertThat(this.exit.destroyMethod.runs).as("runs of the destroy method").isLessThan(2);
		if (!this.plan.hooks().isEmpty() || !this.plan.workers().isEmpty()
				|| !this.plan.settings().equals(Plan.Settings.DEFAULTS)) {
			return;
		}
		assertThat(jobs().filter((job) -> bootAloneFinishes(planOf(job).place()))).as("what Boot alone finishes")
			.allMatch((job) -> job.finished);
		if (this.plan.destroyMethod() != Plan.HANGS && report().status().code() != ExitCodes.DEADLINE_PASSED) {
			assertThat(List.of(this.exit.destroyMethod, this.exit.database)).allMatch((method) -> method.finished);
		}
	}

	private boolean bootAloneFinishes(Place place) {
		int bootsWait = (place == Place.REQUEST || place == Place.DEFAULT_POOL) ? 30_000 : place.period;
		return this.plan.destroyMethod() != Plan.HANGS && timeNeededIn(place) + SLACK < bootsWait;
	}

	/** Returns how long the work in one place takes at most. */
	private long timeNeededIn(Place place) {
		List<Plan.Work> works = this.plan.works().stream().filter((work) -> work.place() == place).toList();
		LongStream lengths = works.stream()
			.mapToLong((work) -> work.shape().isALoop() ? Plan.HANGS
					: (long) work.length() * (place.isAPool() ? work.count() : 1)
							+ ((work.shape() == Shape.FAN_OUT) ? SimulatedExit.FAN_OUT : 0));
		return place.isAPool() ? lengths.sum() : lengths.max().orElse(0);
	}

	private void lostWorkIsNeverClean() {
		if (report().isClean()) {
			assertThat(this.plan.way()).as("the trigger of a clean exit").isNotEqualTo(Way.FAILURE);
			assertThat(this.exit.items).as("the items of a clean exit").allMatch((item) -> item.finished);
			assertThat(this.exit.tasksOfWorkers).as("the workers' tasks in a clean exit")
				.allMatch((task) -> task.finished);
			assertThat(jobs().filter(this::isCovered)).as("the jobs of a clean exit").allMatch((job) -> job.finished);
			assertThat(this.exit.hooks).as("the hooks of a clean exit")
				.allMatch((hook) -> hook.finished && !((Plan.Hook) hook.planned).fails());
		}
		// A task that is counted in its queue may begin before the process is gone.
		long notBegun = Stream.concat(this.exit.works.stream(), this.exit.fanOuts.stream())
			.filter((unit) -> unit.began >= this.exit.database.ended)
			.count();
		assertThat(report().unfinished().tasksDropped()).as("tasks that never ran").isLessThanOrEqualTo(notBegun);
	}

	/** The verdict does not cover a queue that may yet run since the process goes on. */
	private boolean isCovered(Unit job) {
		return job.runs > 0 || !contextOnly();
	}

	private boolean contextOnly() {
		return this.plan.way() == Way.CLOSE;
	}

	private void aHealthyExitIsNoFailure() {
		Plan.Settings settings = this.plan.settings();
		long work = Stream.of(Place.values()).mapToLong(this::timeNeededIn).max().orElseThrow()
				+ SimulatedPool.SLOW_START;
		long hooks = this.plan.hooks()
			.stream()
			.mapToLong((hook) -> hook.fails() ? Plan.HANGS : (long) hook.length() + hook.task())
			.sum()
				+ this.plan.workers()
					.stream()
					.mapToLong((worker) -> worker.isFedLate() ? Plan.HANGS : (long) worker.length() + worker.task())
					.sum();
		long room = (settings.deadline() > 0) ? settings.deadline() * 2L / 3
				: (settings.kill() > 0) ? settings.kill() / 1500 * 1000 : 20_000;
		room = (settings.timeout() > 0) ? Math.min(room, settings.timeout()) : room;
		boolean healthy = ((this.plan.works().isEmpty() && this.exit.tasksOfWorkers.isEmpty()
				&& this.exit.tasksOfHooks.isEmpty())
				|| (settings.awaitTasks() && work + 100 < Math.min(settings.backgroundWait(), 5000))) && hooks < 10_000
				&& work + hooks + this.plan.destroyMethod() + SLACK < room;
		if (healthy) {
			assertThat(report().isClean()).as("a healthy exit is clean").isEqualTo(this.plan.way() != Way.FAILURE);
			assertThat(report().unfinished()).as("what a healthy exit leaves").isEqualTo(Unfinished.NOTHING);
			assertThat(this.exit.warnings).as("the warnings of a healthy exit").isEmpty();
			assertThat(this.exit.process.status).isIn(this.plan.way().status,
					(contextOnly() && this.plan.secondTrigger() > 0) ? 143 : -1);
		}
	}

	/**
	 * A task has the limit, or its executor's period, before code runs that may end it.
	 */
	private void nothingEndsATaskEarly() {
		if (!this.plan.settings().equals(Plan.Settings.DEFAULTS)) {
			return;
		}
		long stop = Math.min(this.exit.destroyMethod.began, this.exit.process.jvmHooksStartedAt);
		for (Unit task : this.exit.works) {
			Plan.Work work = planOf(task);
			boolean isATask = work.place().compareTo(Place.VIRTUAL_THREADS) <= 0
					&& !List.of(Shape.LAST_TASK, Shape.NAMED_LOOP, Shape.QUEUE_LOOP).contains(work.shape());
			int limit = (work.place().period > 0) ? work.place().period : 20_000;
			if (isATask && this.exit.sinceTrigger(task.began) < 0 && task.ended > stop) {
				assertThat(this.exit.sinceTrigger(stop)).as("the time of " + task).isGreaterThanOrEqualTo(limit - 1);
			}
		}
	}

	/** A pool that is the only cause of a wait holds the exit up for its period. */
	private void aPeriodEndsItsWait() {
		if (this.plan.workers().isEmpty() && this.plan.works().size() == 1
				&& this.plan.works().get(0).place().period > 0
				&& this.plan.hooks().stream().allMatch((hook) -> hook.length() < 100)) {
			assertThat(this.exit.sinceTrigger(this.exit.destroyMethod.began)).as("the end of the wait")
				.isLessThan(this.plan.works().get(0).place().period + 2 * SLACK);
		}
	}

	private void aJdkPoolIsLeftAlone() {
		assertThat(this.exit.works).as("the tasks of a JDK pool")
			.filteredOn((task) -> planOf(task).place() == Place.JDK_POOL)
			.noneMatch((task) -> task.ended != Nanos.NEVER && !task.finished);
	}

	private void everyHookGetsItsTurn() {
		assertThat(report().hooks()).as("the hooks in the report").hasSameSizeAs(this.exit.hooks);
		assertThat(this.exit.hooks).as("the hooks").allMatch((hook) -> hook.runs == 1);
		List<Unit> expected = new ArrayList<>(this.exit.hooks);
		Collections.reverse(expected);
		expected.sort(Comparator.comparing(Promises::phaseOf));
		assertThat(expected.stream().map((hook) -> hook.began).toList()).as("the order of the hooks").isSorted();
		if (report().isClean() && this.plan.settings().awaitTasks()) {
			assertThat(this.exit.tasksOfHooks).as("the hooks' tasks")
				.allMatch((task) -> task.ended <= this.exit.destroyMethod.began);
		}
		for (Unit hook : this.exit.hooks) {
			if (phaseOf(hook) != ExitPhase.AFTER_CLOSE) {
				assertThat(hook.began).as("a hook, before what it needs is closed")
					.isLessThanOrEqualTo(this.exit.destroyMethod.began);
			}
			if (phaseOf(hook) == ExitPhase.AFTER_DRAIN && report().isClean() && this.plan.settings().awaitTasks()) {
				assertThat(jobs().filter((job) -> isCovered(job) && planOf(job).shape() != Shape.LAST_TASK))
					.as("the work before a default hook")
					.allMatch((job) -> job.ended <= hook.began);
			}
			if (phaseOf(hook) == ExitPhase.AFTER_CLOSE && report().isClean()) {
				assertThat(hook.began).as("a hook after the close").isGreaterThanOrEqualTo(this.exit.database.ended);
			}
		}
	}

	private void workersStopInTheirTurn() {
		assertThat(this.exit.workers).as("the workers")
			.allMatch((worker) -> worker.runs == 1 && worker.began <= this.exit.destroyMethod.began);
		if (!report().isClean()) {
			return;
		}
		long defaultHook = this.exit.hooks.stream()
			.filter((hook) -> phaseOf(hook) == ExitPhase.AFTER_DRAIN)
			.mapToLong((hook) -> hook.began)
			.reduce(this.exit.destroyMethod.began, Math::min);
		if (this.plan.settings().awaitTasks()) {
			assertThat(this.exit.tasksOfWorkers).as("the workers' tasks").allMatch((task) -> task.ended <= defaultHook);
		}
		for (Unit worker : this.exit.workers) {
			ExitPhase phase = ((Plan.Worker) worker.planned).phase();
			assertThat(worker.ended).as("the end of a worker").isLessThanOrEqualTo(defaultHook);
			assertThat(this.exit.workers.subList(this.exit.workers.indexOf(worker) + 1, this.exit.workers.size()))
				.as("the workers that depend on " + worker)
				.allMatch((other) -> ((Plan.Worker) other.planned).phase() != phase || other.ended <= worker.began);
			if (phase == ExitPhase.AFTER_DRAIN) {
				assertThat(jobs().filter((job) -> planOf(job).shape() == Shape.JOB && this.plan.settings().awaitTasks()
						&& isCovered(job)))
					.as("the work that feeds a worker")
					.allMatch((job) -> job.ended <= worker.began);
			}
		}
	}

	private ExitReport report() {
		assertThat(this.exit.report).as("the report").isNotNull();
		return this.exit.report;
	}

	private Stream<Unit> jobs() {
		return this.exit.works.stream().filter((unit) -> !planOf(unit).shape().isALoop());
	}

	private static Plan.Work planOf(Unit unit) {
		return (Plan.Work) unit.planned;
	}

	private static ExitPhase phaseOf(Unit hook) {
		return ((Plan.Hook) hook.planned).phase();
	}

}
