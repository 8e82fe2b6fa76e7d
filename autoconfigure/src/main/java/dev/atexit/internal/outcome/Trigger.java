package dev.atexit.internal.outcome;

import java.util.List;

import dev.atexit.ExitCause;
import dev.atexit.ExitCodes;
import dev.atexit.internal.support.Text;

/**
 * One event that begins an exit, or joins it.
 *
 * @param code the exit code asked for, zero for none; for a signal, its number
 * @param endsProcess whether it asks for more than the closing of the context
 */
public record Trigger(ExitCause cause, String reason, int code, boolean endsProcess) {

	/** A start whose beans are being destroyed; its exception is not known yet. */
	public static final Trigger START_FAILING = failed("the application failed to start", ExitCodes.FAILURE, false);

	/** Stands for a worker's failure where there is no memory to describe that. */
	public static final Trigger WORKER_FAILED = failed("a worker threw", ExitCodes.FAILURE, true);

	/** A close that has a deadline, since {@code System.exit} follows. */
	public static final Trigger SPRING_APPLICATION_EXIT = new Trigger(ExitCause.CONTEXT_CLOSED,
			"SpringApplication.exit was called", 0, false);

	public Trigger {
		reason = Text.reason(reason);
		code = Status.inRange(code);
	}

	/** Tells whether the application has come to its end, rather than been stopped. */
	public boolean isOwnEnd() {
		return this.cause == ExitCause.CONTEXT_CLOSED || this.cause == ExitCause.COMPLETED;
	}

	public boolean precedesSystemExit() {
		return equals(SPRING_APPLICATION_EXIT);
	}

	public static Trigger contextClosed() {
		return new Trigger(ExitCause.CONTEXT_CLOSED, "the application context was closed", 0, false);
	}

	public static Trigger signal(String name, int number) {
		return new Trigger(ExitCause.SIGNAL, name, number, true);
	}

	public static Trigger systemExit(String caller) {
		return new Trigger(ExitCause.SYSTEM_EXIT, "System.exit was called by " + caller, 0, true);
	}

	public static Trigger completed() {
		return new Trigger(ExitCause.COMPLETED, "the last non-daemon thread ended", 0, true);
	}

	public static Trigger runnersDone() {
		return new Trigger(ExitCause.COMPLETED, "the runners are done (atexit.exit-on=runners-done)", 0, true);
	}

	public static Trigger failed(String reason, int code, boolean endsProcess) {
		return new Trigger(ExitCause.FAILED, reason, code, endsProcess);
	}

	public static Trigger mainThrew(Throwable failure) {
		return failed("main threw " + Text.of(failure), ExitCodes.FAILURE, true);
	}

	/** Tells whether it is a signal with which a platform asks a process to stop. */
	public boolean mayBeFollowedByAKill() {
		return this.cause == ExitCause.SIGNAL && List.of("SIGTERM", "SIGINT").contains(this.reason);
	}

}
