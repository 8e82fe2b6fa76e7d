package dev.atexit.internal.work;

import java.time.Duration;
import java.util.Collections;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import java.util.WeakHashMap;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Predicate;
import java.util.function.Supplier;

import dev.atexit.ExitGate;
import dev.atexit.ExitHold;
import dev.atexit.ExitRequestedException;
import dev.atexit.internal.hooks.HookRegistry;
import dev.atexit.internal.support.Mutex;
import dev.atexit.internal.support.Threads;
import org.jspecify.annotations.Nullable;

/**
 * The {@link ExitGate} bean. It keeps the open holds, and tells its callers whether an
 * exit has begun.
 */
public final class Gate implements ExitGate, WorkSource {

	private final Mutex lock = new Mutex();

	private final CountDownLatch exiting = new CountDownLatch(1);

	private final Set<Thread> callersDuringExit = Collections
		.synchronizedSet(Collections.newSetFromMap(new WeakHashMap<>()));

	private final Predicate<Thread> isAwaitedAnyway;

	private final AtomicLong closedDuringExit = new AtomicLong();

	private final Set<Hold> open = new LinkedHashSet<>();

	/** Null as long as holds are granted to all. */
	private @Nullable Supplier<ExitRequestedException> refusal;

	Gate(Predicate<Thread> isAwaitedAnyway) {
		this.isAwaitedAnyway = isAwaitedAnyway;
	}

	@Override
	public boolean isExiting() {
		return noteCaller(this.exiting.getCount() == 0);
	}

	@Override
	public boolean sleep(Duration time) throws InterruptedException {
		return !noteCaller(Threads.awaitInterruptibly(this.exiting, TimeUnit.NANOSECONDS.convert(time)));
	}

	@Override
	public ExitHold hold(String name) {
		HookRegistry.checkName(name);
		Hold hold = new Hold(name);
		try (Mutex held = this.lock.acquire()) {
			if (this.refusal != null && !HookRegistry.isCalledByHook() && !this.isAwaitedAnyway.test(hold.thread)
					&& this.open.stream().noneMatch((other) -> other.thread == hold.thread)) {
				noteCaller(true);
				throw this.refusal.get();
			}
			this.open.add(hold);
		}
		return hold;
	}

	private boolean noteCaller(boolean duringExit) {
		if (duringExit) {
			this.callersDuringExit.add(Thread.currentThread());
		}
		return duringExit;
	}

	/** Tells whether a thread has used the gate since the exit began. */
	public boolean wasUsedDuringExitBy(Thread thread) {
		return this.callersDuringExit.contains(thread);
	}

	@Override
	public List<WorkItem> items(WorkSnapshot snapshot) {
		return holds().stream()
			.map((hold) -> new WorkItem(hold.id(), "the hold '" + hold.name() + "'", hold.thread()))
			.toList();
	}

	@Override
	public ShutdownPolicy policy() {
		return ShutdownPolicy.of(ShutdownPolicy.Ending.ENDS_WITH_THE_EXIT);
	}

	/** Returns the open holds, the oldest first. */
	public List<WorkItem> holds() {
		try (Mutex held = this.lock.acquire()) {
			return this.open.stream().map((hold) -> new WorkItem(hold, hold.name, hold.thread)).toList();
		}
	}

	long closedDuringExit() {
		return this.closedDuringExit.get();
	}

	/** Wakes the callers of {@link #sleep}. It calls no code of the application's. */
	public void exitBegins() {
		this.exiting.countDown();
	}

	void refuseWith(Supplier<ExitRequestedException> refusal) {
		try (Mutex held = this.lock.acquire()) {
			this.refusal = refusal;
		}
	}

	private final class Hold implements ExitHold {

		private final String name;

		private final Thread thread = Thread.currentThread();

		Hold(String name) {
			this.name = name;
		}

		@Override
		public void close() {
			// What a worker submits is awaited after it has returned.
			if (noteCaller(Gate.this.exiting.getCount() == 0) && !Threads.isOwn(Thread.currentThread())) {
				Gate.this.closedDuringExit.incrementAndGet();
			}
			try (Mutex held = Gate.this.lock.acquire()) {
				Gate.this.open.remove(this);
			}
		}

	}

}
