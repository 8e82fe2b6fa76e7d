package dev.atexit.internal.context;

import java.time.Duration;

import dev.atexit.ExitCodes;
import dev.atexit.internal.exit.ExitCoordinator;
import dev.atexit.internal.hooks.HookRegistry;
import dev.atexit.internal.support.Nanos;
import dev.atexit.internal.support.Threads;

import org.springframework.boot.ExitCodeGenerator;
import org.springframework.context.ConfigurableApplicationContext;

/**
 * The last generator. {@code SpringApplication.exit} reads its code before it closes the
 * context, so this one takes the close first, and then answers with its status.
 */
public final class StatusSoFar implements ExitCodeGenerator {

	private final ConfigurableApplicationContext context;

	private final StartUp startUp;

	private final ContextClose close;

	private final ExitCoordinator own;

	/** The exit that decides about the process: an ancestor's, or this context's. */
	private final ExitCoordinator owner;

	public StatusSoFar(ConfigurableApplicationContext context, StartUp startUp, ContextClose close, ExitCoordinator own,
			ExitCoordinator owner) {
		this.context = context;
		this.startUp = startUp;
		this.close = close;
		this.own = own;
		this.owner = owner;
	}

	@Override
	public int getExitCode() {
		if (!SpringInternals.isCalledBySpringApplicationExit()
				|| (this.startUp.isRefreshing() && !this.context.isRunning())) {
			return this.owner.state().endsProcess() ? this.owner.table().status().code() : ExitCodes.SUCCESS;
		}
		this.context.close();
		return awaitStatus();
	}

	/** Holds the caller until an exit under way is over, unless that waits for it. */
	int awaitStatus() {
		ExitCoordinator exit = this.owner.state().endsProcess() ? this.owner : this.own;
		Thread caller = Thread.currentThread();
		if (exit.firstTrigger() != null && !HookRegistry.isCalledByHook() && !Threads.isOwn(caller)
				&& !this.close.isCloser(caller)) {
			// Any thread but main may be a worker that a stop or a destroy method joins.
			exit.state().awaitSteps((caller == this.startUp.thread) ? Nanos.NEVER : Nanos.in(Duration.ofSeconds(1)));
		}
		return exit.table().status().code();
	}

}
