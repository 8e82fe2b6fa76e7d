package dev.atexit.internal.output.actuator;

import java.util.Objects;
import java.util.function.Consumer;

import dev.atexit.ExitCause;
import dev.atexit.ExitCodes;
import dev.atexit.internal.context.SpringInternals;
import dev.atexit.internal.outcome.Trigger;
import org.jspecify.annotations.Nullable;

import org.springframework.boot.actuate.context.ShutdownEndpoint;
import org.springframework.boot.actuate.endpoint.annotation.WriteOperation;

/** Boot's shutdown endpoint, leading to an exit in place of a delayed close. */
public class ExitingShutdownEndpoint extends ShutdownEndpoint {

	private final Consumer<Trigger> exit;

	public ExitingShutdownEndpoint(Consumer<Trigger> exit) {
		this.exit = exit;
	}

	@Override
	@WriteOperation
	@SuppressWarnings("NullAway")
	public ShutdownDescriptor shutdown() {
		return shutdown(ExitCodes.SUCCESS, null);
	}

	@Nullable ShutdownDescriptor shutdown(int code, @Nullable String reason) {
		ShutdownDescriptor reply = SpringInternals.shutdownReply(ShutdownDescriptor.class);
		this.exit.accept(new Trigger(ExitCause.ENDPOINT,
				Objects.requireNonNullElse(reason, "the shutdown endpoint was called"), code, true));
		return reply;
	}

}
