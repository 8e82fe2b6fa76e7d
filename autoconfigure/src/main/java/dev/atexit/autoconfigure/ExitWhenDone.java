package dev.atexit.autoconfigure;

import java.util.List;

import dev.atexit.ExitCause;
import dev.atexit.internal.exit.ExitCoordinator;
import dev.atexit.internal.jvm.JvmProcess;
import dev.atexit.internal.jvm.StandardInput;
import dev.atexit.internal.outcome.Trigger;
import dev.atexit.internal.support.Nanos;
import dev.atexit.internal.support.Polling;
import dev.atexit.internal.support.ThreadStack;
import dev.atexit.internal.support.Threads;
import dev.atexit.internal.support.Waits;
import dev.atexit.internal.work.WorkInFlight;
import org.jspecify.annotations.Nullable;

import org.springframework.boot.SpringApplication;
import org.springframework.boot.builder.SpringApplicationBuilder;

/**
 * The triggers {@code runners-done} and {@code stdin-closed}. Neither fires before the
 * application is ready, nor where the process is not its own. Created on the thread that
 * starts the application, before any of the application's beans.
 */
final class ExitWhenDone {

	private final Thread startingThread = Thread.currentThread();

	private final boolean afterRunners;

	private final @Nullable StandardInput input;

	private final WorkInFlight work;

	private final ExitCoordinator exit;

	ExitWhenDone(List<ExitOn> triggers, JvmProcess process, WorkInFlight work, ExitCoordinator exit) {
		this.afterRunners = process.isOwned() && triggers.contains(ExitOn.RUNNERS_DONE);
		this.input = (process.isOwned() && triggers.contains(ExitOn.STDIN_CLOSED)) ? StandardInput.install() : null;
		this.work = work;
		this.exit = exit;
	}

	/** Called once the application is ready. */
	void start() {
		if (this.afterRunners) {
			// The end of the main thread may begin the exit before this trigger does.
			this.work.backgroundThreads().includeMain();
		}
		if (this.afterRunners || this.input != null) {
			Threads.startDaemon("atexit-exit-on", this::exitWhenDone);
		}
	}

	private void exitWhenDone() {
		// Listeners, or a child application, may still be at work inside the start.
		List<String> start = List.of(SpringApplication.class.getName(), SpringApplicationBuilder.class.getName());
		Polling.until(() -> this.work.gate().isExiting() || !ThreadStack.of(this.startingThread).isIn(start),
				Nanos.NEVER);
		if (this.afterRunners) {
			begin(Trigger.runnersDone());
		}
		else if (this.input != null && awaitEnd(this.input) && !this.work.gate().isExiting()) {
			this.work.backgroundThreads().includeMain();
			begin(new Trigger(ExitCause.COMPLETED, "standard input was closed (atexit.exit-on=stdin-closed)", 0, true));
		}
	}

	private boolean awaitEnd(StandardInput stdin) {
		// A reader that the start has set off may not have got to its first read yet.
		long readersHaveBegun = Nanos.in(Waits.CLEANUP_WAIT);
		try {
			Polling.whileRunning(() -> this.work.gate().isExiting() || stdin.isOver(Nanos.now() >= readersHaveBegun));
			return true;
		}
		catch (InterruptedException ex) {
			return false;
		}
	}

	private void begin(Trigger trigger) {
		if (!this.work.gate().isExiting()) {
			this.exit.trigger(trigger);
		}
	}

}
