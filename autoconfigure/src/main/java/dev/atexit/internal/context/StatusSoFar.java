package dev.atexit.internal.context;

import dev.atexit.ExitCodes;
import dev.atexit.internal.exit.ExitCoordinator;
import dev.atexit.internal.hooks.HookRegistry;
import dev.atexit.internal.support.Nanos;
import dev.atexit.internal.support.Threads;
import dev.atexit.internal.support.Waits;

import org.springframework.boot.ExitCodeGenerator;
import org.springframework.context.ConfigurableApplicationContext;

/**
 * The last generator. {@code SpringApplication.exit} reads its code before it closes the
 * context, so this one takes the close first, and then answers with its status.
 *
 * @param owner the exit that decides about the process: an ancestor's, or this context's
 */
public record StatusSoFar(ConfigurableApplicationContext context, StartUp startUp, ContextClose closing,
		ExitCoordinator own, ExitCoordinator owner) implements ExitCodeGenerator {

	@Override
	public int getExitCode() {
		if (!SpringInternals.isCalledBySpringApplicationExit()
				|| (this.startUp.isRefreshing() && !this.context.isRunning())) {
			return this.owner.state().endsProcess() ? this.owner.table().status().code() : ExitCodes.SUCCESS;
		}
		this.context.close();
		return awaitStatus();
	}

	/** If Boot has had its code from an earlier generator, this one is not asked. */
	void published(int code) {
		if (SpringInternals.isCalledBySpringApplicationExit()) {
			this.own.table().generated(code);
			awaitStatus();
		}
	}

	/** Holds the caller until an exit under way is over, unless that waits for it. */
	private int awaitStatus() {
		ExitCoordinator exit = this.owner.state().endsProcess() ? this.owner : this.own;
		Thread caller = Thread.currentThread();
		if (exit.firstTrigger() != null && !HookRegistry.isCalledByHook() && !Threads.isOwn(caller)
				&& !this.closing.isCloser(caller)) {
			// Any thread but main may be a worker that a stop or a destroy method joins.
			exit.state().awaitSteps((caller == this.startUp.thread) ? Nanos.NEVER : Nanos.in(Waits.CLEANUP_WAIT));
		}
		return exit.table().status().code();
	}

}
