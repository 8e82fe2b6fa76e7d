package dev.atexit.internal.context;

import dev.atexit.ExitRequestedException;
import dev.atexit.internal.support.Causes;
import org.jspecify.annotations.Nullable;

import org.springframework.boot.SpringBootExceptionReporter;
import org.springframework.context.ConfigurableApplicationContext;
import org.springframework.core.Ordered;
import org.springframework.core.annotation.Order;

/**
 * Keeps a requested exit from being reported as a failed start. It is also the only one
 * to hear of an {@code ApplicationReadyEvent} listener's exception.
 */
@Order(Ordered.HIGHEST_PRECEDENCE)
record StartFailureReporter(@Nullable ConfigurableApplicationContext context) implements SpringBootExceptionReporter {

	@Override
	public boolean reportException(Throwable failure) {
		if (this.context != null) {
			SpringInternals.listenersOf(this.context).forEach((listener) -> {
				if (listener instanceof EventRelay relay && relay.receiver instanceof ContextEvents events) {
					events.startFailure().happened(failure);
				}
			});
		}
		return Causes.has(failure, ExitRequestedException.class);
	}

}
