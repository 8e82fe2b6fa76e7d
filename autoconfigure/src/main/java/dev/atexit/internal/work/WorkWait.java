package dev.atexit.internal.work;

import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import java.util.stream.Stream;

import dev.atexit.internal.support.Nanos;
import dev.atexit.internal.support.Threads;
import dev.atexit.internal.support.Waits;

/**
 * The wait for work: for owed tasks and jobs; then, once the gate refuses new holds, for
 * the open ones; then for uncertain work. It is used by one thread.
 */
public final class WorkWait {

	private final WorkInFlight work;

	private final WaitSettings settings;

	private final WaitListener listener;

	/** What is left of the allowance for uncertain work. */
	private long allowance;

	private long holdsClosed;

	private final Set<Thread> everInterrupted = new HashSet<>();

	public WorkWait(WorkInFlight work, WaitSettings settings, WaitListener listener) {
		this.work = work;
		this.settings = settings;
		this.listener = listener;
		this.allowance = settings.awaitTasks() ? TimeUnit.NANOSECONDS.convert(settings.allowance()) : 0;
	}

	public void await(WaitTerms terms) {
		if (this.settings.awaitTasks()) {
			this.work.cue(Cue.WAITING);
			if (terms.hooksFollow()) {
				this.work.cue(Cue.HOOKS_FOLLOW);
			}
			this.work.tick();
		}
		this.work.beans().forEach(Account::owe);
		this.holdsClosed = this.work.gate().closedDuringExit();
		poll(terms, Round::forTasks, 1);
		this.work.gate().refuseWith(terms.refusal());
		// One look can miss work that is being handed from one thread to another.
		poll(terms, Round::forAll, 2);
		for (Account bean : this.work.beans()) {
			if (!bean.waited().isZero() && !bean.policy().period().isZero()) {
				bean.tell((source) -> source.shortenPeriod(bean.periodLeft()));
			}
		}
		if (this.settings.awaitTasks() && !this.listener.isAborted()) {
			interruptAbandonedTasks(terms);
		}
	}

	private void poll(WaitTerms terms, Consumer<Round> choice, int emptyLooks) {
		long since = Nanos.now();
		Duration pause = Waits.WAKING;
		for (int empty = 0; !this.listener.isAborted();) {
			Round round = new Round(terms, since);
			choice.accept(round);
			this.listener.waiting(round.kind, round.items, round.until);
			empty = round.items.isEmpty() ? empty + 1 : 0;
			if (empty == emptyLooks) {
				return;
			}
			pause = (empty == 0) ? Waits.TICK : pause;
			Threads.sleep((empty == 0) ? Math.min(round.look.next(pause), round.until) : Nanos.in(pause));
			round.charge();
		}
	}

	/** Counts the holds that destroy methods and the last hooks have left open. */
	public void reportOpenHolds() {
		Look look = this.work.look();
		this.listener.gaveUp(this.work.holds.giveUp(this.work.holds.unsettled(look), look), "");
	}

	/**
	 * A task that its executor is going to interrupt unwinds better now, while the
	 * clients still run: it may have a lock to give back.
	 */
	private void interruptAbandonedTasks(WaitTerms terms) {
		Look look = this.work.look();
		Map<Account, List<Thread>> interrupted = new HashMap<>();
		for (Account bean : this.work.beans()) {
			List<WorkItem> items = bean.isAboutToInterrupt() ? bean.abandoned(look) : List.of();
			// A freed thread would begin a queued task, only to be cut off too.
			if (items.stream().noneMatch((item) -> item.role() == WorkItem.Role.QUEUED)) {
				// A task from the start may be a loop that a destroy method ends.
				interrupted.put(bean,
						items.stream()
							.filter((item) -> look.kindOf(item) == Kind.OWED && (terms.hooksFollow()
									|| !look.start.includes(item) || look.activityOf(item.thread()).scheduled()))
							.flatMap((item) -> Stream.ofNullable(item.thread()))
							.filter((thread) -> bean.ask((source) -> source.interrupts(thread), false))
							.filter(this.everInterrupted::add)
							.toList());
			}
		}
		interrupted.values().removeIf(List::isEmpty);
		interrupted.values().forEach((threads) -> threads.forEach(Thread::interrupt));
		// Of a short reserve, the hooks keep most.
		long until = Nanos.now() + Math.min(Waits.UNWINDING.toNanos(),
				(terms.deadline() != Nanos.NEVER) ? (terms.deadline() - terms.reserve()) / 5 : Nanos.NEVER);
		interrupted.forEach((bean, threads) -> Threads.await(
				() -> bean.abandoned(this.work.look()).stream().noneMatch((item) -> threads.contains(item.thread())),
				until));
	}

	/** One look, and what it leads the exit to wait for. */
	private final class Round {

		private final Look look = WorkWait.this.work.look();

		private final long began = Nanos.now();

		private final WaitTerms terms;

		private final long since;

		private final List<WorkItem> items = new ArrayList<>();

		private final List<Account> awaited = new ArrayList<>();

		private final Map<Account, List<WorkItem>> open = new LinkedHashMap<>();

		private Kind kind = Kind.OWED;

		private long until = Nanos.NEVER;

		Round(WaitTerms terms, long since) {
			this.terms = terms;
			this.since = since;
		}

		void forTasks() {
			for (Account bean : WorkWait.this.work.beans()) {
				List<WorkItem> work = bean.open(this.look);
				Policy.Ending ending = bean.policy().ending();
				if (ending == Policy.Ending.CANCELS
						|| (!WorkWait.this.settings.awaitTasks() && bean.policy().isOfTasks())) {
					Leftovers left = bean.giveUp(work, this.look);
					Stream.concat(left.owed().stream(), left.uncertain().stream())
						.forEach((item) -> WorkWait.this.listener.passedOver(item.toString()));
				}
				else if (ending != Policy.Ending.DRAINS) {
					this.open.put(bean, work);
					awaitOwed(bean, work);
				}
			}
		}

		void forAll() {
			Account holds = WorkWait.this.work.holds;
			// A holder may have handed a task on, also just before it let go.
			boolean held = !holds.open(this.look).isEmpty();
			long closed = WorkWait.this.work.gate().closedDuringExit();
			if (held || closed != WorkWait.this.holdsClosed) {
				WorkWait.this.holdsClosed = closed;
				WorkWait.this.work.beans().forEach(Account::owe);
			}
			forTasks();
			List<WorkItem> excused = holds.unsettled(this.look).stream().filter(this.look::isExcused).toList();
			holds.giveUp(excused, this.look)
				.owed()
				.forEach((hold) -> WorkWait.this.listener
					.passedOver(hold.name() + ", whose thread ended the application"));
			awaitOwed(holds, holds.open(this.look));
			if (this.items.isEmpty()) {
				this.kind = Kind.UNCERTAIN;
				this.open.put(WorkWait.this.work.background, WorkWait.this.work.background.open(this.look));
				this.open.forEach(this::awaitUncertain);
			}
		}

		private void awaitOwed(Account account, List<WorkItem> work) {
			// Stacks are read only up to the first item that is owed.
			List<WorkItem> owed = work.stream().dropWhile((item) -> this.look.kindOf(item) != Kind.OWED).toList();
			if (owed.isEmpty()) {
				return;
			}
			long end = endOfWait(account);
			if (account.isBlocked(this.look)) {
				// What was running a moment ago has ended since.
				giveUp(account, account.open(this.look), "");
			}
			else if (this.terms.outOfTime().getAsBoolean()) {
				giveUp(account, work, WaitSettings.DEADLINE);
			}
			else if (this.began < end) {
				await(account, owed, end);
			}
			else if (isLastWait(account)) {
				giveUp(account, work, (end == endOfPeriod(account)) ? WaitSettings.PERIOD
						: (end == this.terms.deadline()) ? WaitSettings.DEADLINE : WaitSettings.PHASE_TIMEOUT);
			}
		}

		/**
		 * A task may be a loop that only a destroy method ends. Boot alone gets there at
		 * once, so this wait must end before Kubernetes kills, unless a hook is to follow
		 * the task and the user has asked for more.
		 */
		private long endOfWait(Account account) {
			long end = Nanos.plus(this.since, WorkWait.this.settings.phaseTimeout());
			if (account != WorkWait.this.work.holds) {
				end = Math.min(end, Math.max(this.terms.deadline(), Nanos.plus(this.since, Waits.MOMENT)));
			}
			if (!account.policy().period().isZero()) {
				end = this.terms.hooksFollow() ? endOfPeriod(account) : Math.min(end, endOfPeriod(account));
			}
			return Math.min(end, this.terms.last());
		}

		/**
		 * A period counts once. Unless hooks follow, half of it is left to the bean, for
		 * work that only ends once a destroy method has told it to.
		 */
		private long endOfPeriod(Account account) {
			Policy policy = account.policy();
			Duration share = !isLastWait(account)
					? Collections.min(List.of(policy.period().dividedBy(2), Waits.DEADLINE)) : policy.period();
			return policy.period().isZero() ? Nanos.NEVER : Nanos.plus(this.began, share.minus(account.waited()));
		}

		private void awaitUncertain(Account account, List<WorkItem> work) {
			// A schedule that is still on has no backlog, and its next run no claim.
			List<WorkItem> uncertain = work.stream()
				.filter((item) -> this.look.kindOf(item) == Kind.UNCERTAIN
						&& !(item.later() && this.look.activityOf(item.thread()).scheduled()))
				.toList();
			long end = Math.min(
					Math.min(Nanos.plus(this.began, Duration.ofNanos(WorkWait.this.allowance)), this.terms.reserve()),
					endOfPeriod(account));
			if (!uncertain.isEmpty() && this.began < end) {
				await(account, uncertain, end);
			}
			else if (!uncertain.isEmpty() && isLastWait(account)) {
				giveUp(account, uncertain, WaitSettings.ALLOWANCE);
			}
		}

		/** Else the bean waits on when it is destroyed, as under Boot alone. */
		private boolean isLastWait(Account account) {
			return this.terms.hooksFollow() || !account.policy().waitsByItself();
		}

		private void await(Account account, List<WorkItem> work, long end) {
			this.awaited.add(account);
			this.items.addAll(work);
			this.until = Math.min(this.until, end);
		}

		private void giveUp(Account account, List<WorkItem> work, String setting) {
			WorkWait.this.listener.gaveUp(account.giveUp(work, this.look), setting);
		}

		/** Books the time since the look. */
		void charge() {
			long time = Nanos.now() - this.began;
			this.awaited.forEach((account) -> account.addWait(time));
			if (this.kind == Kind.UNCERTAIN && !this.items.isEmpty()) {
				WorkWait.this.allowance -= time;
			}
		}

	}

}
