package dev.atexit.simulation;

import java.time.Duration;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.Executor;

import dev.atexit.ExitHold;
import dev.atexit.internal.context.ServerStop;
import dev.atexit.internal.context.SimulatedClose;
import dev.atexit.internal.context.SpringInternals;
import dev.atexit.internal.source.tasks.PoolWork;
import dev.atexit.internal.source.tasks.TaskThreads;
import dev.atexit.internal.work.ShutdownPolicy;
import dev.atexit.internal.work.ShutdownPolicy.Ending;
import dev.atexit.internal.work.WorkInFlight;
import dev.atexit.internal.work.WorkKind;
import dev.atexit.internal.work.WorkSource;
import dev.atexit.simulation.Plan.Place;

/** Makes the stand-in for each {@link Place}, with its source of work and its bean. */
final class SimulatedPlaces {

	private final Map<Place, Executor> executors = new EnumMap<>(Place.class);

	private final SimulatedMachine machine;

	private final WorkInFlight work;

	private final SimulatedClose close;

	SimulatedPlaces(SimulatedMachine machine, WorkInFlight work, ServerStop serverStop, SimulatedClose close,
			Set<Place> places) {
		this.machine = machine;
		this.work = work;
		this.close = close;
		if (places.contains(Place.REQUEST)) {
			SimulatedServer server = new SimulatedServer(machine);
			serverStop.addServer(server);
			close.addStop(SpringInternals.WEB_SERVER_DRAIN, server::isIdle);
			close.addStop(SpringInternals.WEB_SERVER, () -> true);
			this.executors.put(Place.REQUEST, server::serve);
		}
		places.forEach((place) -> this.executors.computeIfAbsent(place, this::create));
	}

	void execute(Place place, Runnable task) {
		this.executors.get(place).execute(task);
	}

	boolean isWebServerRunning() {
		return this.executors.containsKey(Place.REQUEST) && !this.close.hasStopped(SpringInternals.WEB_SERVER);
	}

	private Executor create(Place place) {
		return switch (place) {
			case OWN_THREAD -> (task) -> this.machine.start("own", true, task::run);
			case HOLD -> (task) -> this.machine.start("holder", false, () -> {
				try (ExitHold hold = this.work.gate().hold("an item")) {
					task.run();
					SimulatedThread.does(SimulatedThread.Doing.LIBRARY_CODE);
				}
			});
			case VIRTUAL_THREADS -> {
				TaskThreads tasks = new TaskThreads(place.name());
				add(place, tasks, () -> {
				});
				yield (task) -> this.machine.start("virtual", true, tasks.track(task, WorkKind.TASK)::run);
			}
			case JDK_POOL -> {
				SimulatedPool pool = new SimulatedPool(this.machine, false);
				add(place, new PoolWork(place.name(), pool, List.of()), pool::shutdown);
				yield pool;
			}
			default -> springsPool(place);
		};
	}

	private Executor springsPool(Place place) {
		SimulatedPool pool = new SimulatedPool(this.machine, place == Place.SCHEDULER_WITH_A_PERIOD);

		PoolWork source = new PoolWork(place.name(), pool, List.of()) {
			@Override
			public ShutdownPolicy policy() {
				return new ShutdownPolicy((place == Place.DEFAULT_POOL) ? Ending.INTERRUPTS_FIRST : Ending.LEAVES,
						Duration.ofMillis(place.period), "its period", place == Place.DEFAULT_POOL);
			}
		};
		if (place == Place.DEFAULT_POOL) {
			this.close.addStop(place.name(), pool::isIdle);
			add(place, source, pool::shutdownNow);
		}
		else {
			add(place, source, () -> {
				pool.shutdown();
				this.machine.await(pool::isTerminated, place.period);
			});
		}
		return pool;
	}

	private void add(Place place, WorkSource source, SimulatedMachine.Action destroyMethod) {
		this.work.add(place.name(), WorkKind.TASK, source);
		this.close.addDestroyMethod(place.name(), destroyMethod);
	}

}
