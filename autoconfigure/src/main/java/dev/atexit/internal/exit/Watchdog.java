package dev.atexit.internal.exit;

import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.TimeUnit;
import java.util.function.BooleanSupplier;

import dev.atexit.ExitCodes;
import dev.atexit.internal.hooks.Nanos;
import org.jspecify.annotations.Nullable;

/**
 * Keeps the time during an exit: it says what a long one waits for, interrupts Spring in
 * the reserve, and halts at the deadline.
 */
final class Watchdog {

	private static final long TICK = TimeUnit.MILLISECONDS.toNanos(10);

	private static final long PROGRESS_INTERVAL = TimeUnit.SECONDS.toNanos(3);

	private final CountDownLatch dismissed = new CountDownLatch(1);

	private final Thread thread = Threads.create("atexit-watchdog", true, this::watch);

	private final ExitSequence exit;

	private final Budget budget;

	private final Surroundings around;

	private final BooleanSupplier mayHalt;

	private Application.@Nullable Work interrupted;

	private long lastInterrupt;

	Watchdog(ExitSequence exit, Budget budget, Surroundings around, BooleanSupplier mayHalt) {
		this.exit = exit;
		this.budget = budget;
		this.around = around;
		this.mayHalt = mayHalt;
	}

	void start() {
		this.thread.start();
	}

	void dismiss() {
		this.dismissed.countDown();
	}

	private void watch() {
		long nextProgress = this.budget.start + PROGRESS_INTERVAL;
		for (long now = Nanos.now(); now < this.budget.deadline; now = Nanos.now()) {
			try {
				if (now >= nextProgress) {
					nextProgress = now + PROGRESS_INTERVAL;
					sayWhatIsAwaited();
				}
				if (now >= this.budget.reserveStart) {
					interruptSpring(now);
				}
			}
			catch (RuntimeException | Error ex) {
				// A full heap must not cost the halt below.
			}
			long next = Math.min(nextProgress, Math.max(now + TICK, this.budget.reserveStart));
			if (Threads.await(this.dismissed, Math.min(next, this.budget.deadline))) {
				return;
			}
		}
		if (this.mayHalt.getAsBoolean()) {
			halt();
		}
	}

	private void sayWhatIsAwaited() {
		List<String> details = new ArrayList<>();
		this.exit.hooks.runningNames().forEach((name) -> details.add("'" + name + "'"));
		culprits().forEach((stack) -> details.add(stack.place()));
		this.around.listener()
			.waiting(this.exit.timeline.current(), details,
					(this.budget.deadline != Nanos.NEVER) ? Nanos.until(this.budget.deadline) : null);
	}

	/**
	 * A drain takes many interrupts to unwind, and has had its time. Beans that are being
	 * destroyed may be saving data, so they get longer between two.
	 */
	private void interruptSpring(long now) {
		Application.Work work = this.around.application().work();
		long patience = this.budget.reserve / 5;
		if (work == null || now < work.since() + patience) {
			return;
		}
		if (!work.equals(this.interrupted)) {
			this.interrupted = work;
			this.exit.stuck("The deadline is near, so Spring is interrupted and the hooks run regardless",
					List.of(ThreadStack.of(work.thread())));
		}
		else if (work.towards() == Application.Stage.DESTROYED && now < this.lastInterrupt + patience) {
			return;
		}
		this.lastInterrupt = now;
		this.around.application().interrupt(work);
	}

	private List<ThreadStack> culprits() {
		Application.Work work = this.around.application().work();
		if (work != null) {
			return List.of(ThreadStack.of(work.thread()));
		}
		return (this.exit.timeline.current() == Step.JVM_SHUTDOWN) ? this.around.host().shutdownBlockers() : List.of();
	}

	private void halt() {
		try {
			this.exit.deadlinePassed();
			this.around.host().awaitOthers();
			Threads.runUntil(Nanos.in(ExitSequence.LAST_WORDS.multipliedBy(2)), "atexit-deadline", () -> {
				this.exit.stuck("The deadline has passed in the step '" + this.exit.timeline.current().label() + "'",
						culprits());
				this.exit.report();
				this.around.listener().flushBeforeHalt();
			});
		}
		finally {
			if (this.mayHalt.getAsBoolean()) {
				this.around.host().halt(ExitCodes.DEADLINE_PASSED);
			}
		}
	}

}
