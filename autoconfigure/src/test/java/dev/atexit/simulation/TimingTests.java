package dev.atexit.simulation;

import java.time.Duration;
import java.util.Collections;
import java.util.List;

import dev.atexit.ExitPhase;
import dev.atexit.internal.exit.JvmHookOrder;
import dev.atexit.internal.support.Nanos;
import dev.atexit.internal.support.Threads;
import dev.atexit.internal.work.Guesses;
import dev.atexit.internal.work.NoticeReceiver;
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
 * after SIGTERM. An exit may take up to 0.9 s longer, for its short waits.
 */
class TimingTests {

	private static final List<Hook> QUICK_HOOK = List.of(new Hook(ExitPhase.AFTER_DRAIN, 0, false));

	private Guesses guesses = Guesses.ON;

	private List<Plan.Worker> workers = List.of();

	@ParameterizedTest
	@CsvSource(delimiter = '|', textBlock = """
			# place            | tasks | each | hook  | deadline | ends | status | clean
			REQUEST            | 1     | 28   | false | 0        | 28   | 143    | true
			REQUEST            | 1     | 60   | false | 0        | 30   | 70     | false
			REQUEST            | 1     | 60   | true  | 0        | 20   | 70     | false
			HOLD               | 1     | 28   | false | 0        | 28   | 143    | true
			HOLD               | 1     | 60   | false | 0        | 30   | 70     | false
			HOLD               | 1     | 60   | true  | 0        | 20   | 70     | false
			DEFAULT_POOL       | 1     | 28   | false | 0        | 28   | 143    | true
			DEFAULT_POOL       | 1     | 60   | false | 0        | 30   | 70     | false
			DEFAULT_POOL       | 1     | 60   | true  | 0        | 20   | 70     | false
			DEFAULT_POOL       | 1     | 60   | false | 9        | 6    | 70     | false
			WAITING_POOL       | 6     | 8    | false | 0        | 24   | 143    | true
			WAITING_POOL       | 1     | 60   | false | 0        | 25   | 70     | false
			WAITING_POOL       | 1     | 60   | true  | 0        | 20   | 70     | false
			VIRTUAL_THREADS    | 3     | 24   | false | 0        | 24   | 143    | true
			VIRTUAL_THREADS    | 1     | 60   | false | 0        | 25   | 70     | false
			VIRTUAL_THREADS    | 1     | 60   | true  | 0        | 20   | 70     | false
			VIRTUAL_THREADS    | 1     | 60   | false | 9        | 6    | 70     | false
			VIRTUAL_THREADS    | 1     | 60   | false | 28       | 23   | 70     | false
			POOL_WITH_A_PERIOD | 1     | 11   | false | 0        | 11   | 143    | true
			POOL_WITH_A_PERIOD | 1     | 11   | true  | 0        | 11   | 143    | true
			POOL_WITH_A_PERIOD | 1     | 60   | false | 0        | 12   | 70     | false
			POOL_WITH_A_PERIOD | 1     | 60   | true  | 0        | 12   | 70     | false
			JDK_POOL           | 10    | 4    | false | 0        | 20   | 143    | true
			JDK_POOL           | 20    | 4    | false | 0        | 25   | 70     | false
			JDK_POOL           | 20    | 3    | true  | 0        | 20   | 70     | false
			JDK_POOL           | 1     | 6    | false | 0        | 5    | 143    | false
			JDK_POOL           | 3     | 6    | false | 0        | 5    | 70     | false
			OWN_THREAD         | 3     | 4    | false | 0        | 4    | 143    | true
			OWN_THREAD         | 3     | 6    | true  | 0        | 5    | 143    | false
			""")
	void jobs(Place place, int tasks, int each, boolean hook, int deadline, int ends, int status, boolean clean) {
		check(play(deadline, 2, hook ? QUICK_HOOK : List.of(), 0,
				new Work(place, Shape.JOB, each * 1000, tasks, false)), ends, status, clean);
	}

	@ParameterizedTest
	@CsvSource(delimiter = '|', textBlock = """
			# place         | loop                      | early | age | hook  | ends | status | clean
			OWN_THREAD      | LOOP                      | true  | 2   | false | 0    | 143    | true
			OWN_THREAD      | LOOP                      | false | 2   | false | 5    | 143    | false
			JDK_POOL        | LOOP                      | true  | 2   | false | 0    | 143    | true
			JDK_POOL        | LOOP                      | false | 2   | false | 5    | 143    | false
			VIRTUAL_THREADS | QUEUE_LOOP                | true  | 2   | false | 0    | 143    | true
			VIRTUAL_THREADS | NAMED_LOOP                | false | 2   | true  | 0    | 143    | true
			VIRTUAL_THREADS | LOOP                      | true  | 70  | true  | 5    | 143    | false
			VIRTUAL_THREADS | LOOP                      | true  | 2   | false | 5    | 143    | false
			VIRTUAL_THREADS | LOOP                      | true  | 2   | true  | 20   | 70     | false
			VIRTUAL_THREADS | LOOP_THAT_NOTHING_ENDS    | true  | 2   | false | 25   | 70     | false
			VIRTUAL_THREADS | LOOP                      | false | 2   | false | 25   | 70     | false
			VIRTUAL_THREADS | LOOP_THAT_A_JVM_HOOK_ENDS | false | 2   | false | 5    | 143    | true
			WAITING_POOL    | LOOP                      | true  | 2   | false | 5    | 143    | false
			WAITING_POOL    | LOOP                      | true  | 70  | false | 5    | 143    | false
			DEFAULT_POOL    | NAMED_LOOP                | true  | 2   | false | 0    | 143    | true
			DEFAULT_POOL    | LOOP                      | true  | 2   | false | 30   | 70     | false
			DEFAULT_POOL    | LOOP                      | true  | 2   | true  | 20   | 70     | false
			DEFAULT_POOL    | LOOP                      | true  | 70  | false | 30   | 143    | false
			""")
	void loops(Place place, Shape loop, boolean early, int age, boolean hook, int ends, int status, boolean clean) {
		check(play(0, age, hook ? QUICK_HOOK : List.of(), 0, new Work(place, loop, 0, 1, early)), ends, status, clean);
	}

	@ParameterizedTest
	@CsvSource(delimiter = '|', textBlock = """
			# place            | work                      | tasks | each | ends | status | clean
			JDK_POOL           | JOB                       | 6     | 6    | 18   | 143    | true
			JDK_POOL           | JOB                       | 1     | 60   | 25   | 70     | false
			JDK_POOL           | QUEUE_LOOP                | 1     | 0    | 25   | 70     | false
			VIRTUAL_THREADS    | JOB                       | 1     | 9    | 9    | 143    | true
			VIRTUAL_THREADS    | LOOP                      | 1     | 0    | 25   | 70     | false
			VIRTUAL_THREADS    | LOOP_THAT_A_JVM_HOOK_ENDS | 1     | 0    | 25   | 70     | false
			VIRTUAL_THREADS    | NAMED_LOOP                | 1     | 0    | 0    | 143    | true
			DEFAULT_POOL       | LOOP_THAT_A_JVM_HOOK_ENDS | 1     | 0    | 30   | 70     | false
			POOL_WITH_A_PERIOD | JOB                       | 1     | 11   | 11   | 143    | true
			POOL_WITH_A_PERIOD | LOOP                      | 1     | 0    | 12   | 70     | false
			OWN_THREAD         | JOB                       | 1     | 4    | 4    | 143    | true
			OWN_THREAD         | LOOP                      | 1     | 0    | 5    | 143    | false
			""")
	void withoutGuessesTheAgeOfWorkMakesNoDifference(Place place, Shape shape, int tasks, int each, int ends,
			int status, boolean clean) {
		this.guesses = Guesses.OFF;
		check(play(0, 2, List.of(), 0, new Work(place, shape, each * 1000, tasks, false)), ends, status, clean);
		check(play(0, 2, List.of(), 0, new Work(place, shape, each * 1000, tasks, true)), ends, status, clean);
		check(play(0, 70, List.of(), 0, new Work(place, shape, each * 1000, tasks, true)), ends, status, clean);
	}

	@ParameterizedTest
	@CsvSource({ "2,0,5", "8,0,8", "60,0,20", "60,14,5" })
	void laterWorkOnAnExecutorPutsTheShutdownCodeAndTheJvmHooksOff(int export, int deadline, int due) {
		SimulatedExit exit = play(deadline, 2, List.of(), 0, new Work(Place.VIRTUAL_THREADS, Shape.LOOP, 0, 1, true),
				new Work(Place.JDK_POOL, Shape.JOB, export * 1000, 1, false));
		assertThat(List.of(exit.process.jvmHooksStartedAt, exit.destroyMethod.began)).as(exit::toString)
			.allSatisfy((time) -> assertThat(exit.sinceTrigger(time)).isBetween(due * 1000L - 250, due * 1000L + 900));
		assertThat(exit.works.get(0).finished).isTrue();
	}

	@ParameterizedTest
	@CsvSource(delimiter = '|', textBlock = """
			# phase      | worker | task | hook  | ends | status | clean
			AFTER_DRAIN  | 24     | 0    | false | 24   | 143    | true
			AFTER_DRAIN  | 1      | 23   | false | 24   | 143    | true
			AFTER_DRAIN  | 60     | 0    | false | 25   | 70     | false
			AFTER_DRAIN  | 60     | 0    | true  | 20   | 70     | false
			AFTER_DRAIN  | 1      | 60   | false | 26   | 70     | false
			BEFORE_DRAIN | 3      | 4    | false | 4    | 143    | true
			BEFORE_DRAIN | 60     | 0    | false | 25   | 70     | false
			""")
	void aWorkerAloneDoesNotMoveTheLimits(ExitPhase phase, int worker, int task, boolean hook, int ends, int status,
			boolean clean) {
		this.workers = List.of(new Plan.Worker(phase, worker * 1000));
		check(play(0, 2, hook ? QUICK_HOOK : List.of(), 0,
				new Work(Place.VIRTUAL_THREADS, Shape.JOB, task * 1000, 1, true)), ends, status, clean);
	}

	@ParameterizedTest
	@CsvSource({ "0,85", "9,9", "40,40" })
	void aDestroyMethodThatHangsMeetsTheHalt(int deadline, int ends) {
		SimulatedExit exit = play(deadline, 2, List.of(new Hook(ExitPhase.AFTER_CLOSE, 0, false)), Plan.HANGS);
		check(exit, ends, 124, false);
		assertThat(exit.sinceTrigger(exit.hooks.get(0).began)).isLessThan(((deadline > 0) ? deadline : 25) * 1000L);
	}

	@ParameterizedTest
	@CsvSource({ "1,0,10", "2,0,20", "3,0,22", "3,9,7" })
	void hooksThatHangHaveTheirTimeoutAndThenShareTheReserve(int hooks, int deadline, int ends) {
		check(play(deadline, 2, Collections.nCopies(hooks, new Hook(ExitPhase.AFTER_DRAIN, Plan.HANGS, false)), 0),
				ends, 70, false);
	}

	@Test
	void aSourceThatBlocksCannotKeepTheProcessFromHalting() {
		NoticeReceiver blocks = (notices) -> Threads.sleep(Nanos.NEVER);
		SimulatedExit exit = SimulatedExit.play(
				new Plan(1, Settings.DEFAULTS, List.of(), List.of(), Way.SIGTERM, 2000, 0, 0, List.of()), Duration.ZERO,
				blocks);
		check(exit, 85, 124, false);
	}

	private SimulatedExit play(int deadline, int age, List<Hook> hooks, int destroyMethod, Work... works) {
		Settings settings = new Settings(deadline * 1000, 5000, true, JvmHookOrder.BEFORE_DESTROY, this.guesses);
		return SimulatedExit.play(
				new Plan(1, settings, List.of(works), hooks, Way.SIGTERM, age * 1000, 0, destroyMethod, this.workers),
				Duration.ofMillis(30));
	}

	private static void check(SimulatedExit exit, int ends, int status, boolean clean) {
		assertThat(exit.sinceTrigger(exit.process.endedAt)).as(exit::toString)
			.isBetween(ends * 1000L, ends * 1000L + 900);
		assertThat(exit.process.status).as(exit::toString).isEqualTo(status);
		assertThat(exit.report.isClean()).as(exit::toString).isEqualTo(clean);
	}

}
