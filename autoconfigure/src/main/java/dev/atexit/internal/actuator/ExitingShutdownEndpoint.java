package dev.atexit.internal.actuator;

import java.util.Objects;

import dev.atexit.ExitCause;
import dev.atexit.ExitCodes;
import dev.atexit.internal.exit.Trigger;
import dev.atexit.internal.spring.ExitRuntime;
import org.jspecify.annotations.Nullable;

import org.springframework.beans.BeanUtils;
import org.springframework.boot.actuate.context.ShutdownEndpoint;
import org.springframework.boot.actuate.endpoint.annotation.WriteOperation;

/** Boot's shutdown endpoint, leading to an exit in place of a delayed close. */
public class ExitingShutdownEndpoint extends ShutdownEndpoint {

	private final ExitRuntime runtime;

	private final ShutdownDescriptor reply;

	public ExitingShutdownEndpoint(ExitRuntime runtime) {
		this.runtime = runtime;
		try {
			// Boot's reply has no public constructor.
			this.reply = BeanUtils.instantiateClass(ShutdownDescriptor.class.getDeclaredConstructor(String.class),
					"Shutting down, bye...");
		}
		catch (NoSuchMethodException ex) {
			throw new IllegalStateException("This version of Spring Boot's shutdown endpoint is not supported", ex);
		}
	}

	@Override
	@WriteOperation
	public ShutdownDescriptor shutdown() {
		return shutdown(ExitCodes.SUCCESS, null);
	}

	ShutdownDescriptor shutdown(int code, @Nullable String reason) {
		this.runtime.answerFirst();
		this.runtime.applicationExit()
			.trigger(new Trigger(ExitCause.ENDPOINT,
					Objects.requireNonNullElse(reason, "the shutdown endpoint was called"), code, true));
		return this.reply;
	}

}
