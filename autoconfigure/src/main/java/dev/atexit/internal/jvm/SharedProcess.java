package dev.atexit.internal.jvm;

import java.time.Duration;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;

import dev.atexit.ExitCause;
import dev.atexit.ExitCodes;
import dev.atexit.internal.exit.ProcessControl;
import dev.atexit.internal.outcome.Status;
import dev.atexit.internal.outcome.Trigger;
import dev.atexit.internal.support.JvmThreads;
import dev.atexit.internal.support.Nanos;
import dev.atexit.internal.support.Polling;
import dev.atexit.internal.support.Threads;
import org.jspecify.annotations.Nullable;

/**
 * What the applications that own one process share: its signals, and its one exit code.
 * When any of them ends the process, all exit, and the last to be ready calls {@code
 * System.exit}.
 */
final class SharedProcess {

	/**
	 * Two SIGINTs within this time count as one Ctrl-C, since a wrapper such as {@code
	 * npm run} forwards the terminal's Ctrl-C a second time.
	 */
	private static final Duration SAME_CTRL_C = Duration.ofSeconds(1);

	static final SharedProcess INSTANCE = new SharedProcess();

	/**
	 * How many threads must be available before the JVM hooks are started. The starter,
	 * Boot and the JDK need five; the number of other hooks cannot be known in advance.
	 */
	private static final int THREADS_FOR_JVM_HOOKS = 12;

	private final Map<ProcessControl, JvmTriggers> owners = new LinkedHashMap<>();

	private final Set<ProcessControl> exiting = new HashSet<>();

	private final Set<ProcessControl> drained = new HashSet<>();

	private final Set<ProcessControl> ready = new HashSet<>();

	private final Set<ProcessControl> overdue = new HashSet<>();

	private @Nullable SignalHandlers signals;

	private @Nullable Trigger ending;

	private @Nullable Status status;

	private long firstSigint = Nanos.NEVER;

	private volatile @Nullable EarlyShutdown early;

	private volatile boolean callingExit;

	private volatile boolean threadEndedOnRequest;

	private SharedProcess() {
	}

	/** Returns the trigger that the newcomer has to follow, if the process is ending. */
	synchronized Optional<Trigger> join(JvmTriggers owner) {
		this.owners.put(owner.process(), owner);
		if (this.signals == null) {
			this.signals = new SignalHandlers(List.of("TERM", "INT", "HUP", "ABRT"), this::receive);
		}
		if (this.ending == null || this.ready.containsAll(this.exiting)) {
			return Optional.empty();
		}
		this.exiting.add(owner.process());
		return Optional.of(this.ending);
	}

	synchronized void leave(ProcessControl application) {
		this.owners.remove(application);
		if (this.owners.isEmpty() && this.signals != null) {
			this.signals.giveBack();
			this.signals = null;
		}
	}

	synchronized List<JvmTriggers> owners() {
		return List.copyOf(this.owners.values());
	}

	synchronized boolean lacksSignals() {
		return this.signals != null && !this.signals.areSupported();
	}

	private void receive(String signal, int number) {
		int code = ExitCodes.SIGNAL_BASE + number;
		if (signal.equals("SIGINT") && isSecondCtrlC()) {
			Runtime.getRuntime().halt(code);
		}
		List<JvmTriggers> all = owners();
		if (all.isEmpty()) {
			System.exit(code); // It came just as the last application closed.
		}
		else if (signal.equals("SIGABRT")) {
			all.get(all.size() - 1).aborter().abortOnSignal(signal, code);
		}
		else {
			all.get(all.size() - 1).coordinator().trigger(Trigger.signal(signal, number));
		}
	}

	private synchronized boolean isSecondCtrlC() {
		this.firstSigint = Math.min(this.firstSigint, Nanos.now());
		return Nanos.now() > Nanos.plus(this.firstSigint, SAME_CTRL_C);
	}

	/** Passes the first trigger that ends the process on to every other owner. */
	void announce(ProcessControl source, Trigger trigger) {
		Map<ProcessControl, JvmTriggers> others;
		synchronized (this) {
			if (this.ending != null) {
				return;
			}
			this.ending = trigger;
			this.exiting.add(source);
			this.exiting.addAll(this.owners.keySet());
			others = new LinkedHashMap<>(this.owners);
		}
		others.remove(source);
		others.values().forEach((owner) -> owner.coordinator().trigger(trigger));
	}

	synchronized boolean isLastToDrain(ProcessControl application) {
		this.drained.add(application);
		return this.drained.containsAll(this.owners.keySet());
	}

	/**
	 * Starts the JVM hooks. Returns false if too few threads can be started; the hooks
	 * then run only at the end of the exit.
	 */
	boolean startJvmHooks(int code) {
		// The JVM halts at once if it cannot start one of its hooks.
		if (!Threads.canStart(THREADS_FOR_JVM_HOOKS)) {
			return false;
		}
		EarlyShutdown shutdown = new EarlyShutdown(code);
		synchronized (this) {
			if (this.callingExit) {
				return true;
			}
			this.early = shutdown;
			this.callingExit = true;
		}
		shutdown.begin();
		return true;
	}

	/** Returns the JVM hooks that were started ahead of the end; null until they are. */
	@Nullable List<Thread> startedJvmHooks() {
		EarlyShutdown shutdown = this.early;
		return (shutdown != null) ? shutdown.hooks() : null;
	}

	/** Tells whether the JVM's shutdown is the starter's doing, and so no trigger. */
	boolean isCallingExit() {
		return this.callingExit;
	}

	/**
	 * Notes an exception that is no failure, though the launcher would take it for one.
	 */
	void threadEndedOnRequest() {
		this.threadEndedOnRequest = true;
	}

	void awaitOthers(ProcessControl application) {
		synchronized (this) {
			this.overdue.add(application);
		}
		Polling.until(this::noneIsBusy, Nanos.NEVER);
	}

	private synchronized boolean noneIsBusy() {
		return this.exiting.stream().allMatch((other) -> this.ready.contains(other) || this.overdue.contains(other));
	}

	/** The caller may be closing the context, for which Boot's JVM hook waits. */
	void exitPlainly(Throwable failure, int code) {
		this.callingExit = true;
		for (JvmTriggers owner : owners()) {
			owner.coordinator().giveWay(failure);
		}
		EarlyShutdown shutdown = this.early;
		if (shutdown != null) {
			shutdown.end(code);
		}
		if (!JvmThreads.isShuttingDown()) {
			Thread caller = new Thread(() -> {
				try {
					System.exit(code);
				}
				finally {
					Runtime.getRuntime().halt(code);
				}
			}, "atexit-shutdown");
			caller.setDaemon(false);
			caller.start();
		}
	}

	boolean exit(ProcessControl application, Trigger trigger, Status own) {
		announce(application, trigger);
		Status combined;
		synchronized (this) {
			combined = (this.status != null) ? this.status.or(own) : own;
			this.status = combined;
			this.ready.add(application);
			if (!this.ready.containsAll(this.exiting)) {
				return false;
			}
			this.callingExit = true;
		}
		Optional.ofNullable(this.early).ifPresent((shutdown) -> shutdown.end(combined.code()));
		// If the exit code is 0, the JVM is left to end by itself. The launcher then
		// still returns 1 if main threw an exception that the starter did not see.
		boolean endsByItself = trigger.cause() == ExitCause.COMPLETED && combined.code() == ExitCodes.SUCCESS
				&& !this.threadEndedOnRequest && JvmThreads.keepingAlive(Threads.rootGroup()).isEmpty();
		if (!endsByItself && !JvmThreads.isShuttingDown()) {
			System.exit(combined.code());
		}
		return true;
	}

}
