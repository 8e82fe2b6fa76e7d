package dev.atexit.internal.hooks;

import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.Queue;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Predicate;

import dev.atexit.ExitPhase;
import dev.atexit.internal.hooks.HookResult.Outcome;
import dev.atexit.internal.support.Mutex;
import dev.atexit.internal.support.Nanos;
import dev.atexit.internal.support.Polling;
import dev.atexit.internal.support.Threads;
import org.jspecify.annotations.Nullable;

/**
 * One run of hooks: an exit, the closing of a scope, or an unload. A hook thread takes a
 * hook under the lock, calls it outside, and repeats. The thread that asked for the run
 * only watches: it leaves a stuck thread behind, and starts another.
 */
public final class HookRun {

	/** Keeps a flood of failures from spending the deadline on logging. */
	private static final int MAX_ANNOUNCED = 100;

	private final HookRegistry registry;

	private final Mutex lock;

	private final RunReason reason;

	final Predicate<Registration> includes;

	/** The scope that this run closes. */
	final @Nullable Scope scope;

	private final List<HookCall> running = new ArrayList<>();

	private final List<HookResult> results = new ArrayList<>();

	private final Queue<HookResult> unannounced = new ArrayDeque<>();

	private @Nullable RunQueue queue;

	private ExitPhase phase = ExitPhase.BEFORE_DRAIN;

	/** The threads that are on their way to take their first hook. */
	private final AtomicInteger startingThreads = new AtomicInteger();

	private int failures;

	/** How many hooks this run's hooks have registered. */
	private int nested;

	HookRun(HookRegistry registry, RunReason reason, @Nullable Scope scope, Predicate<Registration> includes) {
		this.registry = registry;
		this.lock = registry.lock;
		this.reason = reason;
		this.scope = scope;
		this.includes = includes;
	}

	/** Runs the hooks that are due in a phase. An interrupt does not cut it short. */
	public void run(ExitPhase phase) {
		boolean interrupted = false;
		try (Mutex held = this.lock.acquire()) {
			this.phase = phase;
			this.queue = plan();
		}
		while (true) {
			announceFailures();
			int wanted;
			try (Mutex held = this.lock.acquire()) {
				leaveStuckHooks();
				if (this.running.isEmpty() && next(Nanos.now()) == null && this.unannounced.isEmpty()) {
					this.queue = null;
					if (phase == ExitPhase.AFTER_CLOSE) {
						this.registry.lastPhaseEnded(this);
					}
					break;
				}
				wanted = threadsWanted();
				this.startingThreads.addAndGet(wanted);
				try {
					if (wanted == 0 && this.unannounced.isEmpty()) {
						this.lock.awaitSignal();
					}
				}
				catch (InterruptedException ex) {
					interrupted = true;
				}
			}
			startThreads(wanted);
		}
		if (interrupted) {
			Thread.currentThread().interrupt();
		}
	}

	void work() {
		Mutex held;
		try {
			held = this.lock.acquire();
		}
		finally {
			this.startingThreads.decrementAndGet(); // Also on a full heap.
		}
		HookCall call;
		try (held) {
			call = endAndTake(null, null);
		}
		while (call != null) {
			// Undo what the previous hook may have done to this thread.
			Thread.interrupted();
			call.thread.setContextClassLoader(this.registry.classLoader);
			call = endAndTake(call, call.invoke());
		}

	}

	private @Nullable HookCall endAndTake(@Nullable HookCall previous, @Nullable Throwable failure) {
		try (Mutex held = this.lock.acquire()) {
			long now = Nanos.now();
			if (previous != null) {
				if (previous.registration.hasEnded()) {
					return null; // This thread was left behind.
				}
				end(previous, (failure != null) ? Outcome.FAILED : Outcome.OK, failure, now);
			}

			Registration next = next(now);
			if (next == null) {
				this.lock.signalAll();
				return null;
			}
			HookCall call = new HookCall(next, this.reason, now);
			this.running.add(call);
			Objects.requireNonNull(this.queue).take(next);
			this.registry.pending.remove(next, Registration.State.RUNNING);
			if (next.options.isConcurrent() && threadsWanted() > 0) {
				this.lock.signalAll();
			}
			return call;
		}
	}

	private @Nullable Registration next(long now) {
		return (this.queue != null && this.registry.mayStartHooks(now)) ? this.queue.next(this.running, this.includes)
				: null;
	}

	private int threadsWanted() {
		Registration next = (this.startingThreads.get() == 0) ? next(Nanos.now()) : null;
		int room = this.registry.settings.maxConcurrency() - this.running.size();
		return (next != null && room > 0) ? Objects.requireNonNull(this.queue).countNeighbours(next, room) : 0;
	}

	/** Outside the lock, so that each can take its hook while the next one starts. */
	private void startThreads(int count) {
		for (int left = count; left > 0; left--) {
			try {
				this.registry.threads.start(this);
			}
			catch (OutOfMemoryError | RejectedExecutionException ex) {
				// No thread can be started; a busy thread can take the hook later.
				try (Mutex held = this.lock.acquire()) {
					if (this.startingThreads.addAndGet(-left) == 0 && this.running.isEmpty()
							&& next(Nanos.now()) != null) {
						throw ex;
					}
				}
				Polling.letThreadsWakeUp();
				return;
			}
		}
	}

	private void leaveStuckHooks() {
		long now = Nanos.now();
		for (HookCall call : List.copyOf(this.running)) {
			if (Threads.isInSystemExit(call.thread)) {
				end(call, Outcome.CALLED_EXIT, call.stack(), Nanos.now());
			}
			else if (now >= call.expiry()) {
				end(call, Outcome.TIMED_OUT, call.stack(), Nanos.now());
				call.thread.interrupt();
			}
		}
	}

	/** Counts the calling hook as done, if it is one of this registry's. */
	void countCallingHookAsDone(HookRegistry registry) {
		try (Mutex held = this.lock.acquire()) {
			this.running.stream()
				.filter((call) -> registry == this.registry && call.thread == Thread.currentThread())
				.findAny()
				.ifPresent((call) -> end(call, Outcome.OK, null, Nanos.now()));
		}
	}

	boolean isRunningHookOf(Scope scope) {
		return this.running.stream().anyMatch((call) -> call.registration.scope == scope);
	}

	private void end(HookCall call, Outcome outcome, @Nullable Throwable failure, long now) {
		Registration hook = call.registration;
		HookResult result = new HookResult(hook.name, this.phase, outcome, call.start, now - call.start, failure);
		hook.become(Registration.State.ENDED);
		this.running.remove(call);
		this.registry.tellRuns(hook, HookRun::ended);
		this.results.add(result);
		if (!result.isOk() && this.failures++ < MAX_ANNOUNCED) {
			this.unannounced.add(result);
		}
	}

	private void announceFailures() {
		List<HookResult> news;
		try (Mutex held = this.lock.acquire()) {
			news = List.copyOf(this.unannounced);
			this.unannounced.clear();
		}
		news.forEach(this.registry.listener::hookFailed);
	}

	private RunQueue plan() {
		return new RunQueue(this.registry.pending.select(this.scope, this::isDue), this.registry.pending.graph,
				this.running);
	}

	private boolean isDue(Registration hook) {
		return hook.isDueIn(this.phase) && this.includes.test(hook);
	}

	/** Takes on a hook that was registered during this run, if it belongs here. */
	void offer(Registration hook) {
		if (this.queue != null && isDue(hook)) {
			this.queue.insert(hook, this.running);
		}
	}

	/** Releases the hooks that wait for one that has ended. */
	void ended(Registration hook) {
		if (this.queue != null) {
			this.queue.ended(hook);
		}
	}

	void cancelled(Registration hook) {
		if (this.queue != null && this.registry.pending.graph.hasDependencies(hook)) {
			this.queue = plan(); // It linked the beans above it to those below.
		}
		else {
			ended(hook);
		}
	}

	int nested() {
		return this.nested;
	}

	void countNested() {
		this.nested++;
	}

	/** Ends the run: refuses new hooks, and gives up on all that have not ended. */
	public void finish() {
		try (Mutex held = this.lock.acquire()) {
			this.registry.stop();
			List.copyOf(this.running).forEach((call) -> end(call, Outcome.TIMED_OUT, null, Nanos.now()));
			long now = Nanos.now();
			for (Registration hook : this.registry.pending.inRunOrder()) {
				this.registry.pending.remove(hook, Registration.State.ENDED);
				this.results.add(new HookResult(hook.name, hook.phase(), Outcome.SKIPPED, now, 0, null));
				this.failures++;
			}

		}
	}

	public List<HookResult> results() {
		try (Mutex held = this.lock.acquire()) {
			return List.copyOf(this.results);
		}
	}

	/** Returns how many hooks have failed, timed out or been skipped so far. */
	public int failures() {
		try (Mutex held = this.lock.acquire()) {
			return this.failures;
		}
	}

	/** Returns when the first of the running hooks runs out of time. */
	public long nextTimeout() {
		try (Mutex held = this.lock.acquire()) {
			return this.running.stream().mapToLong(HookCall::expiry).min().orElse(Nanos.NEVER);
		}
	}

	public List<String> runningNames() {
		try (Mutex held = this.lock.acquire()) {
			return this.running.stream().map((call) -> call.registration.name).toList();
		}
	}

}
