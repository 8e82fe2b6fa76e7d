package dev.atexit.internal.context;

import dev.atexit.ExitCodes;
import dev.atexit.ExitRequestedException;
import dev.atexit.internal.outcome.StatusTable;
import dev.atexit.internal.support.Causes;

import org.springframework.boot.ExitCodeExceptionMapper;
import org.springframework.boot.ExitCodeGenerator;
import org.springframework.core.Ordered;
import org.springframework.core.annotation.Order;

/**
 * Gives Boot the exit code that was requested, ahead of the application's generators and
 * mappers.
 */
@Order(Ordered.HIGHEST_PRECEDENCE)
public record RequestedCode(StatusTable table) implements ExitCodeGenerator, ExitCodeExceptionMapper {

	@Override
	public int getExitCode() {
		return this.table.requestedCode();
	}

	@Override
	public int getExitCode(Throwable exception) {
		return Causes.has(exception, ExitRequestedException.class) ? getExitCode() : ExitCodes.SUCCESS;
	}

}
