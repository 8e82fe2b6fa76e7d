package dev.atexit.internal.jvm;

import java.util.Deque;
import java.util.EnumSet;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.ConcurrentLinkedDeque;
import java.util.function.Predicate;
import java.util.stream.Stream;

import dev.atexit.ExitRequestedException;
import dev.atexit.internal.exit.ProcessControl;
import dev.atexit.internal.outcome.Status;
import dev.atexit.internal.outcome.Trigger;
import dev.atexit.internal.support.Causes;
import dev.atexit.internal.support.JdkInternals;
import dev.atexit.internal.support.JvmThreads;
import dev.atexit.internal.support.Polling;
import dev.atexit.internal.support.Text;
import dev.atexit.internal.support.ThreadStack;
import dev.atexit.internal.support.Threads;
import dev.atexit.internal.support.Waits;
import org.jspecify.annotations.Nullable;

/**
 * What one application does to the JVM, as far as its {@link Ownership} allows. Created
 * on the thread that starts the application.
 */
public final class JvmProcess implements ProcessControl {

	private static final long LAST_WORD_MILLIS = Waits.LAST_WORD_WAIT.toMillis();

	private static final UncaughtFilter.Action SILENCE = (thread, failure, next) -> {
		boolean requested = Causes.has(failure, ExitRequestedException.class);
		if (requested) {
			SharedProcess.INSTANCE.threadEndedOnRequest();
		}
		return requested;
	};

	final Ownership ownership;

	private final Thread startingThread = Thread.currentThread();

	private final Deque<Runnable> undo = new ConcurrentLinkedDeque<>();

	public JvmProcess(Ownership ownership) {
		this.ownership = ownership;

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
	public boolean isOwned() {
		return this.ownership.ownsProcess();
	}

	@Override
	public boolean isShared() {
		return SharedProcess.INSTANCE.owners().size() > 1;
	}

	public boolean lacksSignals() {
		return isOwned() && SharedProcess.INSTANCE.lacksSignals();
	}

	@Override
	public boolean endsWithItsThreads() {
		return this.ownership == Ownership.OWNER && SharedProcess.INSTANCE.owners().isEmpty();
	}

	@Override
	public boolean isShuttingDown() {
		return JvmThreads.isShuttingDown();
	}

	@Override
	public Optional<Trigger> systemExit() {
		return (isShuttingDown() && !SharedProcess.INSTANCE.isCallingExit())
				? Optional.of(Trigger.systemExit(JdkInternals.shutdownCaller())) : Optional.empty();
	}

	@Override
	public List<Thread> leftoverThreads() {
		List<Thread> hooks = SharedProcess.INSTANCE.startedJvmHooks();
		if (hooks == null && isShuttingDown()) {
			return List.of(); // Shutdown hooks are running, and look no different.
		}
		return JvmThreads.keepingAlive(Threads.rootGroup())
			.stream()
			.filter((thread) -> !Threads.isOwn(thread) && (hooks == null || !hooks.contains(thread))
					&& !Threads.isInSystemExit(thread))
			.toList();
	}

	@Override
	public boolean endsByItself(ThreadStack thread) {
		return LibraryThreads.endsByItself(thread);
	}

	@Override
	public List<Thread> shutdownBlockers() {
		Stream<Thread> suspects = Stream
			.concat(Objects.requireNonNullElse(startedJvmHooks(), List.<Thread>of()).stream(),
					JvmThreads.keepingAlive(Threads.rootGroup()).stream())
			.filter((thread) -> thread.isAlive() && !Threads.isOwn(thread) && !Threads.isInSystemExit(thread));
		return Stream
			.concat(JdkInternals.awaitedShutdownHook().filter((hook) -> !hook.getName().startsWith("atexit-")).stream(),
					suspects)
			.distinct()
			.limit(Text.MAX_LISTED)
			.toList();
	}

	@Override
	public void awaitStartingThread(Predicate<Thread> waitingForTheExit, long until, long untilIfBusy) {
		Thread main = this.startingThread;
		Polling.until(() -> !main.isAlive() || main.isDaemon() || waitingForTheExit.test(main) || isShuttingDown(),
				until);
		Set<Thread.State> busy = EnumSet.of(Thread.State.RUNNABLE, Thread.State.BLOCKED);
		Polling.until(() -> !busy.contains(main.getState()), untilIfBusy);
	}

	@Override
	public void silenceExitException(Thread caller) {
		if (isOwned() && !UncaughtFilter.isOn(caller, SILENCE)) {
			UncaughtFilter.on(caller, SILENCE);
		}
	}

	@Override
	public void announce(Trigger trigger) {
		SharedProcess.INSTANCE.announce(this, trigger);
	}

	@Override
	public boolean startJvmHooks(int status) {
		return SharedProcess.INSTANCE.startJvmHooks(status);
	}

	@Override
	public boolean startJvmHooksOnceAllAsk(int status) {
		return !SharedProcess.INSTANCE.isLastToDrain(this) || isShuttingDown() || startJvmHooks(status);
	}

	@Override
	public @Nullable List<Thread> startedJvmHooks() {
		List<Thread> hooks = SharedProcess.INSTANCE.startedJvmHooks();
		return (hooks != null) ? hooks.stream().filter(Predicate.not(LibraryThreads::isBootsShutdownHook)).toList()
				: null;
	}

	@Override
	public boolean exit(Trigger trigger, Status status) {
		return SharedProcess.INSTANCE.exit(this, trigger, status);
	}

	@Override
	public void say(String line) {
		Thread writer = new Thread(() -> System.err.println("atexit: " + line), "atexit-log");
		writer.setDaemon(true);
		try {
			writer.start();
			writer.join(LAST_WORD_MILLIS);
		}
		catch (InterruptedException ex) {
			Thread.currentThread().interrupt();
		}
	}

	@Override
	public void exitPlainly(Throwable failure, int status) {
		try {
			SharedProcess.INSTANCE.exitPlainly(failure, status);
		}
		catch (Throwable ex) {
			halt(status);
		}
	}

	@Override
	public void awaitOtherApplications() {
		SharedProcess.INSTANCE.awaitOthers(this);
	}

	@Override
	public void freezeAll() {
		if (isOwned()) {
			SharedProcess.INSTANCE.owners().forEach((owner) -> owner.coordinator().freeze());
		}
	}

	@Override
	public void halt(int status) {
		if (isOwned()) {
			Runtime.getRuntime().halt(status);
		}
	}

}
