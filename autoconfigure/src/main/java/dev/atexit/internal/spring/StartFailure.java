package dev.atexit.internal.spring;

import java.time.Duration;
import java.util.Optional;

import dev.atexit.ExitCodes;
import dev.atexit.internal.exit.Application;
import dev.atexit.internal.exit.ExitEngine;
import dev.atexit.internal.exit.Status;
import dev.atexit.internal.exit.Threads;
import dev.atexit.internal.exit.Trigger;
import dev.atexit.internal.hooks.Causes;
import dev.atexit.internal.hooks.Nanos;
import org.jspecify.annotations.Nullable;

import org.springframework.boot.SpringApplication;
import org.springframework.core.NestedExceptionUtils;

/**
 * Handles the exception that ends {@code SpringApplication.run}, on the thread that ran
 * it.
 */
final class StartFailure {

	private static final Duration HOLD = Duration.ofSeconds(2);

	private final ExitRuntime runtime;

	private volatile @Nullable Trigger trigger;

	StartFailure(ExitRuntime runtime) {
		this.runtime = runtime;
	}

	Optional<Trigger> trigger() {
		return Optional.ofNullable(this.trigger);
	}

	void happened(Throwable failure) {
		StartUp startUp = this.runtime.startUp;
		if (startUp.state() == StartUp.State.FAILED) {
			return;
		}
		ExitEngine engine = this.runtime.engine;
		ExitRuntime leader = this.runtime.leader();
		boolean requested = Causes.isExitRequest(failure) && leader.engine.firstTrigger() != null;
		// A start that breaks because the exit closed its beans did not fail by itself.
		boolean counts = !requested && !this.runtime.close.wasAskedToClose();
		String reason = "the application failed to start: " + NestedExceptionUtils.getMostSpecificCause(failure);
		int code = counts ? ExitCodeBridge.codeOf(failure, this.runtime.context) : ExitCodes.SUCCESS;
		if (counts) {
			Trigger failed = Trigger.failed(reason, code, false);
			this.trigger = failed;
			if (engine.firstTrigger() != null) {
				engine.trigger(failed);
			}
		}
		boolean refreshFailed = startUp.isRefreshing() && !this.runtime.context.isActive();
		startUp.reached(StartUp.State.FAILED);
		if (refreshFailed) {
			this.runtime.bridge.finished(Application.Stage.DESTROYED);
		}
		if (leader.host.isOurs()) {
			BootExceptionHandler.install(failure);
			leader.host.exitIfUncaught(failure, Trigger.failed(reason, Status.inRange(code), true));
		}
		boolean insideParentsRefresh = leader.startUp.isRefreshing() && leader.startUp.thread == Thread.currentThread();
		if (requested && leader.engine.isEnding() && !insideParentsRefresh) {
			// The caller has let go of all it held. Going on would only announce a
			// failure.
			leader.engine.awaitEnd();
			Threads.sleep(Nanos.in(HOLD));
		}
	}

	/**
	 * Boot is about to put a handler on this thread that swallows the failure. Having it
	 * do so now lets ours go in front.
	 */
	private static final class BootExceptionHandler extends SpringApplication {

		static void install(Throwable failure) {
			new BootExceptionHandler().registerLoggedException(failure);
		}

	}

}
