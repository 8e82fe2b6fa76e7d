package dev.atexit.internal.jvm;

import java.time.Duration;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Stream;

import dev.atexit.ExitCause;
import dev.atexit.ExitCodes;
import dev.atexit.internal.exit.ExitEngine;
import dev.atexit.internal.exit.Status;
import dev.atexit.internal.exit.Threads;
import dev.atexit.internal.exit.Trigger;
import dev.atexit.internal.hooks.Nanos;
import org.jspecify.annotations.Nullable;

/**
 * What the applications that own one process share: its signals, and its one status. When
 * any of them ends the process, all exit, and the last to be ready calls
 * {@code System.exit}.
 */
final class SharedProcess {

	static final SharedProcess INSTANCE = new SharedProcess();

	/**
	 * A wrapper such as {@code npm run} forwards the Ctrl-C that the terminal has sent.
	 */
	private static final Duration SAME_CTRL_C = Duration.ofSeconds(1);

	private final List<ExitEngine> owners = new ArrayList<>();

	private final Set<ExitEngine> ready = new HashSet<>();

	private final Set<ExitEngine> overdue = new HashSet<>();

	private @Nullable SignalHandlers signals;

	private @Nullable Trigger ending;

	private List<ExitEngine> exiting = List.of();

	private @Nullable Status status;

	private long firstSigint = Nanos.NEVER;

	private final Set<ExitEngine> drained = new HashSet<>();

	private volatile @Nullable EarlyShutdown early;

	private SharedProcess() {
	}

	/** Returns the trigger that the newcomer has to follow, if the process is ending. */
	synchronized Optional<Trigger> join(ExitEngine engine) {
		this.owners.add(engine);
		if (this.signals == null) {
			this.signals = new SignalHandlers(List.of("TERM", "INT", "HUP", "ABRT"), this::receive);
		}
		if (this.ending == null || this.ready.containsAll(this.exiting)) {
			return Optional.empty();
		}
		this.exiting = Stream.concat(this.exiting.stream(), Stream.of(engine)).toList();
		return Optional.of(this.ending);
	}

	synchronized List<ExitEngine> owners() {
		return List.copyOf(this.owners);
	}

	synchronized void leave(ExitEngine engine) {
		this.owners.remove(engine);
		if (this.owners.isEmpty() && this.signals != null) {
			this.signals.giveBack();
			this.signals = null;
		}
	}

	private void receive(String signal, int number) {
		int code = ExitCodes.SIGNAL_BASE + number;
		ExitEngine newest;
		synchronized (this) {
			if (signal.equals("SIGINT")) {
				if (Nanos.now() > Nanos.plus(this.firstSigint, SAME_CTRL_C)) {
					Runtime.getRuntime().halt(code);
				}
				this.firstSigint = Math.min(this.firstSigint, Nanos.now());
			}
			newest = this.owners.isEmpty() ? null : this.owners.get(this.owners.size() - 1);
		}
		if (newest == null) {
			System.exit(code); // It came just as the last application closed.
		}
		else if (signal.equals("SIGABRT")) {
			newest.aborter().abortOnSignal(signal, code);
		}
		else {
			newest.trigger(Trigger.signal(signal, number));
		}
	}

	/** Passes the first trigger that ends the process on to every other owner. */
	void announce(ExitEngine source, Trigger trigger) {
		List<ExitEngine> others;
		synchronized (this) {
			if (this.ending != null) {
				return;
			}
			this.ending = trigger;
			this.exiting = Stream.concat(Stream.of(source), this.owners.stream()).distinct().toList();
			others = this.exiting.subList(1, this.exiting.size());
		}
		others.forEach((engine) -> engine.trigger(trigger));
	}

	void startJvmHooks(ExitEngine engine, int code, boolean urgent) {
		EarlyShutdown shutdown = new EarlyShutdown(code);
		synchronized (this) {
			this.drained.add(engine);
			if (this.early != null || (!urgent && !this.drained.containsAll(this.owners))) {
				return;
			}
			this.early = shutdown;
		}
		shutdown.begin();
	}

	@Nullable EarlyShutdown earlyShutdown() {
		return this.early;
	}

	synchronized boolean hasSignals() {
		return this.signals == null || this.signals.areSupported();
	}

	void awaitOthers(ExitEngine engine) {
		synchronized (this) {
			this.overdue.add(engine);
		}
		Threads.await(this::noneIsBusy, Nanos.NEVER);
	}

	private synchronized boolean noneIsBusy() {
		return this.exiting.stream().allMatch((engine) -> this.ready.contains(engine) || this.overdue.contains(engine));
	}

	boolean exit(ExitEngine engine, Trigger trigger, Status own) {
		announce(engine, trigger);
		Status combined;
		synchronized (this) {
			combined = (this.status != null) ? this.status.or(own) : own;
			this.status = combined;
			this.ready.add(engine);
			if (!this.ready.containsAll(this.exiting)) {
				return false;
			}
		}
		// With nothing to add, the launcher's own status stands: 1 if main threw unseen.
		boolean endsByItself = trigger.cause() == ExitCause.COMPLETED && combined.code() == ExitCodes.SUCCESS
				&& JvmThreads.keepingAlive(JvmThreads.rootGroup()).isEmpty();
		Optional.ofNullable(this.early).ifPresent((shutdown) -> shutdown.end(combined.code()));
		if (!endsByItself && !JvmThreads.isShuttingDown()) {
			System.exit(combined.code());
		}
		return true;
	}

}
