package dev.atexit.simulation;

import java.time.Duration;
import java.util.Collections;
import java.util.List;

import dev.atexit.ExitPhase;
import dev.atexit.internal.exit.JvmHookOrder;
import dev.atexit.internal.support.Nanos;
import dev.atexit.internal.support.Threads;
import dev.atexit.internal.work.WorkSource;
import dev.atexit.simulation.Plan.Hook;
import dev.atexit.simulation.Plan.Place;
import dev.atexit.simulation.Plan.Settings;
import dev.atexit.simulation.Plan.Shape;
import dev.atexit.simulation.Plan.Way;
import dev.atexit.simulation.Plan.Work;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

import static org.assertj.core.api.Assertions.assertThat;

/**
 * Which limit applies, and when, as the manual's tables give it. Times are in seconds
 * after the trigger. An exit may take up to 0.9 s longer, for its short waits.
 */
class TimingTests {

	private static final Hook QUICK_HOOK = new Hook(ExitPhase.AFTER_DRAIN, 0, false);

	private Settings settings = Settings.DEFAULTS;

	private Way way = Way.SIGTERM;

	private int age = 2000;

	private int destroyMethod;

	private List<Hook> hooks = List.of();

	private List<Plan.Worker> workers = List.of();

	@ParameterizedTest
	@CsvSource(delimiter = '|', textBlock = """
			# deadline | timeout | kill | trigger | limit | the setting that the verdict names
			0  | 0  | 0  | SIGTERM | 20 | atexit.deadline
			60 | 0  | 0  | SIGTERM | 55 | atexit.deadline
			15 | 0  | 0  | SIGTERM | 10 | atexit.deadline
			9  | 0  | 0  | SIGTERM | 6  | atexit.deadline
			30 | 40 | 10 | SIGTERM | 25 | atexit.deadline
			0  | 40 | 0  | SIGTERM | 40 | spring.lifecycle.timeout-per-shutdown-phase
			0  | 40 | 10 | SIGTERM | 40 | spring.lifecycle.timeout-per-shutdown-phase
			0  | 8  | 10 | SIGTERM | 8  | spring.lifecycle.timeout-per-shutdown-phase
			60 | 8  | 0  | SIGTERM | 8  | spring.lifecycle.timeout-per-shutdown-phase
			0  | 0  | 10 | SIGTERM | 6  | atexit.deadline
			0  | 0  | 5  | SIGTERM | 3  | atexit.deadline
			0  | 0  | 30 | SIGTERM | 20 | atexit.deadline
			0  | 0  | 10 | REQUEST | 20 | atexit.deadline
			""")
	void theLimit(int deadline, int timeout, int kill, Way trigger, int limit, String setting) {
		set(deadline, timeout, kill);
		this.way = trigger;
		SimulatedExit exit = play(job(Place.VIRTUAL_THREADS, 1, 100));
		check(exit, limit, 70, false);
		assertThat(exit.report.unfinished().cutOff()).singleElement().asString().contains("raise " + setting + " ");
	}

	@ParameterizedTest
	@CsvSource({ "false,false,6", "true,false,12", "false,true,12" })
	void aPeriodPropertyOutranksThePlatformOnlyBeforeAHookOrAWorker(boolean hook, boolean worker, int destroyed) {
		this.settings = new Settings(0, 5000, true, JvmHookOrder.BEFORE_DESTROY, 0, true, 10_000);
		this.hooks = hook ? List.of(QUICK_HOOK) : List.of();
		this.workers = worker ? List.of(new Plan.Worker(ExitPhase.AFTER_DRAIN, 0)) : List.of();
		SimulatedExit exit = play(job(Place.POOL_WITH_A_PERIOD, 1, 100));
		assertTime(exit, exit.destroyMethod.began, destroyed);
	}

	@ParameterizedTest
	@CsvSource(delimiter = '|', textBlock = """
			# place | tasks | each | hook | deadline | ends | status | clean
			REQUEST            | 1  | 28 | false | 0  | 28 | 143 | true
			REQUEST            | 1  | 60 | false | 0  | 30 | 70  | false
			REQUEST            | 1  | 60 | true  | 0  | 20 | 70  | false
			REQUEST            | 1  | 34 | false | 60 | 34 | 143 | true
			HOLD               | 1  | 19 | false | 0  | 19 | 143 | true
			HOLD               | 1  | 60 | false | 0  | 20 | 70  | false
			HOLD               | 1  | 60 | true  | 0  | 20 | 70  | false
			DEFAULT_POOL       | 1  | 28 | false | 0  | 28 | 143 | true
			DEFAULT_POOL       | 1  | 60 | false | 0  | 30 | 70  | false
			DEFAULT_POOL       | 1  | 60 | true  | 0  | 20 | 70  | false
			DEFAULT_POOL       | 1  | 60 | false | 9  | 6  | 70  | false
			DEFAULT_POOL       | 1  | 34 | true  | 60 | 34 | 143 | true
			WAITING_POOL       | 6  | 6  | false | 0  | 18 | 143 | true
			WAITING_POOL       | 1  | 60 | false | 0  | 20 | 70  | false
			WAITING_POOL       | 1  | 60 | true  | 0  | 20 | 70  | false
			VIRTUAL_THREADS    | 3  | 19 | false | 0  | 19 | 143 | true
			VIRTUAL_THREADS    | 1  | 60 | true  | 0  | 20 | 70  | false
			VIRTUAL_THREADS    | 1  | 34 | false | 60 | 34 | 143 | true
			POOL_WITH_A_PERIOD | 1  | 11 | false | 0  | 11 | 143 | true
			POOL_WITH_A_PERIOD | 1  | 11 | true  | 0  | 11 | 143 | true
			POOL_WITH_A_PERIOD | 1  | 23 | false | 0  | 23 | 143 | false
			POOL_WITH_A_PERIOD | 1  | 60 | false | 0  | 24 | 70  | false
			POOL_WITH_A_PERIOD | 1  | 60 | true  | 0  | 12 | 70  | false
			JDK_POOL           | 6  | 6  | false | 0  | 18 | 143 | true
			JDK_POOL           | 20 | 3  | false | 0  | 20 | 70  | false
			JDK_POOL           | 20 | 3  | true  | 0  | 20 | 70  | false
			OWN_THREAD         | 3  | 4  | false | 0  | 4  | 143 | true
			OWN_THREAD         | 3  | 6  | true  | 0  | 5  | 143 | false
			""")
	void jobs(Place place, int tasks, int each, boolean hook, int deadline, int ends, int status, boolean clean) {
		set(deadline, 0, 0);
		this.hooks = hook ? List.of(QUICK_HOOK) : List.of();
		check(play(job(place, tasks, each)), ends, status, clean);
	}

	@ParameterizedTest
	@CsvSource(delimiter = '|', textBlock = """
			# place | loop | ends | status | clean
			OWN_THREAD         | LOOP                      | 5  | 143 | false
			OWN_THREAD         | NAMED_LOOP                | 0  | 143 | true
			JDK_POOL           | LOOP                      | 20 | 70  | false
			JDK_POOL           | QUEUE_LOOP                | 5  | 143 | false
			VIRTUAL_THREADS    | LOOP                      | 20 | 70  | false
			VIRTUAL_THREADS    | LOOP_THAT_A_JVM_HOOK_ENDS | 20 | 70  | false
			VIRTUAL_THREADS    | QUEUE_LOOP                | 5  | 143 | false
			VIRTUAL_THREADS    | NAMED_LOOP                | 0  | 143 | true
			POOL_WITH_A_PERIOD | LOOP                      | 12 | 143 | false
			POOL_WITH_A_PERIOD | LOOP_THAT_NOTHING_ENDS    | 24 | 70  | false
			DEFAULT_POOL       | NAMED_LOOP                | 0  | 143 | true
			DEFAULT_POOL       | LOOP                      | 30 | 70  | false
			DEFAULT_POOL       | QUEUE_LOOP                | 30 | 143 | false
			DEFAULT_POOL       | LOOP_THAT_A_JVM_HOOK_ENDS | 20 | 143 | true
			""")
	void loopsOfAnyAge(Place place, Shape loop, int ends, int status, boolean clean) {
		for (int millis : List.of(0, 2000, 70_000)) {
			this.age = millis;
			check(play(new Work(place, loop, 0, 1)), ends, status, clean);
		}
	}

	@ParameterizedTest
	@CsvSource({ "JDK_POOL,1,4,4,true", "JDK_POOL,1,9,5,false", "JDK_POOL,12,3,18,true", "WAITING_POOL,12,3,18,true" })
	void aLateTaskIsBackgroundWorkButALateBacklogIsNot(Place place, int tasks, int each, int ends, boolean clean) {
		check(play(new Work(place, Shape.FAN_OUT, each * 1000, tasks)), ends, 143, clean);
	}

	@ParameterizedTest
	@CsvSource({ "4,8,true", "4,10,false", "18,21,false" })
	void theBackgroundWaitFollowsTheTasksAndEndsByTheLimit(int task, int thread, boolean clean) {
		check(play(job(Place.JDK_POOL, 1, task), job(Place.OWN_THREAD, 1, thread)),
				Math.min(thread, Math.min(task + 5, 20)), 143, clean);
	}

	@ParameterizedTest
	@CsvSource({ "26,26,143", "60,27,70" })
	void theWaitAfterALongDrainStillGetsTwoSeconds(int task, int ends, int status) {
		check(play(job(Place.DEFAULT_POOL, 1, 25), job(Place.JDK_POOL, 1, task)), ends, status, status == 143);
	}

	@ParameterizedTest
	@CsvSource({ "WAITING_POOL,0,true", "WAITING_POOL,10,false", "JDK_POOL,0,false" })
	void beforeAHookOnlySpringsTasksAreInterruptedAndNotAtAPlatformsLimit(Place place, int kill, boolean interrupted) {
		set(0, 0, kill);
		this.hooks = List.of(QUICK_HOOK);
		SimulatedExit exit = play(job(place, 3, 100));
		assertTime(exit, exit.hooks.get(0).began, (kill > 0) ? 6 : 20);
		assertThat(exit.works.get(0).ended <= exit.hooks.get(0).began).isEqualTo(interrupted);
	}

	@Test
	void theTasksThatNeverLeftTheirQueueAreCounted() {
		SimulatedExit exit = play(job(Place.JDK_POOL, 20, 3));
		assertThat(exit.report.unfinished().tasksDropped()).isPositive()
			.isEqualTo(exit.works.stream().filter((task) -> task.runs == 0).count());
	}

	@Test
	void aPlatformsLimitDoesNotCutSpringsOwnWait() {
		set(0, 0, 10);
		this.hooks = List.of(QUICK_HOOK);
		check(play(job(Place.REQUEST, 1, 19)), 19, 143, true);
	}

	@ParameterizedTest
	@CsvSource({ "DEFAULT_POOL,false,20", "DEFAULT_POOL,true,20", "REQUEST,false,28" })
	void theJvmHooksStartEarlyOnlyBesideADrainThatNeedsNoServerAndNoHook(Place place, boolean hook, int start) {
		this.hooks = hook ? List.of(QUICK_HOOK) : List.of();
		SimulatedExit exit = play(job(place, 1, 28));
		assertTime(exit, exit.process.jvmHooksStartedAt, start);
		assertThat(exit.hooks).allMatch((unit) -> unit.ended <= exit.process.jvmHooksStartedAt);
	}

	@ParameterizedTest
	@CsvSource(delimiter = '|', textBlock = """
			# phase | worker | task | hook | ends | status | clean
			AFTER_DRAIN  | 19 | 0  | false | 19 | 143 | true
			AFTER_DRAIN  | 1  | 18 | false | 19 | 143 | true
			AFTER_DRAIN  | 60 | 0  | false | 20 | 70  | false
			AFTER_DRAIN  | 60 | 0  | true  | 20 | 70  | false
			AFTER_DRAIN  | 60 | 60 | false | 22 | 70  | false
			AFTER_DRAIN  | 60 | 60 | true  | 21 | 70  | false
			BEFORE_DRAIN | 3  | 4  | false | 4  | 143 | true
			BEFORE_DRAIN | 60 | 0  | false | 20 | 70  | false
			""")
	void workers(ExitPhase phase, int worker, int task, boolean hook, int ends, int status, boolean clean) {
		this.workers = List.of(new Plan.Worker(phase, worker * 1000));
		this.hooks = hook ? List.of(QUICK_HOOK) : List.of();
		check(play(job(Place.VIRTUAL_THREADS, 1, task)), ends, status, clean);
	}

	@ParameterizedTest
	@CsvSource({ "0,85", "9,9", "40,40" })
	void aDestroyMethodThatHangsMeetsTheHalt(int deadline, int ends) {
		set(deadline, 0, 0);
		this.hooks = List.of(new Hook(ExitPhase.AFTER_CLOSE, 0, false));
		this.destroyMethod = Plan.HANGS;
		SimulatedExit exit = play();
		check(exit, ends, 124, false);
		assertThat(exit.sinceTrigger(exit.hooks.get(0).began)).isLessThan(((deadline > 0) ? deadline : 25) * 1000L);
		assertThat(exit.warnings.toString().contains("The deadline is near")).isEqualTo(deadline > 0);
	}

	@ParameterizedTest
	@CsvSource({ "1,0,10", "2,0,20", "3,0,22", "3,9,7" })
	void hooksThatHangHaveTheirTimeoutAndThenShareTheReserve(int count, int deadline, int ends) {
		set(deadline, 0, 0);
		this.hooks = Collections.nCopies(count, new Hook(ExitPhase.AFTER_DRAIN, Plan.HANGS, false));
		check(play(), ends, 70, false);
	}

	@Test
	void aSourceThatBlocksCannotKeepTheProcessFromHalting() {
		WorkSource blocks = (snapshot) -> {
			Threads.sleep(Nanos.NEVER);
			return List.of();
		};
		check(SimulatedExit.play(plan(), Duration.ZERO, blocks), 85, 124, false);
	}

	private void set(int deadline, int timeout, int kill) {
		this.settings = new Settings(deadline * 1000, 5000, true, JvmHookOrder.BEFORE_DESTROY, timeout * 1000, false,
				kill * 1000);
	}

	private static Work job(Place place, int count, int seconds) {
		return new Work(place, Shape.JOB, seconds * 1000, count);
	}

	private Plan plan(Work... works) {
		return new Plan(1, this.settings, List.of(works), this.hooks, this.way, this.age, 0, this.destroyMethod,
				this.workers);
	}

	private SimulatedExit play(Work... works) {
		return SimulatedExit.play(plan(works), Duration.ofMillis(30));
	}

	private static void assertTime(SimulatedExit exit, long time, int seconds) {
		assertThat(exit.sinceTrigger(time)).as(exit::toString).isBetween(seconds * 1000L - 1, seconds * 1000L + 900);
	}

	private static void check(SimulatedExit exit, int ends, int status, boolean clean) {
		assertTime(exit, exit.process.endedAt, ends);
		assertThat(exit.process.status).as(exit::toString).isEqualTo(status);
		assertThat(exit.report.isClean()).as(exit::toString).isEqualTo(clean);
	}

}
