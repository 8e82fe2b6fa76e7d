package dev.atexit.internal.jvm;

import java.lang.reflect.InvocationTargetException;
import java.util.Objects;
import java.util.Optional;
import java.util.concurrent.atomic.AtomicReference;

import dev.atexit.ExitRequestedException;
import dev.atexit.internal.abort.Aborter;
import dev.atexit.internal.exit.ExitCoordinator;
import dev.atexit.internal.outcome.Trigger;
import dev.atexit.internal.support.Causes;
import dev.atexit.internal.support.JdkInternals;
import dev.atexit.internal.support.JvmThreads;
import dev.atexit.internal.support.Threads;

/**
 * Turns these events in the JVM into triggers of the exit: signals, {@code System.exit},
 * the end of the last thread, and uncaught throwables.
 */
public record JvmTriggers(JvmProcess process, ExitCoordinator coordinator, Aborter aborter) {

	private static final int MEGABYTE = 1 << 20;

	/**
	 * The handler for this thread's last failed start. The next failure replaces it, so
	 * that code which retries a failing start keeps only its last attempt in memory.
	 */
	private static final ThreadLocal<UncaughtFilter> FAILED_START = new ThreadLocal<>();

	/**
	 * Starts listening. Called on the thread that starts the application.
	 * @param mainCanFailIt whether an exception from {@code main} also fails an exit that
	 * something else begins
	 */
	public void install(AbortOnUncaught abortOn, boolean mainCanFailIt) {
		if (this.process.ownership == Ownership.MAVEN_GUEST) {
			watchThreads(Objects.requireNonNull(Thread.currentThread().getThreadGroup()), new AtomicReference<>());
		}
		if (!this.process.isOwned() || JvmThreads.isShuttingDown()) {
			return;
		}
		Thread hook = Threads.create("atexit-jvm-hook", this::joinShutdown);
		Runtime.getRuntime().addShutdownHook(hook);
		this.process.onRelease(() -> Runtime.getRuntime().removeShutdownHook(hook));
		Optional<Trigger> underWay = SharedProcess.INSTANCE.join(this);
		this.process.onRelease(() -> SharedProcess.INSTANCE.leave(this.process));
		abortOn(abortOn);
		if (this.process.ownership == Ownership.OWNER) {
			AtomicReference<Throwable> mainFailure = new AtomicReference<>();
			this.process.onRelease(UncaughtFilter.on(Thread.currentThread(), (thread, failure, next) -> {
				mainFailure.set(failure);
				if (mainCanFailIt && !Causes.has(failure, ExitRequestedException.class)) {
					this.coordinator.table().mainThrew(Trigger.mainThrew(failure));
				}
				return false;
			})::remove);
			watchThreads(Threads.rootGroup(), mainFailure);
		}
		underWay.ifPresent(this.coordinator::trigger);
	}

	private void watchThreads(ThreadGroup group, AtomicReference<Throwable> mainFailure) {
		this.process.onRelease(new LastThreadWatcher(group, () -> {
			Throwable failure = mainFailure.get();
			this.coordinator.trigger((failure != null) ? Trigger.mainThrew(failure) : Trigger.completed());
		})::stop);
	}

	private void abortOn(AbortOnUncaught abortOn) {
		// G1 hands out whole regions, each about 1/2048 of the heap and at most 32 MB.
		long regions = Math.min(Runtime.getRuntime().maxMemory() / 1024, 32L * MEGABYTE);
		this.aborter.setAside((abortOn != AbortOnUncaught.NONE) ? (int) Math.max(2L * MEGABYTE, regions) : MEGABYTE);
		if (abortOn != AbortOnUncaught.NONE) {
			this.process.onRelease(UncaughtFilter.onAllThreads((thread, failure, next) -> {
				if (abortOn.covers(failure)) {
					this.aborter.abortOnUncaught(thread, failure, next);
				}
				return false;
			})::remove);
		}
	}

	/** Makes the JVM's shutdown a trigger, and holds it up until the exit is reported. */
	public void joinShutdown() {
		try {
			if (!SharedProcess.INSTANCE.isCallingExit()) {
				this.coordinator.trigger(Trigger.systemExit(JdkInternals.shutdownCaller()));
			}
			this.coordinator.awaitEnd();
		}
		catch (RuntimeException | Error ex) {
			this.coordinator.breakDown(ex, null);
		}
	}

	/** Ends the process if, and only if, a failed start goes on to end this thread. */
	public void exitIfUncaught(Throwable startFailure, Trigger trigger) {
		if (this.process.ownership != Ownership.OWNER) {
			return;
		}
		Optional.ofNullable(FAILED_START.get()).ifPresent(UncaughtFilter::remove);
		FAILED_START.set(UncaughtFilter.on(Thread.currentThread(), (thread, failure, next) -> {
			if (Causes.of(failure).noneMatch((cause) -> cause == startFailure)) {
				return false;
			}
			// Boot has logged the failure, but not what the caller has wrapped it in.
			if (Causes.of(failure)
				.takeWhile((cause) -> cause != startFailure)
				.anyMatch((wrapper) -> !(wrapper instanceof InvocationTargetException))) {
				UncaughtFilter.print(thread, failure);
			}
			// Boot's handler is passed over: it would call System.exit with no deadline.
			this.coordinator.trigger(trigger);
			return true;
		}));
	}

}
