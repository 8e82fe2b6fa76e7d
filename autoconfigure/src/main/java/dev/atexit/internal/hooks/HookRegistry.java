package dev.atexit.internal.hooks;

import java.util.Collections;
import java.util.HashSet;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.function.BiConsumer;
import java.util.function.Predicate;

import dev.atexit.ExitCause;
import dev.atexit.ExitCodes;
import dev.atexit.ExitHook;
import dev.atexit.ExitHookLimitException;
import dev.atexit.ExitPhase;
import dev.atexit.ExitRegistration;
import dev.atexit.ExitRegistry;
import dev.atexit.ExitScope;
import dev.atexit.HookOptions;
import dev.atexit.internal.support.Mutex;
import dev.atexit.internal.support.Nanos;
import dev.atexit.internal.support.Text;
import org.jspecify.annotations.Nullable;

/** Decides which hooks are accepted, and starts the runs that call them. */
public final class HookRegistry implements ExitRegistry {

	private static final int MAX_NAME = 200;

	private static final ExitRegistration NOTHING = () -> false;

	final Mutex lock = new Mutex();

	public final HookSettings settings;

	final HookListener listener;

	public final @Nullable ClassLoader classLoader;

	private final Scope root = new Scope(this, null);

	final PendingHooks pending = new PendingHooks(this.root);

	/** The runs of closing scopes and of unloads. */
	private final Set<HookRun> earlyRuns = new HashSet<>();

	final HookThreads threads = new HookThreads();

	private @Nullable HookRun exitRun;

	private TimeLimit timeLimit = TimeLimit.NONE;

	private State state = State.OPEN;

	private long sequence;

	private long refusals;

	private int warnAt;

	public HookRegistry(HookSettings settings, HookListener listener, @Nullable ClassLoader classLoader) {
		this.settings = settings;
		this.listener = listener;
		this.classLoader = classLoader;

		this.warnAt = settings.limit() - settings.limit() / 5;
	}

	@Override
	public ExitRegistration register(String name, HookOptions options, ExitHook hook) {
		return add(this.root, name, options, hook, List.of());
	}

	/**
	 * Registers a bean's hook, which ends before the given ones of its phase and order
	 * start.
	 */
	public ExitRegistration register(String name, HookOptions options, ExitHook hook,
			List<ExitRegistration> dependencies) {
		return add(this.root, name, options, hook,
				dependencies.stream().filter(Registration.class::isInstance).map(Registration.class::cast).toList());
	}

	@Override
	public Optional<ExitRegistration> tryRegister(String name, HookOptions options, ExitHook hook) {
		Objects.requireNonNull(hook, "'hook' must not be null");
		try {
			try (Mutex held = this.lock.acquire()) {
				// An application that leaks hooks gets here on every call, so this avoids
				// the cost of an exception.
				if (hook != ExitHook.NONE && this.pending.size() >= this.settings.limit()) {
					this.refusals++;
					return Optional.empty();
				}
			}
			return Optional.of(register(name, options, hook));
		}
		catch (IllegalStateException | IllegalArgumentException ex) {
			return Optional.empty();
		}
	}

	ExitRegistration add(Scope scope, String name, HookOptions options, ExitHook hook,
			List<Registration> dependencies) {
		checkName(name);
		Objects.requireNonNull(options, "'options' must not be null");
		if (Objects.requireNonNull(hook, "'hook' must not be null") == ExitHook.NONE) {
			return NOTHING;
		}
		HookRun caller = HookThreads.runOfCaller();
		Registration registration;
		String topNames = null;
		int size;
		try (Mutex held = this.lock.acquire()) {
			checkRoom(scope, name, caller);
			registration = new Registration(scope, name, options, hook, this.sequence++);
			this.pending.add(registration, dependencies);
			offerToRuns(registration, caller);
			size = this.pending.size();
			if (size == this.warnAt) {
				this.warnAt = -1;
				topNames = this.pending.topNames();
			}
		}
		if (topNames != null) {
			this.listener.nearlyFull(size, this.settings.maxHooks(), topNames);
		}
		return registration;
	}

	public static void checkName(String name) {
		int length = Objects.requireNonNull(name, "'name' must not be null").length();
		if (length == 0 || (length > MAX_NAME && name.codePointCount(0, length) > MAX_NAME)) {
			throw new IllegalArgumentException("A name must have 1 to %d characters, but '%.40s' has %d"
				.formatted(MAX_NAME, Text.reason(name), name.codePointCount(0, length)));
		}
	}

	private void checkRoom(Scope scope, String name, @Nullable HookRun caller) {
		if (this.state != State.OPEN) {
			throw new IllegalStateException(refuse(name, "the last phase of the exit has ended"));
		}
		if (scope.is(Scope.State.CLOSED)) {
			throw new IllegalStateException(refuse(name, "its scope '" + scope.name + "' is closed"));
		}
		if (this.pending.size() >= this.settings.limit()) {
			throw new ExitHookLimitException(refuse(name,
					"the limit of " + this.settings.maxHooks()
							+ " pending hooks (atexit.max-hooks) is reached. The most common names are "
							+ this.pending.topNames()));
		}
		if (caller != null && caller.nested() >= this.settings.nestedLimit()) {
			throw new ExitHookLimitException(refuse(name, "hooks have reached the limit of " + caller.nested()
					+ " registrations in one run (atexit.max-hooks). Does one register itself?"));
		}
	}

	private String refuse(String name, String why) {
		this.refusals++;
		return Text.line("Exit hook '" + name + "' is refused: " + why);
	}

	private void offerToRuns(Registration registration, @Nullable HookRun caller) {
		if (caller != null) {
			caller.countNested();
		}
		tellRuns(registration, HookRun::offer);
	}

	boolean cancel(Registration registration) {
		try (Mutex held = this.lock.acquire()) {
			if (!registration.isPending()) {
				return false;
			}
			this.pending.remove(registration, Registration.State.ENDED);
			tellRuns(registration, HookRun::cancelled);
			return true;
		}
	}

	void tellRuns(Registration hook, BiConsumer<HookRun, Registration> news) {
		if (this.exitRun != null) {
			news.accept(this.exitRun, hook);
		}
		if (!this.earlyRuns.isEmpty()) {
			this.earlyRuns.forEach((run) -> news.accept(run, hook));
		}
	}

	@Override
	public int cancel(ExitHook hook) {
		Objects.requireNonNull(hook, "'hook' must not be null");
		try (Mutex held = this.lock.acquire()) {
			List<Registration> found = this.pending.select((registration) -> registration.holds(hook));
			found.forEach(this::cancel);
			return found.size();
		}
	}

	@Override
	public ExitScope openScope(String name) {
		checkName(name);
		return new Scope(this, name);
	}

	void close(Scope scope) {
		HookRun run;
		try (Mutex held = this.lock.acquire()) {
			if (!scope.is(Scope.State.OPEN)) {
				return;
			}
			// If the exit is already running one of this scope's hooks, it runs the rest
			// too, so that they stay in order.
			if (scope.isEmpty() || (this.exitRun != null && this.exitRun.isRunningHookOf(scope))) {
				scope.become(Scope.State.CLOSED);
				return;
			}
			scope.become(Scope.State.CLOSING);
			run = beginEarly("scope '" + scope.name + "' was closed", scope, (hook) -> hook.scope == scope);
		}
		runEarly(run);
	}

	@Override
	public int unload(ClassLoader module) {
		Objects.requireNonNull(module, "'module' must not be null");
		HookRun run = beginEarly("a class loader was unloaded", null, (hook) -> hook.type().getClassLoader() == module);
		runEarly(run);
		return run.results().size();
	}

	private HookRun beginEarly(String reason, @Nullable Scope scope, Predicate<Registration> includes) {
		try (Mutex held = this.lock.acquire()) {
			HookRun run = new HookRun(this,
					new RunReason(ExitCause.SCOPE_CLOSED, Text.reason(reason), () -> ExitCodes.SUCCESS), scope,
					includes);
			this.earlyRuns.add(run);
			return run;
		}
	}

	private void runEarly(HookRun run) {
		try {
			for (ExitPhase phase : ExitPhase.values()) {
				run.run(phase);
			}
		}
		finally {
			try (Mutex held = this.lock.acquire()) {
				this.earlyRuns.remove(run);
				if (run.scope != null && run.scope.is(Scope.State.CLOSING)) {
					// No thread could be started, so the remaining hooks are left to the
					// exit.
					run.scope.become(Scope.State.OPEN);
				}
			}
		}
	}

	/**
	 * Begins the one run of the exit. It leaves a closing scope or an unload to its own
	 * run.
	 */
	public HookRun beginExit(RunReason reason, TimeLimit timeLimit) {
		try (Mutex held = this.lock.acquire()) {
			this.timeLimit = timeLimit;
			this.exitRun = new HookRun(this, reason, null, (hook) -> this.earlyRuns.isEmpty()
					|| this.earlyRuns.stream().noneMatch((run) -> run.includes.test(hook)));
			return this.exitRun;
		}
	}

	/** Takes back an exit for which no thread could be started. */
	public void undoBeginExit() {
		try (Mutex held = this.lock.acquire()) {
			this.timeLimit = TimeLimit.NONE;
			this.exitRun = null;
		}
	}

	/** Waits for the scopes that are closing now. Their hooks need the beans too. */
	public void awaitClosingScopes() throws InterruptedException {
		try (Mutex held = this.lock.acquire()) {
			Set<HookRun> runs = new HashSet<>(this.earlyRuns);
			while (!Collections.disjoint(runs, this.earlyRuns) && mayStartHooks(Nanos.now())) {
				this.lock.awaitSignal();
			}
		}
	}

	/**
	 * Called when a run has found no more hooks in its last phase, and before it releases
	 * the lock, so that no hook can be registered in between.
	 */
	void lastPhaseEnded(HookRun run) {
		this.earlyRuns.remove(run);
		if (run.scope != null) {
			run.scope.become(Scope.State.CLOSED);
		}
		else if (run == this.exitRun && this.state == State.OPEN) {
			this.state = State.REFUSING;
		}
	}

	/**
	 * Counts a calling hook as done, because it is about to wait for this registry's
	 * exit.
	 */
	public void countCallingHookAsDone() {
		HookRun run = HookThreads.runOfCaller();
		if (run != null) {
			run.countCallingHookAsDone(this);
		}
	}

	/** From now on no hook is accepted, and none starts. */
	public void stop() {
		try (Mutex held = this.lock.acquire()) {
			this.state = State.STOPPED;
			this.threads.stop();
		}
	}

	boolean mayStartHooks(long now) {
		return this.state != State.STOPPED && now < this.timeLimit.endOfHooks();
	}

	long expiryOf(Registration hook, long start) {
		try (Mutex held = this.lock.acquire()) {
			return Math.min(Nanos.expiry(start, this.settings.timeoutOf(hook)),
					this.timeLimit.endOfTurn(start, this.pending.size()));
		}
	}

	/** Describes the pending hooks, in the order in which they would run. */
	public List<PendingHook> pendingHooks() {
		try (Mutex held = this.lock.acquire()) {
			return this.pending.inRunOrder()
				.stream()
				.map((hook) -> new PendingHook(hook.name, hook.options, this.settings.timeoutOf(hook), hook.scope.name,
						hook.type().getName()))
				.toList();
		}
	}

	/** Returns the names in {@code after} that no pending hook has. */
	public Set<String> unmatchedNames() {
		try (Mutex held = this.lock.acquire()) {
			return this.pending.graph.unmatchedNames();
		}
	}

	public boolean hasHooksIn(ExitPhase phase) {
		try (Mutex held = this.lock.acquire()) {
			return !this.pending.select((hook) -> hook.phase() == phase).isEmpty();
		}
	}

	public static boolean isHookThread(Thread thread) {
		return HookThreads.includes(thread);
	}

	public static boolean isCalledByHook() {
		return HookThreads.runOfCaller() != null;
	}

	/** Counts the exit's hooks that have failed, timed out or been skipped. */
	public int exitFailures() {
		try (Mutex held = this.lock.acquire()) {
			return (this.exitRun != null) ? this.exitRun.failures() : 0;
		}
	}

	public int size() {
		try (Mutex held = this.lock.acquire()) {
			return this.pending.size();
		}
	}

	public long refusals() {
		try (Mutex held = this.lock.acquire()) {
			return this.refusals;
		}
	}

	private enum State {

		OPEN, REFUSING, STOPPED

	}

}
