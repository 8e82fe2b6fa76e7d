package dev.atexit.internal.hooks;

import java.time.Duration;

import dev.atexit.Exit;
import dev.atexit.ExitCause;
import dev.atexit.ExitHook;
import org.jspecify.annotations.Nullable;

/** One hook while it runs, and the {@link Exit} that it sees. */
final class HookCall implements Exit {

	final Registration registration;

	final Thread thread = Thread.currentThread();

	final long start;

	private final ExitHook hook;

	private final Occasion occasion;

	HookCall(Registration registration, Occasion occasion, long start) {
		this.registration = registration;
		this.hook = registration.hook;
		this.occasion = occasion;
		this.start = start;
	}

	/** Calls the hook, and returns what made it fail. */
	@Nullable Throwable invoke() {
		try {
			this.hook.onExit(this);
			return null;
		}
		catch (Throwable ex) {
			return Causes.isExitRequest(ex) ? null : ex;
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
		return this.occasion.cause();
	}

	@Override
	public int code() {
		return this.occasion.code().getAsInt();
	}

	@Override
	public String reason() {
		return this.occasion.reason();
	}

	@Override
	public Duration remaining() {
		return Nanos.until(expiry());
	}

}
