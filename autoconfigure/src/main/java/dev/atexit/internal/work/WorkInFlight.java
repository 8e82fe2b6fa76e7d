package dev.atexit.internal.work;

import java.time.Duration;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ConcurrentSkipListMap;
import java.util.function.BiConsumer;
import java.util.function.Function;
import java.util.function.Predicate;
import java.util.stream.Stream;

import dev.atexit.internal.hooks.HookRegistry;
import dev.atexit.internal.support.Nanos;

/** All the work that an exit knows of, and the threads that it must not wait for. */
public final class WorkInFlight {

	private final Map<String, Account> accounts = new ConcurrentSkipListMap<>();

	private final Set<Thread> excused = ConcurrentHashMap.newKeySet();

	private final Set<Cue> cues = ConcurrentHashMap.newKeySet();

	private final Start start = new Start();

	private final Gate gate = new Gate((thread) -> isExcused(thread) || runsJobOrTask(thread));

	private final OtherThreads otherThreads = new OtherThreads();

	private final Function<List<StackTraceElement>, Activity> reader;

	private final Predicate<Thread> inSystemExit;

	private final BiConsumer<String, Throwable> warnings;

	final Account holds;

	/** It is asked last, since it has the threads that no other source has claimed. */
	final Account background;

	/**
	 * Created on the thread that starts the application.
	 * @param reader tells from a stack what its thread is doing
	 */
	public WorkInFlight(Function<List<StackTraceElement>, Activity> reader, Predicate<Thread> inSystemExit,
			BiConsumer<String, Throwable> warnings) {
		this.reader = reader;
		this.inSystemExit = inSystemExit;
		this.warnings = warnings;
		this.holds = accountFor("ExitGate", this.gate);
		this.background = accountFor("the threads", this.otherThreads);
	}

	private Account accountFor(String name, WorkSource source) {
		return new Account(source, (failure) -> this.warnings
			.accept("'" + name + "' cannot tell of its work, so the exit does not wait for that", failure));
	}

	public Gate gate() {
		return this.gate;
	}

	public OtherThreads otherThreads() {
		return this.otherThreads;
	}

	public void add(String bean, WorkSource source) {
		this.accounts.put(bean, accountFor(bean, source));
	}

	public Optional<Account> accountOf(String bean) {
		return Optional.ofNullable(this.accounts.get(bean));
	}

	Collection<Account> beans() {
		return this.accounts.values();
	}

	public Look look() {
		return new Look(this.start, this.reader, this::isExcused);
	}

	/** Notes a thread that closes the context, or itself waits for the exit. */
	public void excuse(Thread thread) {
		this.excused.add(thread);
	}

	public boolean isExcused(Thread thread) {
		return this.excused.contains(thread) || this.inSystemExit.test(thread);
	}

	public boolean isInSystemExit(Thread thread) {
		return this.inSystemExit.test(thread);
	}

	/** Tells whether what the caller hands to an executor now is owed, however late. */
	boolean callerHandsOnOwedWork() {
		return HookRegistry.isCalledByHook() || this.gate.isHeldBy(Thread.currentThread());
	}

	private boolean runsJobOrTask(Thread thread) {
		Look look = look();
		return beans().stream().anyMatch((account) -> has(account.unsettled(look), thread));
	}

	/**
	 * Returns the policy of the executor, scheduler or server that a thread works for,
	 * also if the exit has given up on that work.
	 */
	public Optional<Policy> policyOf(Thread thread, Look look) {
		return beans().stream()
			.filter((account) -> account.policy().ending() != Policy.Ending.HEEDS_THE_EXIT
					&& has(account.items(look), thread))
			.map(Account::policy)
			.findFirst();
	}

	private static boolean has(List<WorkItem> items, Thread thread) {
		return items.stream().anyMatch((item) -> item.thread() == thread);
	}

	/** Returns the threads that the beans have work on. */
	public Stream<Thread> threads(Look look) {
		return beans().stream()
			.flatMap((account) -> account.items(look).stream())
			.flatMap((item) -> Stream.ofNullable(item.thread()));
	}

	/** Tells whether there is work that knows of the exit, and so needs no JVM hook. */
	public boolean isStopping() {
		Look look = look();
		return Stream.concat(Stream.of(this.holds), beans().stream())
			.anyMatch((account) -> account.policy().ending() == Policy.Ending.HEEDS_THE_EXIT
					&& !account.open(look).isEmpty());
	}

	/** Opens the gate's news. It calls no source, so a trigger's thread may call it. */
	public void exitBegins() {
		this.start.exitBegins();
		this.gate.exitBegins();
	}

	public void refreshFails() {
		this.start.refreshFails();
	}

	public void cue(Cue cue) {
		this.cues.add(cue);
	}

	/** Passes the cues on. */
	public void tick() {
		beans().forEach((account) -> account.tell((source) -> source.exiting(this.cues)));
	}

	/** Ends the start, unless it has ended. */
	public synchronized void endStart() {
		if (this.start.end() == Nanos.NEVER) {
			noteStart();
		}
	}

	private synchronized boolean noteStart() {
		this.start.ends();
		Look look = look();
		boolean noted = false;
		for (Account account : beans()) {
			noted |= account.ask((source) -> source.noteStart(look), false);
		}
		return this.background.ask((source) -> source.noteStart(look), false) || noted;
	}

	/**
	 * Ends the start a second from now, and notes what each thread is at, so that
	 * {@link Look#kindOf} knows which work is from the start. A short task may be caught
	 * then, and its like be taken for it long after; so this looks again, ever more
	 * seldom, for as long as any thread is still at what it was.
	 */
	public void noteWorkOfTheStart() throws InterruptedException {
		Duration pause = Start.AFTER_READY;
		while (this.gate.sleep(pause) && noteStart()) {
			pause = pause.multipliedBy(2);
		}
	}

}
