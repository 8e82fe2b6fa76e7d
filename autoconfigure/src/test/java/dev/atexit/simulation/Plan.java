package dev.atexit.simulation;

import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.SplittableRandom;
import java.util.random.RandomGenerator;
import java.util.stream.Stream;

import dev.atexit.ExitPhase;
import dev.atexit.internal.abort.AbortSettings;
import dev.atexit.internal.exit.ExitSettings;
import dev.atexit.internal.exit.JvmHookOrder;
import dev.atexit.internal.exit.Supervisor;
import dev.atexit.internal.work.WaitSettings;
import org.jspecify.annotations.Nullable;

/**
 * An application for the simulator, and the way in which it is ended. Times are in
 * milliseconds.
 *
 * @param seed decides the interleaving
 * @param age how long the application has run before the trigger
 * @param secondTrigger how long after the first trigger a SIGTERM follows, if positive
 * @param destroyMethod how long the application's own destroy method takes
 */
record Plan(long seed, Settings settings, List<Work> works, List<Hook> hooks, Way way, int age, int secondTrigger,
		int destroyMethod, List<Worker> workers) {

	/** The length of what never ends, and ignores interrupts. */
	static final int HANGS = Integer.MAX_VALUE;

	private static final List<Integer> LENGTHS = List.of(0, 3, 40, 300, 300, 1500, 1500, 4000, 9000, 22_000, 45_000);

	static Plan of(long seed) {
		RandomGenerator random = new SplittableRandom(seed);
		Settings settings = random.nextBoolean() ? Settings.DEFAULTS
				: new Settings(pick(random, List.of(0, 0, 6000, 9000, 40_000)),
						pick(random, List.of(5000, 5000, 0, 1000, 12_000)), random.nextInt(8) > 0,
						pick(random, List.of(JvmHookOrder.values())), pick(random, List.of(0, 0, 0, 3000, 40_000)),
						random.nextBoolean(), pick(random, List.of(0, 0, 0, 5000, 10_000)));
		Way way = pick(random, List.of(Way.SIGTERM, Way.SIGTERM, Way.SIGTERM, Way.REQUEST, Way.CLOSE,
				Way.SYSTEM_EXIT_IN_A_TASK, Way.FAILURE));
		// A plain close is never halted, so nothing may hang in it.
		boolean mayHang = way != Way.CLOSE;
		List<Work> works = Stream.generate(() -> work(random)).limit(random.nextInt(4)).toList();
		List<Hook> hooks = Stream
			.generate(() -> new Hook(pick(random, List.of(ExitPhase.values())),
					pick(random, List.of(0, 0, 5, 5, 80, 80, 2000, 12_000, HANGS)), random.nextInt(12) == 0,
					pick(random, List.of(0, 0, 0, 300))))
			.limit(random.nextBoolean() ? 0 : 1 + random.nextInt(3))
			.toList();
		return new Plan(seed, settings, works, hooks, way, pick(random, List.of(0, 2000, 70_000)),
				(random.nextInt(5) == 0) ? 1 + pick(random, LENGTHS) : 0,
				(mayHang && random.nextInt(25) == 0) ? HANGS : pick(random, List.of(0, 0, 20, 700)),
				Stream
					.generate(() -> new Worker(random.nextBoolean() ? ExitPhase.BEFORE_DRAIN : ExitPhase.AFTER_DRAIN,
							pick(random, List.of(0, 0, 5, 80, 700, 9000, HANGS)), pick(random, List.of(0, 0, 1, 20)),
							pick(random, List.of(0, 0, 40, 700)), random.nextInt(8) == 0))
					.limit((random.nextInt(4) == 0) ? 1 + random.nextInt(2) : 0)
					.toList());
	}

	private static Work work(RandomGenerator random) {
		Place place = pick(random, List.of(Place.values()));
		Shape shape = (place.isKnownWork() || random.nextInt(4) > 0) ? Shape.JOB
				: pick(random, List.of(Shape.values()));
		if (shape == Shape.JOB && place.period > 0 && place.isAPool() && random.nextInt(3) == 0) {
			return new Work(place, Shape.LAST_TASK, random.nextInt(20), 1 + random.nextInt(2));
		}
		return new Work(place,
				(shape == Shape.LAST_TASK || (shape == Shape.FAN_OUT && !place.isAPool())) ? Shape.JOB : shape,
				pick(random, LENGTHS), !shape.isALoop() ? pick(random, List.of(1, 1, 2, 5)) : 1);
	}

	private static <T> T pick(RandomGenerator random, List<T> choices) {
		return choices.get(random.nextInt(choices.size()));
	}

	/**
	 * The settings. Zero stands for a time that is not set.
	 *
	 * @param timeout the lifecycle timeout
	 * @param periodIsAProperty whether the pools' period is set as a property, not in
	 * code
	 * @param kill when the platform kills
	 */
	record Settings(int deadline, int backgroundWait, boolean awaitTasks, JvmHookOrder jvmHooks, int timeout,
			boolean periodIsAProperty, int kill) {

		static final Settings DEFAULTS = new Settings(0, 5000, true, JvmHookOrder.BEFORE_DESTROY, 0, false, 0);

		ExitSettings forTheExit() {
			return new ExitSettings(ifSet(this.deadline),
					this.periodIsAProperty ? Map.of("period", Duration.ofMillis(Place.POOL_WITH_A_PERIOD.period))
							: Map.of(),
					Duration.ZERO, false, null, this.jvmHooks,
					new WaitSettings(this.awaitTasks, ifSet(this.timeout), Duration.ofMillis(this.backgroundWait)),
					AbortSettings.DEFAULTS,
					(this.kill > 0) ? new Supervisor("platform", Duration.ofMillis(this.kill)) : null);
		}

		private static @Nullable Duration ifSet(int millis) {
			return (millis > 0) ? Duration.ofMillis(millis) : null;
		}

		/** Returns when the process is halted, as the manual gives it. */
		int halt() {
			int waits = this.timeout + (this.periodIsAProperty ? Place.POOL_WITH_A_PERIOD.period : 0);
			return (this.deadline > 0) ? this.deadline : 85_000 + Math.max(0, waits - 15_000);
		}

	}

	/**
	 * Some pieces of work that are alike.
	 *
	 * @param length how long each takes once the exit has begun
	 *
	 */
	record Work(Place place, Shape shape, int length, int count) {
	}

	/**
	 * An exit hook, which throws at its end if it fails.
	 *
	 * @param task the length of a task that a default hook hands to a pool, if positive
	 */
	record Hook(ExitPhase phase, int length, boolean fails, int task) {

		Hook(ExitPhase phase, int length, boolean fails) {
			this(phase, length, fails, 0);
		}
	}

	/**
	 * A worker, which depends on those before it, and takes that long after its signal.
	 *
	 * @param items how many items its queue has as the exit begins
	 * @param task the length of a task that it hands to a pool as it returns, if positive
	 * @param isFedLate whether an item comes after it has stopped taking them
	 */
	record Worker(ExitPhase phase, int length, int items, int task, boolean isFedLate) {

		Worker(ExitPhase phase, int length) {
			this(phase, length, 0, 0, false);
		}

	}

	/** Where work runs. */
	enum Place {

		/** Boot's default pool, for which Spring's stop waits. */
		DEFAULT_POOL(0),

		/** A pool with {@code await-termination}, and no period. */
		WAITING_POOL(0),

		POOL_WITH_A_PERIOD(12_000), SCHEDULER_WITH_A_PERIOD(12_000), JDK_POOL(0), VIRTUAL_THREADS(0), OWN_THREAD(0),
		HOLD(0), REQUEST(0);

		final int period;

		Place(int period) {
			this.period = period;
		}

		boolean isAPool() {
			return compareTo(JDK_POOL) <= 0;
		}

		boolean isKnownWork() {
			return this == HOLD || this == REQUEST;
		}

	}

	/** What work looks like. The application's destroy method ends most of the loops. */
	enum Shape {

		JOB,

		/** Jobs that a running task hands to its own executor during the wait. */
		FAN_OUT,

		/** A job that the application's destroy method hands to a pool. */
		LAST_TASK,

		LOOP, NAMED_LOOP, QUEUE_LOOP, LOOP_THAT_A_JVM_HOOK_ENDS, LOOP_THAT_NOTHING_ENDS;

		boolean isALoop() {
			return compareTo(LAST_TASK) > 0;
		}

	}

	/** The first trigger, and the exit code if nothing is lost. */
	enum Way {

		SIGTERM(143), REQUEST(0), CLOSE(0), SYSTEM_EXIT_IN_A_TASK(0), FAILURE(1);

		final int status;

		Way(int status) {
			this.status = status;
		}

	}

}
