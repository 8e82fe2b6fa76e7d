package dev.atexit.internal.jvm;

import java.lang.reflect.InvocationTargetException;
import java.util.Deque;
import java.util.EnumSet;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.concurrent.ConcurrentLinkedDeque;
import java.util.regex.Pattern;

import dev.atexit.ExitCodes;
import dev.atexit.internal.exit.Aborter;
import dev.atexit.internal.exit.ExitEngine;
import dev.atexit.internal.exit.Host;
import dev.atexit.internal.exit.Status;
import dev.atexit.internal.exit.ThreadStack;
import dev.atexit.internal.exit.Threads;
import dev.atexit.internal.exit.Trigger;
import dev.atexit.internal.hooks.Causes;
import org.jspecify.annotations.Nullable;

/** Connects one application to the JVM, as far as its {@link Tenancy} allows. */
public final class JvmHost implements Host {

	private static final int MIN_BALLAST = 1 << 20;

	/** Netty's thread lingers for a second, and Boot's hook waits for the exit. */
	private static final Pattern NO_LEAK = Pattern.compile("globalEventExecutor-.*");

	/** So that code which retries a failing start keeps only its last attempt alive. */
	private static final ThreadLocal<UncaughtFilter> FAILED_START = new ThreadLocal<>();

	private final Tenancy tenancy;

	private final Deque<Runnable> undo = new ConcurrentLinkedDeque<>();

	private @Nullable ExitEngine engine;

	private volatile @Nullable Throwable mainFailure;

	private volatile boolean exiting;

	public JvmHost(Tenancy tenancy) {
		this.tenancy = tenancy;
	}

	/**
	 * Starts listening for the triggers. Called on the thread that starts the
	 * application.
	 */
	public void attach(ExitEngine engine, AbortOnUncaught abortOn) {
		this.engine = engine;
		if (this.tenancy == Tenancy.MAVEN_GUEST) {
			watchThreads(Objects.requireNonNull(Thread.currentThread().getThreadGroup()));
		}
		if (!isOurs() || JvmThreads.isShuttingDown()) {
			return;
		}
		Thread hook = Threads.create("atexit-jvm-hook", false, this::joinShutdown);
		Runtime.getRuntime().addShutdownHook(hook);
		onRelease(() -> Runtime.getRuntime().removeShutdownHook(hook));
		Optional<Trigger> underWay = SharedProcess.INSTANCE.join(engine);
		onRelease(() -> SharedProcess.INSTANCE.leave(engine));
		abortOn(abortOn);
		if (this.tenancy == Tenancy.OWNER) {
			JvmThreads.named("main").ifPresent((main) -> onRelease(UncaughtFilter.on(main, (thread, failure, next) -> {
				this.mainFailure = failure;
				return false;
			})::remove));
			watchThreads(JvmThreads.rootGroup());
		}
		underWay.ifPresent(engine::trigger);
	}

	private void watchThreads(ThreadGroup group) {
		onRelease(new LastThreadWatcher(group, () -> {
			Throwable failure = this.mainFailure;
			engine().trigger((failure != null) ? Trigger.failed("main threw " + failure, ExitCodes.FAILURE, true)
					: Trigger.completed());
		})::stop);
	}

	private void abortOn(AbortOnUncaught abortOn) {
		// G1 hands out whole regions, each about 1/2048 of the heap and at most 32 MB.
		long regions = Math.min(Runtime.getRuntime().maxMemory() / 1024, 32L * MIN_BALLAST);
		Aborter aborter = engine().aborter();
		aborter.setAside((abortOn != AbortOnUncaught.NONE) ? (int) Math.max(2L * MIN_BALLAST, regions) : MIN_BALLAST);
		if (abortOn != AbortOnUncaught.NONE) {
			onRelease(UncaughtFilter.onAllThreads((thread, failure, next) -> {
				if (abortOn.covers(failure)) {
					aborter.abortOnUncaught(thread, failure, next);
				}
				return false;
			})::remove);
		}
	}

	/** Makes the JVM's shutdown a trigger, and holds it up until the exit is reported. */
	public void joinShutdown() {
		if (!this.exiting && SharedProcess.INSTANCE.earlyShutdown() == null) {
			engine().trigger(Trigger.systemExit(JvmThreads.shutdownCaller()));
		}
		engine().awaitEnd();
	}

	/**
	 * Ends the process if, and only if, the failure of a start goes on to end this
	 * thread.
	 */
	public void exitIfUncaught(Throwable startFailure, Trigger trigger) {
		if (this.tenancy != Tenancy.OWNER) {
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
			engine().trigger(trigger);
			return true;
		}));
	}

	/** Adds to what {@link #release} undoes. */
	public void onRelease(Runnable step) {
		this.undo.push(step);
	}

	@Override
	public void release() {
		for (Runnable step = this.undo.poll(); step != null; step = this.undo.poll()) {
			try {
				step.run();
			}
			catch (IllegalStateException ex) {
				// The JVM has begun to shut down, so nothing needs undoing.
			}
		}
	}

	@Override
	public boolean isOurs() {
		return this.tenancy.ownsProcess();
	}

	@Override
	public boolean isInSystemExit(Thread thread) {
		return JvmThreads.isInSystemExit(thread);
	}

	@Override
	public void announce(Trigger trigger) {
		SharedProcess.INSTANCE.announce(engine(), trigger);
	}

	@Override
	public void awaitMain(long until) {
		JvmThreads.named("main")
			.ifPresent((main) -> Threads.await(
					() -> !EnumSet.of(Thread.State.RUNNABLE, Thread.State.BLOCKED).contains(main.getState()), until));
	}

	@Override
	public boolean exit(Trigger trigger, Status status) {
		this.exiting = true;
		return SharedProcess.INSTANCE.exit(engine(), trigger, status);
	}

	@Override
	public void awaitOthers() {
		SharedProcess.INSTANCE.awaitOthers(engine());
	}

	@Override
	public void freezeAll() {
		if (isOurs()) {
			engine().freeze();
			SharedProcess.INSTANCE.owners().forEach(ExitEngine::freeze);
		}
	}

	@Override
	public void halt(int status) {
		if (isOurs()) {
			Runtime.getRuntime().halt(status);
		}
	}

	@Override
	public void expectUnwinding(Thread caller) {
		if (isOurs()) {
			UncaughtFilter.on(caller, (thread, failure, next) -> Causes.isExitRequest(failure));
		}
	}

	@Override
	public List<Thread> leftoverThreads() {
		EarlyShutdown early = SharedProcess.INSTANCE.earlyShutdown();
		List<Thread> hooks = (early != null) ? early.hooks() : null;
		if (hooks == null && JvmThreads.isShuttingDown()) {
			return List.of(); // Shutdown hooks are running, and look no different.
		}
		return JvmThreads.keepingAlive(JvmThreads.rootGroup())
			.stream()
			.filter((thread) -> !Threads.isOwn(thread) && !NO_LEAK.matcher(thread.getName()).matches()
					&& (hooks == null || !hooks.contains(thread)) && !JvmThreads.isInSystemExit(thread))
			.toList();
	}

	@Override
	public boolean isIdle(Thread thread) {
		return JvmThreads.isIdle(thread);
	}

	@Override
	public boolean isShuttingDown() {
		return JvmThreads.isShuttingDown();
	}

	@Override
	public boolean livesByItsThreads() {
		return this.tenancy == Tenancy.OWNER && SharedProcess.INSTANCE.owners().isEmpty();
	}

	public boolean lacksSignals() {
		return isOurs() && !SharedProcess.INSTANCE.hasSignals();
	}

	@Override
	public void startJvmHooks(int status, boolean urgent) {
		SharedProcess.INSTANCE.startJvmHooks(engine(), status, urgent);
	}

	@Override
	public @Nullable List<Thread> startedJvmHooks() {
		EarlyShutdown early = SharedProcess.INSTANCE.earlyShutdown();
		List<Thread> hooks = (early != null) ? early.hooks() : null;
		return (hooks != null)
				? hooks.stream().filter((hook) -> !hook.getName().equals("SpringApplicationShutdownHook")).toList()
				: null;
	}

	@Override
	public List<ThreadStack> shutdownBlockers() {
		return JvmThreads.shutdownBlockers();
	}

	private ExitEngine engine() {
		return Objects.requireNonNull(this.engine);
	}

}
