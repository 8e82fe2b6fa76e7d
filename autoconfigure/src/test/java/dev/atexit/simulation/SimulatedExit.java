package dev.atexit.simulation;

import java.time.Duration;
import java.util.ArrayList;
import java.util.EnumSet;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.TimeUnit;
import java.util.function.Predicate;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;

import dev.atexit.ExitCause;
import dev.atexit.ExitPhase;
import dev.atexit.HookOptions;
import dev.atexit.StopSignal;
import dev.atexit.Worker;
import dev.atexit.internal.context.BeanCalls;
import dev.atexit.internal.context.Cancellation;
import dev.atexit.internal.context.ServerStop;
import dev.atexit.internal.context.SimulatedClose;
import dev.atexit.internal.exit.ContextAccess;
import dev.atexit.internal.exit.ExitCoordinator;
import dev.atexit.internal.exit.ExitParts;
import dev.atexit.internal.exit.ExitSettings;
import dev.atexit.internal.hooks.HookRegistry;
import dev.atexit.internal.hooks.HookSettings;
import dev.atexit.internal.outcome.ExitListener;
import dev.atexit.internal.outcome.ExitReport;
import dev.atexit.internal.outcome.Outputs;
import dev.atexit.internal.outcome.Timeline;
import dev.atexit.internal.outcome.Trigger;
import dev.atexit.internal.output.report.ExitLog;
import dev.atexit.internal.support.Nanos;
import dev.atexit.internal.support.ThreadStack;
import dev.atexit.internal.support.Threads;
import dev.atexit.internal.work.WorkInFlight;
import dev.atexit.internal.work.WorkKind;
import dev.atexit.internal.work.WorkSource;
import dev.atexit.internal.workers.WorkerRegistry;
import dev.atexit.simulation.Plan.Place;
import dev.atexit.simulation.Plan.Shape;
import dev.atexit.simulation.Plan.Way;
import dev.atexit.simulation.SimulatedThread.Doing;
import org.jspecify.annotations.Nullable;

import org.springframework.util.Assert;

/**
 * Plays one {@link Plan}: the real coordinator, steps, hooks, waits and ledger, around
 * stand-ins for the application, for Spring's close and for the process.
 */
final class SimulatedExit implements ExitListener {

	/** The milliseconds after the trigger at which a task fans out. */
	static final int FAN_OUT = 100;

	final Plan plan;

	final List<Unit> works = new ArrayList<>();

	final List<Unit> hooks = new ArrayList<>();

	/** Each begins with its signal. */
	final List<Unit> workers = new ArrayList<>();

	final List<Unit> items = new ArrayList<>();

	final List<Unit> fanOuts = new ArrayList<>();

	final List<Unit> tasksOfWorkers = new ArrayList<>();

	final List<Unit> tasksOfHooks = new ArrayList<>();

	final Unit destroyMethod = new Unit("the application's destroy method");

	final Unit database = new Unit("the close of the database");

	final List<Throwable> failures = new ArrayList<>();

	final List<String> warnings = new ArrayList<>();

	@Nullable ExitReport report;

	SimulatedProcess process;

	long triggeredAt = Nanos.NEVER;

	private SimulatedMachine machine;

	private SimulatedPlaces places;

	private SimulatedClose close;

	private WorkInFlight work;

	private ExitCoordinator coordinator;

	private SimulatedExit(Plan plan) {
		this.plan = plan;
	}

	/**
	 * Plays a plan to its end.
	 * @param sources further sources of work
	 */
	static SimulatedExit play(Plan plan, Duration longestPoll, WorkSource... sources) {
		SimulatedExit exit = new SimulatedExit(plan);
		SimulatedMachine.run(plan.seed(), longestPoll, (machine) -> {
			exit.assemble(machine);
			Stream.of(sources).forEach((source) -> exit.work.add("another source", WorkKind.TASK, source));
			((SimulatedMachine.Action) exit::runAndEnd).runQuietly();
		});
		return exit;
	}

	private void assemble(SimulatedMachine machine) {
		this.machine = machine;
		this.process = new SimulatedProcess(machine);
		this.work = new WorkInFlight(SimulatedThread::read, this::failed);

		ExitSettings settings = this.plan.settings().forTheExit();
		HookRegistry registry = new HookRegistry(HookSettings.DEFAULTS, this, null);
		Timeline timeline = new Timeline();
		ServerStop server = new ServerStop(this.work);
		BeanCalls calls = new BeanCalls(this.work, server, timeline);
		this.close = new SimulatedClose(machine, calls, this.work, settings);
		Cancellation cancellation = new Cancellation(this.work, this.close, calls, server);

		Set<Place> used = EnumSet.noneOf(Place.class);
		this.plan.works().forEach((work) -> used.add(work.place()));
		if (!this.plan.workers().isEmpty() || !this.plan.hooks().isEmpty()) {
			used.add(Place.VIRTUAL_THREADS);
		}
		if (this.plan.way() == Way.SYSTEM_EXIT_IN_A_TASK) {
			used.add(Place.DEFAULT_POOL);
		}
		this.close.addDestroyMethod("shop", () -> this.destroyMethod.run(this::destroy));
		this.places = new SimulatedPlaces(machine, this.work, server, this.close, used);
		this.close.addDestroyMethod("database", () -> this.database.run(() -> machine.sleep(1)));
		ExitParts parts = new ExitParts(settings, registry, this.work, this.close, cancellation, new ContextAccess() {
			@Override
			public boolean isWebServerRunning() {
				return SimulatedExit.this.places.isWebServerRunning();
			}
		}, this.process, timeline, new Outputs(List.of(), this));
		this.coordinator = parts.coordinator;
		this.plan.hooks().forEach((hook) -> register(registry, hook));
		this.plan.workers().forEach((worker) -> add(parts.workerRegistry, worker));
		parts.workerRegistry.start();
	}

	private void add(WorkerRegistry workerRegistry, Plan.Worker planned) {
		Set<String> dependencies = IntStream.range(0, this.workers.size())
			.mapToObj(String::valueOf)
			.collect(Collectors.toSet());
		Unit unit = new Unit(planned);
		this.workers.add(unit);
		workerRegistry.add(String.valueOf(dependencies.size()), new Worker() {
			@Override
			public void run(StopSignal stop) throws InterruptedException {
				stop.sleep(Duration.ofDays(1));
				unit.run(() -> {
					workOff(planned, stop);
					take(planned.length());
				});
				submit(planned.task(), SimulatedExit.this.tasksOfWorkers);
			}

			@Override
			public ExitPhase stopPhase() {
				return planned.phase();
			}
		}, dependencies, (worker, failure, wasGivenUp) -> failed("a worker", failure));
	}

	private void submit(int length, List<Unit> tasks) {
		if (length > 0) {
			execute(Place.VIRTUAL_THREADS, new Unit("a task"), tasks, () -> {
				SimulatedThread.does(Doing.JOB);
				take(length);
			});
		}
	}

	/** The unit is recorded first, so that one which never runs is judged too. */
	private void execute(Place place, Unit unit, List<Unit> units, SimulatedMachine.Action action) {
		units.add(unit);
		this.places.execute(place, ((SimulatedMachine.Action) () -> unit.run(action))::runQuietly);
	}

	/** The items come only with the signal, so the queue is never polled in vain. */
	private void workOff(Plan.Worker planned, StopSignal stop) throws InterruptedException {
		BlockingQueue<Unit> queue = new LinkedBlockingQueue<>();
		Stream.generate(() -> new Unit("an item")).limit(planned.items()).forEach(queue::add);
		this.items.addAll(queue);
		for (Unit item = stop.take(queue); item != null; item = stop.take(queue)) {
			item.run(() -> {
			});
		}
		if (planned.isFedLate()) {
			queue.add(new Unit("a late item"));
			this.items.addAll(queue);
		}
	}

	private void register(HookRegistry registry, Plan.Hook hook) {
		Unit unit = new Unit(hook);
		this.hooks.add(unit);
		registry.register("hook-" + this.hooks.size(), HookOptions.defaults().phase(hook.phase()), (exit) -> {
			submit((hook.phase() == ExitPhase.AFTER_DRAIN) ? hook.task() : 0, this.tasksOfHooks);
			unit.run(() -> take(hook.length()));
			Assert.state(!hook.fails(), "it broke");
		});
	}

	private void runAndEnd() throws InterruptedException {
		if (this.plan.way() == Way.SYSTEM_EXIT_IN_A_TASK) {
			this.places.execute(Place.DEFAULT_POOL, ((SimulatedMachine.Action) this::callSystemExit)::runQuietly);
		}
		begin((work) -> work.shape() != Shape.LAST_TASK && work.shape() != Shape.FAN_OUT);
		this.plan.works().stream().filter((work) -> work.shape() == Shape.FAN_OUT).forEach(this::fanOut);
		this.machine.sleep(this.plan.age());
		this.machine.sleep(2 + this.machine.pick(30));
		this.triggeredAt = Nanos.now();
		if (this.plan.secondTrigger() > 0) {
			this.machine.start("signal", false, () -> {
				this.machine.sleep(this.plan.secondTrigger());
				this.coordinator.trigger(Trigger.signal("SIGTERM", 15));
			});
		}
		switch (this.plan.way()) {
			case SIGTERM -> this.coordinator.trigger(Trigger.signal("SIGTERM", 15));
			case REQUEST -> this.coordinator.trigger(new Trigger(ExitCause.REQUESTED, "done", 0, true));
			case FAILURE -> this.coordinator.trigger(Trigger.failed("it broke", 1, true));
			case CLOSE -> closeTheContext();
			case SYSTEM_EXIT_IN_A_TASK -> this.coordinator.trigger(Trigger.systemExit("a task"));
		}
	}

	@SuppressWarnings("ReferenceEquality")
	private void fanOut(Plan.Work planned) {
		execute(planned.place(), new Unit("a task that fans out"), this.fanOuts, () -> {
			work(new Plan.Work(planned.place(), Shape.JOB, FAN_OUT, 1));
			try {
				begin((work) -> work == planned);
			}
			catch (RejectedExecutionException ex) {
				// The pool has been destroyed, so the job stays unfinished.
			}
		});
	}

	private void callSystemExit() throws InterruptedException {
		SimulatedThread.does(Doing.JOB);
		this.machine.await(() -> this.triggeredAt != Nanos.NEVER, Long.MAX_VALUE);
		SimulatedThread.does(Doing.SYSTEM_EXIT);
		take(Plan.HANGS);
	}

	private void closeTheContext() {
		this.close.closeAfter(() -> this.coordinator.trigger(Trigger.contextClosed()));
		if (this.plan.secondTrigger() == 0) {
			Threads.await(this.coordinator.outcome(), Nanos.NEVER);
			this.process.halt(Objects.requireNonNull(this.report).status().code());
		}
	}

	private void begin(Predicate<Plan.Work> due) {
		for (Plan.Work planned : this.plan.works()) {
			for (int i = 0; due.test(planned) && i < planned.count(); i++) {
				execute(planned.place(), new Unit(planned), this.works, () -> work(planned));
			}
		}
	}

	private void work(Plan.Work planned) throws InterruptedException {
		SimulatedThread.does(switch (planned.shape()) {
			case JOB, FAN_OUT, LAST_TASK -> Doing.JOB;
			case NAMED_LOOP -> Doing.NAMED_LOOP;
			case QUEUE_LOOP -> Doing.QUEUE_LOOP;
			default -> Doing.LOOP;
		});
		this.machine.await(switch (planned.shape()) {
			case JOB, FAN_OUT, LAST_TASK -> () -> this.triggeredAt != Nanos.NEVER;
			case LOOP_THAT_A_JVM_HOOK_ENDS -> this.process::isShuttingDown;
			case LOOP_THAT_NOTHING_ENDS -> () -> false;
			default -> () -> this.destroyMethod.runs > 0;
		}, Long.MAX_VALUE);
		take(planned.shape().isALoop() ? 1 : planned.length());
	}

	private void destroy() throws InterruptedException {
		begin((work) -> work.shape() == Shape.LAST_TASK);
		take(this.plan.destroyMethod());
	}

	private void take(int millis) throws InterruptedException {
		if (millis == Plan.HANGS) {
			this.machine.awaitUninterruptibly(() -> false, Long.MAX_VALUE);
		}
		this.machine.sleep(millis);
	}

	@Override
	public void ended(ExitReport report) {
		if (!this.machine.hasHalted()) {
			this.report = report;
		}
	}

	@Override
	public void stuck(String situation, String where, List<ThreadStack> culprits) {
		if (!this.machine.hasHalted()) {
			this.warnings.add(situation + ": " + where);
		}
	}

	@Override
	public void failed(String what, Throwable failure) {
		if (!this.machine.hasHalted()) {
			this.failures.add(failure);
		}
	}

	/** Returns the milliseconds from the trigger to a time of the machine. */
	long sinceTrigger(long time) {
		return TimeUnit.NANOSECONDS.toMillis(time - this.triggeredAt);
	}

	@Override
	public String toString() {
		return Stream
			.of(List.of(this.plan, "triggered at " + TimeUnit.NANOSECONDS.toMillis(this.triggeredAt)), this.works,
					this.fanOuts, this.workers, this.items, this.tasksOfWorkers, this.hooks, this.tasksOfHooks,
					List.of(this.destroyMethod, this.database,
							"status " + this.process.status + " after " + sinceTrigger(this.process.endedAt),
							(this.report != null) ? ExitLog.format(this.report) : "no report"))
			.flatMap(List::stream)
			.map(String::valueOf)
			.collect(Collectors.joining("\n"));
	}

}
