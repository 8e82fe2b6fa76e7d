package dev.atexit.internal.exit;

import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.TimeUnit;
import java.util.function.BooleanSupplier;

import dev.atexit.ExitCause;
import dev.atexit.ExitCodes;
import dev.atexit.internal.hooks.Nanos;

/**
 * Keeps the time during an exit: it says what a long one waits for, interrupts Spring in
 * the reserve, and halts at the deadline.
 */
final class Watchdog {

	private static final long TICK = TimeUnit.MILLISECONDS.toNanos(10);

	private static final long PROGRESS_INTERVAL = TimeUnit.SECONDS.toNanos(3);

	/** How long the close may be held up before other JVM shutdown hooks start. */
	private static final long HELD_UP = TimeUnit.SECONDS.toNanos(5);

	private final CountDownLatch dismissed = new CountDownLatch(1);

	private final Thread thread = Threads.create("atexit-watchdog", true, this::watch);

	private final ExitSequence exit;

	private final Budget budget;

	private final Surroundings around;

	private final BooleanSupplier mayHalt;

	private long heldUpSince = Nanos.NEVER;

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
		boolean pastDeadline = false;
		for (long now = Nanos.now(); now < this.budget.halt; now = Nanos.now()) {
			try {
				if (now >= nextProgress) {
					nextProgress = now + PROGRESS_INTERVAL;
					sayWhatIsAwaited();
				}
				startJvmHooksIfHeldUp(now);
				if (now >= this.budget.reserveStart(now)) {
					this.exit.interruptSpring(false);
				}
				if (now >= this.budget.deadline && !pastDeadline) {
					pastDeadline = true;
					// Boot alone would have started them at once in both cases.
					startJvmHooks(ExitCause.SIGNAL);
					startJvmHooks(ExitCause.COMPLETED);
					this.exit.reportProvisionally();
				}
			}
			catch (RuntimeException | Error ex) {
				// A full heap must not cost the halt below.
			}
			if (Threads.await(this.dismissed, Math.min(now + TICK, this.budget.halt))) {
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
		details.addAll(this.around.application().awaited());
		this.exit.culprits().forEach((stack) -> details.add(stack.place()));
		this.around.listener()
			.waiting(this.exit.timeline.current(), details,
					(this.budget.halt != Nanos.NEVER) ? Nanos.until(this.budget.halt) : null);
	}

	private void startJvmHooksIfHeldUp(long now) {
		Step step = this.exit.timeline.current();
		boolean heldUp = (step == Step.DRAIN || step == Step.DESTROY)
				&& !this.around.application().isWebServerRunning();
		this.heldUpSince = heldUp ? Math.min(this.heldUpSince, now) : Nanos.NEVER;
		if (now - HELD_UP >= this.heldUpSince) {
			startJvmHooks(ExitCause.SIGNAL);
		}
	}

	private void startJvmHooks(ExitCause cause) {
		List<String> awaited = this.exit.awaited();
		if (this.exit.jvmHooks.startNowOn(cause)) {
			this.around.listener().jvmHooksStartEarly(awaited);
		}
	}

	private void halt() {
		try {
			this.exit.deadlinePassed();
			this.around.host().awaitOthers();
			Threads.runUntil(Nanos.in(ExitSequence.LAST_WORDS.multipliedBy(2)), "atexit-deadline", () -> {
				this.exit.stuck("The deadline has passed in the step '" + this.exit.timeline.current().label() + "'",
						this.exit.culprits());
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
