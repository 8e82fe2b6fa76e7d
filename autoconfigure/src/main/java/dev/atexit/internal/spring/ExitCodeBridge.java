package dev.atexit.internal.spring;

import java.util.Collection;
import java.util.function.ToIntFunction;

import dev.atexit.ExitCodes;
import dev.atexit.internal.exit.ExitEngine;
import dev.atexit.internal.hooks.Causes;

import org.springframework.boot.ExitCodeExceptionMapper;
import org.springframework.boot.ExitCodeGenerator;
import org.springframework.boot.SpringApplication;
import org.springframework.context.ConfigurableApplicationContext;
import org.springframework.core.Ordered;
import org.springframework.core.annotation.AnnotationAwareOrderComparator;
import org.springframework.core.annotation.Order;

/** Shows Boot the requested code, and reads codes the way that Boot does. */
@Order(Ordered.HIGHEST_PRECEDENCE)
public final class ExitCodeBridge implements ExitCodeGenerator, ExitCodeExceptionMapper {

	private final ExitEngine engine;

	public ExitCodeBridge(ExitEngine engine) {
		this.engine = engine;
	}

	@Override
	public int getExitCode() {
		return this.engine.requestedCode();
	}

	@Override
	public int getExitCode(Throwable exception) {
		return Causes.isExitRequest(exception) ? getExitCode() : ExitCodes.SUCCESS;
	}

	/** Returns Boot's mapping of a failed start, or 1 where it has none. */
	static int codeOf(Throwable failure, ConfigurableApplicationContext context) {
		try {
			int code = context.isActive() ? firstCode(context.getBeansOfType(ExitCodeExceptionMapper.class).values(),
					(mapper) -> mapper.getExitCode(failure)) : 0;
			if (code == 0) {
				code = Causes.find(failure, ExitCodeGenerator.class).map(ExitCodeGenerator::getExitCode).orElse(0);
			}
			return (code != 0) ? code : ExitCodes.FAILURE;
		}
		catch (RuntimeException ex) {
			return ExitCodes.FAILURE; // Boot has met the same exception, and printed it.
		}
	}

	static <T> int firstCode(Collection<T> sources, ToIntFunction<T> code) {
		for (T source : sources.stream().sorted(AnnotationAwareOrderComparator.INSTANCE).toList()) {
			int value = code.applyAsInt(source);
			if (value != 0) {
				return value;
			}
		}
		return ExitCodes.SUCCESS;
	}

	/**
	 * The last generator. {@code SpringApplication.exit} reads its code before it closes
	 * the context, so this one takes the close first and then answers with its status.
	 */
	public record StatusSoFar(ExitRuntime runtime) implements ExitCodeGenerator {

		@Override
		public int getExitCode() {
			ExitEngine leader = this.runtime.applicationExit();
			if (!ContextBridge.isCalledFrom(SpringApplication.class, "exit") || this.runtime.startUp.isRefreshing()) {
				return leader.isEnding() ? leader.status().code() : ExitCodes.SUCCESS;
			}
			this.runtime.context.close();
			this.runtime.bridge.awaitReport();
			return (leader.isEnding() ? leader : this.runtime.engine).status().code();
		}

	}

}
