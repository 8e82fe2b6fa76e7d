package dev.atexit.simulation;

import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.SplittableRandom;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.ThreadFactory;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.Lock;
import java.util.concurrent.locks.LockSupport;
import java.util.function.BooleanSupplier;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.stream.Collectors;

import dev.atexit.internal.support.Machine;
import dev.atexit.internal.support.Nanos;
import dev.atexit.internal.support.Polling;
import org.jspecify.annotations.Nullable;

import org.springframework.core.task.support.ExecutorServiceAdapter;

/**
 * Runs real threads one at a time, on a virtual clock. A seed decides which of them goes
 * next, and how late each wakes up, so the same seed always gives the same run.
 */
public final class SimulatedMachine extends ThreadGroup implements Machine {

	private static final long MILLISECOND = 1_000_000;

	/** It is used again, since a group stays in its parent for ever on Java 17. */
	private static final ThreadLocal<SimulatedMachine> OF_TEST_THREAD = ThreadLocal.withInitial(SimulatedMachine::new);

	private final Thread driver = Thread.currentThread();

	private final List<Turn> turns = new ArrayList<>();

	private final List<Throwable> failures = new ArrayList<>();

	private SplittableRandom random = new SplittableRandom();

	private long now;

	private long longestPoll;

	private int threadsMade;

	private boolean halted;

	/** The thread that has the machine; null while the driver has it. */
	private volatile @Nullable Turn running;

	/** The thread that has lost the processor in the middle of its code, if one has. */
	private @Nullable Turn stalled;

	private SimulatedMachine() {
		super("simulation");
	}

	/**
	 * Runs a program until it halts.
	 * @param longestPoll how far a poll may be put off while nothing happens, which
	 * spares most of the looks of a long wait
	 */
	static void run(long seed, Duration longestPoll, Consumer<SimulatedMachine> main) {
		SimulatedMachine machine = OF_TEST_THREAD.get();
		machine.random = new SplittableRandom(seed);
		machine.now = 0;
		machine.threadsMade = 0;
		machine.longestPoll = longestPoll.toNanos();
		machine.halted = false;
		machine.stalled = null;
		machine.failures.clear();
		machine.start("main", false, () -> main.accept(machine));
		machine.drive();
		if (!machine.failures.isEmpty()) {
			throw new AssertionError("A simulated thread failed", machine.failures.get(0));
		}
	}

	/** The driver steps in whenever a thread ends, so that the others find it dead. */
	private void drive() {
		while (!this.turns.isEmpty()) {
			this.running = this.halted ? this.turns.get(0) : next();
			LockSupport.unpark(this.running.thread);
			long giveUp = System.nanoTime() + TimeUnit.MINUTES.toNanos(1);
			while (this.running != null) {
				if (System.nanoTime() > giveUp) {
					OF_TEST_THREAD.remove();
					throw new AssertionError("A thread is blocked outside the machine");
				}
				LockSupport.parkNanos(TimeUnit.SECONDS.toNanos(1));
			}
			this.turns.stream()
				.filter((turn) -> turn.ended)
				.forEach((turn) -> ((Action) turn.thread::join).runQuietly());
			this.turns.removeIf((turn) -> turn.ended);
		}
	}

	private Turn next() {
		List<Turn> eligible = this.turns.stream()
			.filter((turn) -> this.stalled == null || turn == this.stalled || turn.takesNoLock)
			.toList();
		List<Turn> ready = eligible.stream().filter((turn) -> turn.isReadyAt(this.now)).toList();
		if (!ready.isEmpty()) {
			return ready.get(this.random.nextInt(ready.size()));
		}
		Turn first = Collections.min(eligible, Comparator.comparingLong((turn) -> turn.wakeAt));
		if (first.wakeAt > TimeUnit.HOURS.toNanos(1)) {
			this.failures.add(new AssertionError("The process does not end"));
			this.halted = true;
		}
		this.now = first.wakeAt;
		return first;
	}

	private void block(long wakeAt, BooleanSupplier signalled, boolean interruptible) {
		Turn turn = Objects.requireNonNull(this.running);
		if (!this.halted) {
			turn.wakeAt = wakeAt;
			turn.signalled = signalled;
			turn.interruptible = interruptible;
			Turn next = next();
			if (next != turn) {
				this.running = next;
				LockSupport.unpark(next.thread);
				awaitTurn(turn);
			}
		}
		if (this.halted) {
			throw new Halt();
		}
	}

	private void awaitTurn(Turn turn) {
		while (this.running != turn) {
			// The flag would end every park, so it is kept aside.
			if (turn.thread.isInterrupted()) {
				turn.interrupted = true;
				Thread.interrupted();
			}
			LockSupport.park();
		}
		if (turn.interrupted) {
			turn.interrupted = false;
			turn.thread.interrupt();
		}
	}

	@Override
	public long now() {
		return this.now;
	}

	@Override
	public void park(long nanos, BooleanSupplier signalled, Pause pause) throws InterruptedException {
		Turn turn = Objects.requireNonNull(this.running);
		if (turn.thread instanceof SimulatedThread) {
			somethingHappened();
		}
		boolean polls = nanos == turn.lastPause && nanos <= Polling.POLL_INTERVAL.toNanos()
				&& !(turn.thread instanceof SimulatedThread);
		turn.lastPause = nanos;
		turn.extraPause = polls ? Math.min(2 * turn.extraPause + nanos, this.longestPoll) : 0;
		long lateness = this.random.nextLong((this.random.nextInt(20) == 0) ? 10 * MILLISECOND : MILLISECOND / 5);
		block(Nanos.plus(this.now + turn.extraPause + lateness, Duration.ofNanos(nanos)), signalled, true);
		if (Thread.interrupted()) {
			throw new InterruptedException();
		}
	}

	/** Brings the polls that were put off back to their usual time. */
	public void somethingHappened() {
		for (Turn turn : this.turns) {
			if (turn.extraPause > 0) {
				turn.wakeAt = Math.min(turn.wakeAt, this.now + turn.lastPause);
				turn.extraPause = 0;
			}
		}
	}

	/**
	 * Lets the application's work move on, now and then, as if the caller had lost the
	 * processor. The caller may hold a monitor, so no other thread runs meanwhile.
	 */
	void mayStall() {
		Turn turn = Objects.requireNonNull(this.running);
		if (!turn.takesNoLock && !this.halted && this.random.nextInt(40) == 0) {
			this.stalled = turn;
			block(this.now + this.random.nextLong(3 * MILLISECOND), () -> false, false);
			this.stalled = null;
		}
	}

	/** Waits for a condition, which must be cheap and must change nothing. */
	public boolean await(BooleanSupplier condition, long millis) throws InterruptedException {
		long until = Nanos.plus(this.now, Duration.ofMillis(millis));
		while (!condition.getAsBoolean() && this.now < until) {
			park(until - this.now, condition, (nanos) -> Thread.yield());
		}
		return condition.getAsBoolean();
	}

	void sleep(long millis) throws InterruptedException {
		await(() -> false, millis);
	}

	/** Waits like code that ignores interrupts. */
	public void awaitUninterruptibly(BooleanSupplier condition, long millis) {
		somethingHappened();
		block(Nanos.plus(this.now, Duration.ofMillis(millis)), condition, false);
	}

	int pick(int bound) {
		return this.random.nextInt(bound);
	}

	/** Ends the run. Every thread unwinds at its next wait. */
	void halt() {
		this.halted = true;
		throw new Halt();
	}

	boolean hasHalted() {
		return this.halted;
	}

	/** Starts a thread of the application's. */
	public SimulatedThread start(String name, boolean takesNoLock, Action action) {
		SimulatedThread thread = create(name, takesNoLock, action::runQuietly);
		thread.start();
		return thread;
	}

	/** The caller must start it before it next waits. */
	SimulatedThread create(String name, boolean takesNoLock, Runnable task) {
		Turn turn = new Turn(task, takesNoLock);
		SimulatedThread thread = new SimulatedThread(this, name, ++this.threadsMade, turn);
		turn.enter(thread);
		return thread;
	}

	@Override
	public Thread newThread(@Nullable ThreadGroup group, String name, Runnable task) {
		Turn turn = new Turn(task, false);
		return new OwnThread(this, name, turn) {
			@Override
			public void start() {
				turn.enter(this);
				super.start();
			}

			@Override
			public StackTraceElement[] getStackTrace() {
				return new StackTraceElement[0];
			}
		};
	}

	@Override
	public ExecutorService newPool(ThreadFactory threads, long idleMillis) {
		return new ExecutorServiceAdapter((task) -> {
			Turn turn = new Turn(task, false);
			Thread thread = threads.newThread(turn);
			turn.enter(thread);
			thread.start();
		}) {
			@Override
			public void shutdown() {
				// It keeps no idle thread.
			}
		};
	}

	@Override
	public Lock newLock() {
		return new SimulatedLock(this);
	}

	@Override
	public List<Thread> virtualThreads() {
		return List.of();
	}

	@Override
	public boolean isCommonPoolIdle() {
		return true;
	}

	@Override
	public List<Thread> threads() {
		return this.turns.stream().map((turn) -> turn.thread).toList();
	}

	@Override
	public Map<Thread, StackTraceElement[]> stacks() {
		return threads().stream()
			.filter(SimulatedThread.class::isInstance)
			.collect(Collectors.toMap(Function.identity(), Thread::getStackTrace));
	}

	@Override
	public boolean isInSystemExit(Thread thread) {
		return SimulatedThread.isInSystemExit(thread);
	}

	@Override
	public void uncaughtException(Thread thread, Throwable failure) {
		this.failures.add(failure);
	}

	/** Code of the application's, which ends when it is interrupted. */
	public interface Action {

		void run() throws InterruptedException;

		default void runQuietly() {
			try {
				run();
			}
			catch (InterruptedException ex) {
				// It has ended without finishing.
			}
		}

	}

	/** One thread, and what it is waiting for. */
	private final class Turn implements Runnable {

		private final Runnable task;

		private final boolean takesNoLock;

		private Thread thread;

		private long wakeAt;

		private BooleanSupplier signalled = () -> false;

		private boolean interruptible;

		private volatile boolean interrupted;

		private long lastPause;

		private long extraPause;

		private boolean ended;

		Turn(Runnable task, boolean takesNoLock) {
			this.task = task;
			this.takesNoLock = takesNoLock;
		}

		void enter(Thread thread) {
			this.thread = thread;
			this.wakeAt = now() + SimulatedMachine.this.random.nextLong(MILLISECOND);
			SimulatedMachine.this.turns.add(this);
		}

		boolean isReadyAt(long time) {
			return this.wakeAt <= time || this.signalled.getAsBoolean()
					|| (this.interruptible && (this.thread.isInterrupted() || this.interrupted));
		}

		@Override
		public void run() {
			try {
				awaitTurn(this);
				if (!hasHalted()) {
					this.task.run();
				}
			}
			catch (RuntimeException | Error ex) {
				if (!hasHalted()) {
					uncaughtException(this.thread, ex);
				}
			}
			finally {
				somethingHappened();
				this.ended = true;
				SimulatedMachine.this.running = null;
				LockSupport.unpark(SimulatedMachine.this.driver);
			}
		}

	}

}
