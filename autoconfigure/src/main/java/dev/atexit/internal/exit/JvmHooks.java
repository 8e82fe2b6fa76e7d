package dev.atexit.internal.exit;

import java.time.Duration;
import java.util.List;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.BooleanSupplier;
import java.util.function.IntSupplier;

import dev.atexit.ExitCause;
import dev.atexit.internal.hooks.Nanos;
import org.jspecify.annotations.Nullable;

/**
 * Decides when other JVM shutdown hooks start on a signal. A library's hook closes what
 * requests and exit hooks need, so they start late; an application's may be what ends its
 * work, so they start as soon as the close seems to wait for them.
 */
final class JvmHooks {

	/** How long they have before the beans are destroyed. */
	private static final Duration HEAD_START = Duration.ofSeconds(2);

	private final JvmHookOrder order;

	private final Host host;

	private final StatusTable table;

	private final IntSupplier status;

	private final AtomicBoolean forced = new AtomicBoolean();

	private volatile @Nullable JvmHooks parent;

	JvmHooks(JvmHookOrder order, Host host, StatusTable table, IntSupplier status) {
		this.order = order;
		this.host = host;
		this.table = table;
		this.status = status;
	}

	void leaveTo(JvmHooks parent) {
		this.parent = parent;
	}

	boolean comeBeforeDestroy() {
		return mayStartOn(ExitCause.SIGNAL);
	}

	private boolean mayStartOn(ExitCause cause) {
		Trigger ending = this.table.ending();
		return this.order == JvmHookOrder.BEFORE_DESTROY && this.host.isOurs() && ending != null
				&& ending.cause() == cause;
	}

	/** Starts them, and waits until they have ended or had their head start. */
	void run(BooleanSupplier outOfTime) {
		this.host.startJvmHooks(this.status.getAsInt(), false);
		Threads.await(() -> {
			List<Thread> hooks = this.host.startedJvmHooks();
			return outOfTime.getAsBoolean() || (hooks != null && hooks.stream().noneMatch(Thread::isAlive));
		}, Nanos.in(HEAD_START));
	}

	/** Starts them now, if that is the exit's cause. Tells whether this call did. */
	boolean startNowOn(ExitCause cause) {
		JvmHooks leader = this.parent;
		if (leader != null) {
			return leader.startNowOn(cause);
		}
		if (!mayStartOn(cause) || this.host.isShuttingDown() || !this.forced.compareAndSet(false, true)) {
			return false;
		}
		this.host.startJvmHooks(this.status.getAsInt(), true);
		return true;
	}

}
