package dev.atexit.process.comparison;

import java.io.Serializable;
import java.util.List;
import java.util.Locale;

/**
 * One kind of work in a {@link Scenario}, and the code that ends it.
 *
 * @param name what the names of its units begin with
 * @param early whether it begins during the start, or over a second after it
 * @param joins whether the code that ends it also waits for it
 * @param annotated whether it is an {@code @Async} or a {@code @Scheduled} method
 * @param sameBean whether the shutdown code is in the bean that does the work
 */
record ScenarioWork(String name, Place place, Shape shape, Ending ending, Policy policy, boolean early, boolean joins,
		boolean annotated, boolean sameBean) implements Serializable {

	/** Tells whether it keeps one task of a Spring executor busy until it is told. */
	boolean isEndlessTask() {
		return this.shape == Shape.FED_BY_A_TASK || (this.shape.isEndless() && this.place.runsSpringTasks());
	}

	boolean isEndlessKnownWork() {
		return this.shape.isEndless() && this.place.runsKnownWork();
	}

	boolean hasASchedule() {
		return this.shape == Shape.PERIODIC && this.place.isAScheduler();
	}

	@Override
	public String toString() {
		return (this.name + "=" + this.place + "/" + this.shape + "/ending:" + this.ending + "/policy:" + this.policy
				+ (this.early ? "/early" : "/later") + (this.joins ? "/joins" : "")
				+ (this.annotated ? "/annotated" : "") + (this.sameBean ? "/same-bean" : "/other-bean"))
			.toLowerCase(Locale.ROOT);
	}

	/** Where the work runs. */
	enum Place {

		POOL, SIMPLE, SCHEDULER, VIRTUAL, VIRTUAL_SCHEDULER, QUARTZ, BATCH, JMS, REQUEST, JDK_POOL, JDK_SCHEDULER,
		WRAPPED_POOL, THREAD_PER_TASK, PRIVATE_POOL, COMMON_POOL, REACTOR, THREAD, DAEMON;

		boolean runsSpringTasks() {
			return compareTo(QUARTZ) < 0;
		}

		/** These take work only once the context has been refreshed. */
		boolean runsKnownWork() {
			return compareTo(QUARTZ) >= 0 && compareTo(REQUEST) <= 0;
		}

		boolean isAnotherExecutorBean() {
			return compareTo(JDK_POOL) >= 0 && compareTo(THREAD_PER_TASK) <= 0;
		}

		boolean runsBackgroundThreads() {
			return compareTo(PRIVATE_POOL) >= 0;
		}

		boolean isAScheduler() {
			return this == SCHEDULER || this == VIRTUAL_SCHEDULER || this == JDK_SCHEDULER;
		}

		boolean needsVirtualThreads() {
			return this == VIRTUAL || this == VIRTUAL_SCHEDULER;
		}

		boolean needsBootsPools() {
			return this == POOL || this == SCHEDULER || this == BATCH;
		}

		List<Policy> policies() {
			return switch (this) {
				case POOL, SCHEDULER, BATCH, WRAPPED_POOL -> List.of(Policy.NONE, Policy.NONE, Policy.AWAIT,
						Policy.AWAIT, Policy.SHORT_PERIOD, Policy.LONG_PERIOD);
				case SIMPLE, VIRTUAL, VIRTUAL_SCHEDULER, JMS -> List.of(Policy.NONE, Policy.NONE, Policy.NONE,
						Policy.SHORT_PERIOD, Policy.LONG_PERIOD, Policy.CANCEL);
				case QUARTZ -> List.of(Policy.NONE, Policy.AWAIT, Policy.INTERRUPT);
				case JDK_POOL, JDK_SCHEDULER, PRIVATE_POOL ->
					List.of(Policy.NONE, Policy.SHORT_PERIOD, Policy.INTERRUPT);
				default -> List.of(Policy.NONE);
			};
		}

	}

	/** What the work looks like. */
	enum Shape {

		SHORT(1500), LONG(9000), QUEUED(3000), BACKLOG(8400), CHAIN(2100), WAITS_FOR_OTHER_WORK(3000), PERIODIC(1000),
		RESUBMITTING(0), FED_BY_A_THREAD(0), FED_BY_A_TASK(0), QUEUE_LOOP(0), SLEEPING_LOOP(0);

		/**
		 * The milliseconds after the trigger by which the units that it had by then have
		 * ended, if nothing disturbs them.
		 */
		final int length;

		Shape(int length) {
			this.length = length;
		}

		boolean endsByItself() {
			return compareTo(PERIODIC) < 0;
		}

		boolean isAQueue() {
			return this == QUEUED || this == BACKLOG;
		}

		boolean hasASender() {
			return this == FED_BY_A_THREAD || this == FED_BY_A_TASK;
		}

		boolean isEndless() {
			return this == QUEUE_LOOP || this == SLEEPING_LOOP;
		}

		boolean fillsAPool() {
			return isAQueue() || this == WAITS_FOR_OTHER_WORK;
		}

	}

	/** What tells the work to end. */
	enum Ending {

		NOTHING, JVM_HOOK,

		/** A lifecycle stop in the default phase, which comes before the executors'. */
		FIRST_STOP,

		/** A stop in phase 0, after the executors' unless its bean injects them. */
		LATE_STOP,

		PRE_DESTROY,

		/** A {@code @PreDestroy} method that also interrupts the work's threads. */
		INTERRUPT,

		/** The close of a socket bean, which a {@code @PreDestroy} method waits for. */
		SOCKET;

		boolean isShutdownCode() {
			return this != NOTHING && this != JVM_HOOK && this != SOCKET;
		}

		boolean isAStop() {
			return this == FIRST_STOP || this == LATE_STOP;
		}

	}

	/** What the user has set the executor to do at its end. */
	enum Policy {

		NONE(0), AWAIT(0), SHORT_PERIOD(4000), LONG_PERIOD(20_000), CANCEL(0), INTERRUPT(0);

		/** The milliseconds for which the executor's destruction waits for its tasks. */
		final int period;

		Policy(int period) {
			this.period = period;
		}

		boolean awaits() {
			return this == AWAIT || this.period > 0;
		}

	}

}
