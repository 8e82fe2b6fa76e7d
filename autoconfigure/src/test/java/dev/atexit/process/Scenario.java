package dev.atexit.process;

import java.io.Serializable;
import java.util.List;
import java.util.SplittableRandom;
import java.util.random.RandomGenerator;

/**
 * A generated application that knows nothing of the starter, and the way in which it is
 * ended.
 *
 * @param early whether its work begins during the start, or over a second after it
 * @param joins whether the code that ends the work also waits for it
 */
record Scenario(long seed, Place place, Shape shape, Ending ending, Policy policy, Way way, boolean early,
		boolean joins) implements Serializable {

	static Scenario of(long seed) {
		RandomGenerator random = new SplittableRandom(seed);
		Place place = pick(random, List.of(Place.values()));
		Shape shape = pick(random, List.of(Shape.values()));
		Ending ending = pick(random, List.of(Ending.values()));
		Policy policy = pick(random, place.policies());
		Way way = pick(random, List.of(Way.SIGTERM, Way.SIGTERM, Way.ENDPOINT, Way.EXIT, Way.FAILED_START));
		return new Scenario(seed, place, shape, ending, policy, way, random.nextBoolean() || way == Way.FAILED_START,
				random.nextBoolean());
	}

	private static <T> T pick(RandomGenerator random, List<T> choices) {
		return choices.get(random.nextInt(choices.size()));
	}

	/** Tells whether it is the refresh that fails, and not a runner after it. */
	boolean failsRefresh() {
		return this.way == Way.FAILED_START && !this.place.needsARunningContext();
	}

	/** Where the work runs. */
	enum Place {

		POOL, SIMPLE, SCHEDULER, VIRTUAL, VIRTUAL_SCHEDULER, QUARTZ, BATCH, JMS, JDK_POOL, JDK_SCHEDULER, PRIVATE_POOL,
		WRAPPED_POOL, COMMON_POOL, REACTOR, THREAD_PER_TASK, THREAD, DAEMON;

		boolean isSprings() {
			return compareTo(JMS) <= 0;
		}

		boolean needsARunningContext() {
			return this == QUARTZ || this == BATCH || this == JMS;
		}

		List<Policy> policies() {
			return switch (this) {
				case POOL, SCHEDULER, BATCH, WRAPPED_POOL -> List.of(Policy.NONE, Policy.AWAIT, Policy.AWAIT_A_PERIOD);
				case SIMPLE, VIRTUAL, VIRTUAL_SCHEDULER, JMS ->
					List.of(Policy.NONE, Policy.NONE, Policy.AWAIT_A_PERIOD, Policy.CANCEL);
				case QUARTZ -> List.of(Policy.NONE, Policy.AWAIT, Policy.INTERRUPT);
				case JDK_POOL, JDK_SCHEDULER, PRIVATE_POOL ->
					List.of(Policy.NONE, Policy.AWAIT_A_PERIOD, Policy.INTERRUPT);
				default -> List.of(Policy.NONE);
			};
		}

	}

	/** What the work looks like. */
	enum Shape {

		SHORT, LONG, QUEUED, CHAIN, WAITS_FOR_OTHER_WORK, PERIODIC, RESUBMITTING, FED, QUEUE_LOOP, SLEEPING_LOOP;

		boolean endsByItself() {
			return compareTo(PERIODIC) < 0;
		}

		boolean isLoop() {
			return this == QUEUE_LOOP || this == SLEEPING_LOOP;
		}

	}

	/** What tells the work to end. */
	enum Ending {

		NOTHING, INTERRUPT, LIFECYCLE_STOP, DESTROY_METHOD, JVM_HOOK

	}

	/** What the user has set the executor to do at its end. */
	enum Policy {

		NONE, AWAIT, AWAIT_A_PERIOD, CANCEL, INTERRUPT

	}

	/** The trigger. */
	enum Way {

		SIGTERM, ENDPOINT, EXIT, FAILED_START

	}

}
