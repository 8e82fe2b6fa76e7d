package dev.atexit.internal.context;

import java.time.Duration;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.BooleanSupplier;
import java.util.function.Consumer;

import dev.atexit.internal.exit.ExitSettings;
import dev.atexit.internal.exit.SpringClose;
import dev.atexit.internal.support.Nanos;
import dev.atexit.internal.support.Threads;
import dev.atexit.internal.support.Waits;
import dev.atexit.internal.work.WorkInFlight;
import dev.atexit.internal.work.WorkItem;
import dev.atexit.simulation.SimulatedMachine;
import dev.atexit.simulation.SimulatedMachine.Action;
import org.jspecify.annotations.Nullable;

/**
 * Stands in for Spring's close and for {@link ContextClose}. It tells the real
 * {@link BeanCalls} of each stop and destruction, as the lifecycle processor and the
 * post-processor do.
 */
public final class SimulatedClose implements SpringClose {

	private final SimulatedMachine machine;

	private final BeanCalls calls;

	private final WorkInFlight inFlight;

	private final ExitSettings settings;

	/** Each stop has a phase of its own, and is over when its condition holds. */
	private final Map<String, BooleanSupplier> stops = new LinkedHashMap<>();

	private final Set<String> stopped = new HashSet<>();

	private final Map<String, Action> destroyMethods = new LinkedHashMap<>();

	private Stage allowed = Stage.BEGUN;

	private @Nullable Stage reached;

	private @Nullable Thread closer;

	private @Nullable Work work;

	public SimulatedClose(SimulatedMachine machine, BeanCalls calls, WorkInFlight inFlight, ExitSettings settings) {
		this.machine = machine;
		this.calls = calls;
		this.inFlight = inFlight;
		this.settings = settings;
	}

	public void addStop(String bean, BooleanSupplier isOver) {
		this.stops.put(bean, isOver);
	}

	public void addDestroyMethod(String bean, Action method) {
		this.destroyMethods.put(bean, method);
	}

	public boolean hasStopped(String bean) {
		return this.stopped.contains(bean);
	}

	/** Closes the context on the caller's thread, which is a trigger. */
	public void closeAfter(Runnable trigger) {
		this.closer = Thread.currentThread();
		trigger.run();
		close();
	}

	private void close() {
		this.inFlight.markWaitingForTheExit(Thread.currentThread());
		pauseAfter(Stage.BEGUN);
		this.stops.forEach(this::stop);
		pauseAfter(Stage.DRAINED);
		destroy();
		pauseAfter(Stage.DESTROYED);
		this.work = null;
		this.reached = Stage.CLOSED;
	}

	private void stop(String bean, BooleanSupplier isOver) {
		AtomicBoolean calledBack = new AtomicBoolean();
		Duration timeout = this.calls.timeoutOfPhase(this.settings.springsTimeout(), this.settings.springsSetting(),
				Waits.SHORT_WAIT);
		this.stopped.add(bean);
		BeanCall call = this.calls.beginStop(bean, () -> calledBack.set(true));
		call.returned();
		try {
			if (this.machine.await(() -> calledBack.get() || isOver.getAsBoolean(), timeout.toMillis())) {
				call.stopped();
			}
			else {
				this.calls.phaseTimedOut();
			}
		}
		catch (InterruptedException ex) {
			Thread.currentThread().interrupt();
		}
	}

	private void destroy() {
		this.destroyMethods.forEach((bean, method) -> {
			this.calls.beginDestruction(bean);
			method.runQuietly();
		});
		this.calls.endDestruction();
	}

	private void pauseAfter(Stage stage) {
		this.reached = stage;
		this.work = null;
		Thread.interrupted();
		this.machine.awaitUninterruptibly(() -> this.allowed.compareTo(stage) > 0, Long.MAX_VALUE);
		this.work = new Work(Thread.currentThread(), stage.next(), Nanos.now());
	}

	@Override
	public void proceedTo(Stage stage) {
		this.allowed = stage;
		if (this.closer == null) {
			this.closer = Threads.startDaemon("atexit-close", this::close);
		}
	}

	@Override
	public boolean hasReached(Stage stage) {
		return this.reached != null && this.reached.compareTo(stage) >= 0;
	}

	@Override
	public boolean await(Stage stage, long until) {
		BooleanSupplier reached = () -> hasReached(stage);
		return Threads.await(until, reached, (nanos) -> this.machine.park(nanos, reached, (left) -> Thread.yield()));
	}

	@Override
	public @Nullable Work work() {
		return this.work;
	}

	@Override
	public List<WorkItem> awaited() {
		Work current = this.work;
		List<WorkItem> items = (current != null) ? this.calls.awaited() : List.of();
		return (current != null && items.isEmpty()) ? List.of(new WorkItem("", current.thread())) : items;
	}

	@Override
	public void ifStillAt(Work work, Consumer<Thread> interrupt) {
		if (work.equals(this.work)) {
			interrupt.accept(work.thread());
		}
	}

	@Override
	public boolean isCalledByOtherCode() {
		return this.closer != null && !Threads.isOwn(this.closer);
	}

}
