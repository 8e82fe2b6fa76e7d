package dev.atexit.internal.exit;

import dev.atexit.ApplicationExit;
import dev.atexit.ExitCause;
import dev.atexit.ExitRequestedException;
import dev.atexit.internal.abort.Aborter;
import dev.atexit.internal.outcome.ExitListener;
import dev.atexit.internal.outcome.Status;
import dev.atexit.internal.outcome.Trigger;
import dev.atexit.internal.support.Nanos;
import dev.atexit.internal.support.Text;
import dev.atexit.internal.support.Threads;
import dev.atexit.internal.support.Waits;
import org.jspecify.annotations.Nullable;

/** The bean that users inject. */
class DefaultApplicationExit implements ApplicationExit {

	private final ExitCoordinator coordinator;

	private final Aborter aborter;

	private final ProcessControl process;

	private final ExitListener listener;

	DefaultApplicationExit(ExitCoordinator coordinator, Aborter aborter, ProcessControl process,
			ExitListener listener) {

		this.coordinator = coordinator;
		this.aborter = aborter;
		this.process = process;
		this.listener = listener;
	}

	@Override
	public void requestExit(int code, String reason) {
		this.coordinator.trigger(new Trigger(ExitCause.REQUESTED, reason, code, true));
		this.listener.checkCode(code); // Only now, since the log may be slow.
	}

	@Override
	public void exit(int code, String reason) {
		requestExit(code, reason);
		this.process.silenceExitException(Thread.currentThread());
		throw new ExitRequestedException(Status.inRange(code), Text.reason(reason));
	}

	@Override
	public void halt(int code) {
		this.listener.checkCode(code);
		throw closeWithoutHooks(this.aborter.halt(Status.inRange(code)), "halt was called");
	}

	@Override
	public void abort(String reason) {
		abortOrClose(reason, null);
	}

	@Override
	public void abort(String reason, Throwable failure) {
		abortOrClose(reason, failure);
	}

	private void abortOrClose(String reason, @Nullable Throwable failure) {
		Status status = this.aborter.abort(reason, failure);
		throw this.aborter.isHandling() ? new ExitRequestedException(status.code(), Text.reason(reason))
				: closeWithoutHooks(status, reason);
	}

	/**
	 * Closes the context without running any hook. This takes the place of a halt or an
	 * abort where the application does not own the process.
	 */
	private ExitRequestedException closeWithoutHooks(Status status, String reason) {
		this.coordinator.table().halted(status);
		this.coordinator.trigger(new Trigger(ExitCause.REQUESTED, reason, status.code(), false));
		// The wait is short, since the close may be waiting for the caller.
		Threads.await(this.coordinator.outcome(), Nanos.in(Waits.CLEANUP_WAIT));
		return new ExitRequestedException(status.code(), Text.reason(reason));
	}

}
