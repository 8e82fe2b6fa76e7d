package dev.atexit.internal.hooks;

import java.time.Duration;

import dev.atexit.Exit;
import dev.atexit.ExitCause;
import dev.atexit.ExitHook;
import dev.atexit.ExitRequestedException;
import dev.atexit.internal.support.Causes;
import dev.atexit.internal.support.Nanos;
import org.jspecify.annotations.Nullable;

/** One hook while it runs, and the {@link Exit} that it sees. */
final class HookCall implements Exit {

	final Registration registration;

	final Thread thread = Thread.currentThread();

	final long start;

	private final ExitHook hook;

	private final RunReason reason;

	HookCall(Registration registration, RunReason reason, long start) {
		this.registration = registration;
		this.hook = registration.hook();
		this.reason = reason;
		this.start = start;
	}

	/** Calls the hook, and returns what made it fail. */
	@Nullable Throwable invoke() {
		try {
			this.hook.onExit(this);
			return null;
		}
		catch (Throwable ex) {
			return (Causes.has(ex, ExitRequestedException.class) && !Causes.has(ex, HoldRefusedException.class)) ? null
					: ex;
		}
	}

	long expiry() {
		return this.registration.scope.registry.expiryOf(this.registration, this.start);
	}

	/** Returns the hook's present stack, in the form in which logs show stacks. */
	Throwable stack() {
		Throwable stack = new Throwable("the hook's stack");
		stack.setStackTrace(this.thread.getStackTrace());
		return stack;
	}

	@Override
	public ExitCause cause() {
		return this.reason.cause();
	}

	@Override
	public int code() {
		return this.reason.code().getAsInt();
	}

	@Override
	public String reason() {
		return this.reason.reason();
	}

	@Override
	public Duration remaining() {
		return Nanos.until(expiry());
	}

}
