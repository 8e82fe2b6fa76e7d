package dev.atexit.process.comparison;

import java.io.Serializable;
import java.util.List;
import java.util.Locale;
import java.util.SplittableRandom;
import java.util.function.Predicate;
import java.util.random.RandomGenerator;
import java.util.stream.Collectors;
import java.util.stream.Stream;

import dev.atexit.process.comparison.ScenarioWork.Ending;
import dev.atexit.process.comparison.ScenarioWork.Place;
import dev.atexit.process.comparison.ScenarioWork.Policy;
import dev.atexit.process.comparison.ScenarioWork.Shape;

/**
 * A generated application whose code knows nothing of the starter, and the way in which
 * it is ended.
 *
 * @param works one kind of work, or two at once
 * @param decorated whether Spring's executors have a {@code TaskDecorator}
 * @param namesLoops whether {@code atexit.loops} names its endless methods
 * @param endsWhileStarting whether the exit begins within a second of readiness
 * @param buffer whether the work writes into a bean that a destroy method flushes
 */
record Scenario(long seed, List<ScenarioWork> works, Way way, boolean decorated, boolean namesLoops,
		boolean endsWhileStarting, Buffer buffer) implements Serializable {

	private static final List<Place> PLACES = List.of(Place.values());

	private static final List<Shape> SHAPES = List.of(Shape.values());

	/** Most applications use Boot's own executors, so those are drawn more often. */
	private static final List<Place> USUAL_PLACES = List.of(Place.POOL, Place.VIRTUAL, Place.SCHEDULER);

	/** So is the work whose end is hardest to tell. */
	private static final List<Shape> HARD_SHAPES = List.of(Shape.SLEEPING_LOOP, Shape.SLEEPING_LOOP,
			Shape.SLEEPING_LOOP, Shape.LONG, Shape.LONG, Shape.PERIODIC, Shape.FED_BY_A_THREAD, Shape.FED_BY_A_TASK);

	private static final List<Ending> ENDINGS = Stream.of(Ending.values())
		.filter((ending) -> ending != Ending.SOCKET)
		.toList();

	/** From this seed on, a destroy method flushes a buffer. */
	private static final long FIRST_WITH_A_BUFFER = 5000;

	static Scenario of(long seed) {
		RandomGenerator random = new SplittableRandom(seed);
		if (seed >= FIRST_WITH_A_BUFFER) {
			return besideATaskFromTheStart(seed, random);
		}
		Way way = pick(random,
				List.of(Way.SIGTERM, Way.SIGTERM, Way.SIGTERM, Way.ENDPOINT, Way.EXIT, Way.EXIT, Way.FAILED_START));
		ScenarioWork first = draw(random, "a", way, random.nextBoolean() ? USUAL_PLACES : PLACES, (work) -> true);
		List<ScenarioWork> works = (random.nextInt(5) < 2) ? List.of(first, drawSecond(random, way, first))
				: List.of(first);
		boolean hasLoops = works.stream().anyMatch((work) -> work.shape().isEndless() || work.shape().hasASender());
		return new Scenario(seed, works, way, random.nextInt(3) == 0, hasLoops && random.nextInt(3) == 0,
				way == Way.FAILED_START || (works.stream().allMatch(ScenarioWork::early) && random.nextInt(3) == 0),
				Buffer.NONE);
	}

	private static Scenario besideATaskFromTheStart(long seed, RandomGenerator random) {
		Way way = pick(random, List.of(Way.SIGTERM, Way.SIGTERM, Way.EXIT));
		Place place = pick(random, List.of(Place.VIRTUAL, Place.SIMPLE, Place.POOL));
		Shape shape = pick(random, List.of(Shape.LONG, Shape.SLEEPING_LOOP));
		Ending ending = pick(random,
				shape.isEndless() ? List.of(Ending.PRE_DESTROY, Ending.PRE_DESTROY, Ending.LATE_STOP, Ending.SOCKET)
						: List.of(Ending.NOTHING));
		ScenarioWork first = new ScenarioWork("a", place, shape, ending,
				(place == Place.POOL) ? Policy.AWAIT : Policy.NONE, true, random.nextBoolean(), false,
				random.nextBoolean());
		ScenarioWork second = draw(random, "b", way,
				List.of(Place.SCHEDULER, Place.WRAPPED_POOL, Place.WRAPPED_POOL, Place.JDK_POOL, Place.JDK_SCHEDULER,
						Place.PRIVATE_POOL),
				(work) -> canStandSideBySide(place, work.place()) && work.policy().awaits()
						&& work.ending() == Ending.NOTHING
						&& List.of(Shape.LONG, Shape.BACKLOG, Shape.PERIODIC).contains(work.shape()));
		return new Scenario(seed, List.of(first, second), way, false, false, false,
				pick(random, List.of(Buffer.PLAIN, Buffer.PLAIN, Buffer.LOOKED_UP)));
	}

	private static ScenarioWork drawSecond(RandomGenerator random, Way way, ScenarioWork first) {
		Place place = first.place();
		if (random.nextBoolean() && !place.runsKnownWork() && place != Place.COMMON_POOL
				&& !first.shape().fillsAPool()) {
			return draw(random, "b", way, List.of(place), (second) -> canShareAnExecutor(first, second));
		}
		return draw(random, "b", way, PLACES, (second) -> canStandSideBySide(place, second.place()));
	}

	/** Both must get a thread before the trigger, and an executor has one policy. */
	private static boolean canShareAnExecutor(ScenarioWork first, ScenarioWork second) {
		boolean keepsTheFirstOut = (first.shape() == Shape.PERIODIC)
				? second.shape().fillsAPool() || second.shape() == Shape.PERIODIC
				: second.shape().fillsAPool() && second.early() && !first.early();
		return first.policy() == second.policy() && !keepsTheFirstOut;
	}

	/**
	 * Only the first may need a library, since each set of jars costs a class archive.
	 * Boot's executors are either all pools or all virtual.
	 */
	private static boolean canStandSideBySide(Place first, Place second) {
		return first != second && !second.runsKnownWork() && second != Place.REACTOR
				&& !(first == Place.BATCH && second == Place.POOL) && !(first == Place.JMS && second == Place.SIMPLE)
				&& !(first.needsBootsPools() && second.needsVirtualThreads())
				&& !(first.needsVirtualThreads() && second.needsBootsPools());
	}

	private static ScenarioWork draw(RandomGenerator random, String name, Way way, List<Place> places,
			Predicate<ScenarioWork> fits) {
		while (true) {
			Place place = pick(random, places);
			Shape shape = pick(random, (USUAL_PLACES.contains(place) && random.nextInt(3) > 0) ? HARD_SHAPES : SHAPES);
			Policy policy = pick(random, place.policies());
			// A @Scheduled method does not run before the refresh has succeeded.
			boolean canBeAnnotated = place == Place.POOL || place == Place.VIRTUAL || (shape == Shape.PERIODIC
					&& place.isAScheduler() && place.runsSpringTasks() && way != Way.FAILED_START);
			ScenarioWork work = new ScenarioWork(name, place, shape, pick(random, ENDINGS), policy,
					random.nextInt(5) < 3 || way == Way.FAILED_START, random.nextBoolean(),
					canBeAnnotated && random.nextInt(3) > 0, random.nextBoolean());
			// What a broker or a job store is sent during the exit is not lost.
			if (!(place.runsKnownWork() && shape.hasASender()) && fits.test(work)) {
				return work;
			}
		}
	}

	private static <T> T pick(RandomGenerator random, List<T> choices) {
		return choices.get(random.nextInt(choices.size()));
	}

	boolean has(Predicate<ScenarioWork> kind) {
		return this.works.stream().anyMatch(kind);
	}

	/** Tells whether it is the refresh that fails, and not a runner after it. */
	boolean failsRefresh() {
		return this.way == Way.FAILED_START && !has((work) -> work.place().runsKnownWork());
	}

	@Override
	public String toString() {
		return this.way.name().toLowerCase(Locale.ROOT) + (this.decorated ? "/decorated" : "")
				+ (this.namesLoops ? "/names-loops" : "") + (this.endsWhileStarting ? "/while-starting" : "")
				+ ((this.buffer != Buffer.NONE) ? "/buffer:" + this.buffer : "") + " "
				+ this.works.stream().map(ScenarioWork::toString).collect(Collectors.joining(" "));
	}

	/** The oldest of the application's beans, if it has one that is flushed. */
	enum Buffer {

		NONE, PLAIN,

		/**
		 * Another bean looks it up as it is initialised, and writes to it as it is
		 * destroyed.
		 */
		LOOKED_UP

	}

	/** The trigger, and the status of an exit that cuts nothing off. */
	enum Way {

		SIGTERM(143), ENDPOINT(0), EXIT(0), FAILED_START(1);

		final int status;

		Way(int status) {
			this.status = status;
		}

	}

}
