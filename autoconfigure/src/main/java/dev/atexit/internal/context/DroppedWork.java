package dev.atexit.internal.context;

import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.Optional;

import dev.atexit.internal.outcome.StatusTable;
import dev.atexit.internal.support.Nanos;
import dev.atexit.internal.support.Threads;
import dev.atexit.internal.support.Waits;
import dev.atexit.internal.work.Account;
import dev.atexit.internal.work.Kind;
import dev.atexit.internal.work.Look;
import dev.atexit.internal.work.Policy;
import dev.atexit.internal.work.WaitSettings;
import dev.atexit.internal.work.WorkInFlight;
import dev.atexit.internal.work.WorkItem;
import org.jspecify.annotations.Nullable;

/** Reports the work that is still there when Spring stops or destroys its bean. */
public final class DroppedWork {

	private final WorkInFlight work;

	private final StatusTable table;

	private volatile @Nullable WebServerWork server;

	private volatile boolean requestsAreReported;

	private volatile @Nullable Interrupting interrupting;

	private volatile List<WorkItem> lastBeforeInterrupt = List.of();

	public DroppedWork(WorkInFlight work, StatusTable table) {
		this.work = work;
		this.table = table;
	}

	public void addServer(WebServerWork server) {
		this.server = server;
		this.work.add(SpringInternals.WEB_SERVER_DRAIN, server);
	}

	Optional<WebServerWork> serverOf(String bean) {
		return Optional.ofNullable(bean.equals(SpringInternals.WEB_SERVER_DRAIN) ? this.server : null);
	}

	/** Spring's wait for a pool begins here, so what it takes from now on came later. */
	void stopBegins(String bean) {
		if (bean.equals(SpringInternals.WEB_SERVER)) {
			serverStops();
		}
		serverOf(bean).ifPresent(WebServerWork::drainBegins);
		this.work.accountOf(bean).ifPresent(Account::owe);
	}

	/** Returns a bean's work, bar that of excused threads. */
	List<WorkItem> itemsOf(String bean) {
		return this.work.accountOf(bean).map((account) -> account.open(this.work.look())).orElse(List.of());
	}

	/** Reports the work that Spring no longer waits for. Tells whether there was any. */
	boolean giveUp(String bean, String setting) {
		Look look = this.work.look();
		List<WorkItem> items = itemsOf(bean);
		this.requestsAreReported |= serverOf(bean).isPresent();
		this.work.accountOf(bean).ifPresent((account) -> this.table.left(account.giveUp(items, look), setting));
		return !items.isEmpty();
	}

	/**
	 * Names the requests that the server's stop is about to break off. A reply that is
	 * being written has a second, unless the caller is interrupted.
	 */
	void serverStops() {
		WebServerWork requests = this.server;
		if (requests == null || this.requestsAreReported) {
			return;
		}
		long until = Nanos.in(Waits.UNWINDING);
		if (!Threads.await(() -> allOf(requests).isEmpty(), Nanos.in(Waits.MOMENT))) {
			awaitFinishing(requests, until);
			allOf(requests).forEach((request) -> this.table.notFinished(request.toString()));
		}
	}

	private void awaitFinishing(WebServerWork requests, long until) {
		while (!finishingOf(requests).isEmpty() && Nanos.now() < until && !Thread.currentThread().isInterrupted()) {
			Threads.sleep(Nanos.in(Waits.TICK));
		}
	}

	/** Reads in the order in which a request moves on, so that none is missed. */
	private List<WorkItem> allOf(WebServerWork requests) {
		List<WorkItem> all = new ArrayList<>(itemsOf(SpringInternals.WEB_SERVER_DRAIN));
		all.addAll(finishingOf(requests));
		return all;
	}

	private List<WorkItem> finishingOf(WebServerWork requests) {
		return requests.finishing()
			.stream()
			.filter((reply) -> !this.work.isExcused(Objects.requireNonNull(reply.thread())))
			.toList();
	}

	/**
	 * A destroyed executor drops its tasks: at once, or after its own wait.
	 * @return what to call when the destruction has ended
	 */
	Runnable destructionBegins(String bean) {
		Account account = this.work.accountOf(bean).filter((found) -> found.policy().isOfTasks()).orElse(null);
		if (account == null || !account.policy().waitsByItself()) {
			Optional.ofNullable(account).ifPresent(this::reportAfterAMoment);
			return () -> {
			};
		}
		long timeout = Nanos.in(account.periodLeft());
		this.lastBeforeInterrupt = List.of();
		if (account.policy().ending() == Policy.Ending.INTERRUPTS_LAST) {
			this.interrupting = new Interrupting(account, timeout);
			watchDestruction(this.work.look());
		}
		return () -> {
			this.interrupting = null;
			if (!reportAfterAMoment(account) && Nanos.now() >= timeout - Waits.TICK.toNanos()) {
				this.table.left(account.giveUp(this.lastBeforeInterrupt, this.work.look()), WaitSettings.PERIOD);
			}
		};
	}

	/** Tasks that the bean interrupts as its period ends are gone before it returns. */
	void watchDestruction(Look look) {
		Interrupting bean = this.interrupting;
		if (bean != null) {
			List<WorkItem> items = withoutStanding(bean.account(), look);
			if (Nanos.now() < bean.timeout()) {
				this.lastBeforeInterrupt = items;
			}
		}
	}

	private boolean reportAfterAMoment(Account account) {
		if (Threads.await(() -> withoutStanding(account, this.work.look()).isEmpty(), Nanos.in(Waits.MOMENT))) {
			return false;
		}
		Look look = this.work.look();
		this.table.left(account.giveUp(account.open(look), look), WaitSettings.PERIOD);
		return true;
	}

	private static List<WorkItem> withoutStanding(Account account, Look look) {
		return account.open(look).stream().filter((item) -> look.kindOf(item) != Kind.STANDING).toList();
	}

	boolean isBlocked(String bean, Look look) {
		return this.work.accountOf(bean).filter((account) -> account.isBlocked(look)).isPresent();
	}

	Look look() {
		return this.work.look();
	}

	private record Interrupting(Account account, long timeout) {

	}

}
