package dev.atexit.internal.output.actuator;

import java.util.function.Consumer;

import dev.atexit.ExitCodes;
import dev.atexit.internal.outcome.Trigger;
import org.jspecify.annotations.Nullable;

import org.springframework.boot.actuate.context.ShutdownEndpoint;
import org.springframework.boot.actuate.endpoint.InvalidEndpointRequestException;
import org.springframework.boot.actuate.endpoint.annotation.WriteOperation;
import org.springframework.boot.actuate.endpoint.web.annotation.EndpointWebExtension;

/**
 * Takes the shutdown requests that have a JSON body. Boot maps it beside the bare
 * operation, which still takes all others.
 */
@EndpointWebExtension(endpoint = ShutdownEndpoint.class)
public class ShutdownWebExtension {

	private final ExitingShutdownEndpoint endpoint;

	public ShutdownWebExtension(Consumer<Trigger> exit) {
		this.endpoint = new ExitingShutdownEndpoint(exit);
	}

	/** Boot 3.5 takes a parameter as optional only by Spring's own annotation. */
	@WriteOperation
	@SuppressWarnings("deprecation")
	public ShutdownEndpoint.@Nullable ShutdownDescriptor shutdown(@org.springframework.lang.Nullable String code,
			@org.springframework.lang.Nullable String reason) {
		return this.endpoint.shutdown((code != null) ? parse(code) : ExitCodes.SUCCESS, reason);
	}

	private static int parse(String code) {
		if (code.matches("[0-9]{1,3}") && Integer.parseInt(code) <= 255) {
			return Integer.parseInt(code);
		}
		String problem = "'code' must be a whole number from 0 to 255";
		throw new InvalidEndpointRequestException(problem, problem);
	}

}
