package dev.atexit.autoconfigure;

import dev.atexit.ApplicationExit;
import dev.atexit.ExitGate;
import dev.atexit.ExitHookLimitException;
import dev.atexit.ExitRegistry;
import dev.atexit.internal.support.Causes;
import dev.atexit.internal.support.SetupException;
import org.jspecify.annotations.Nullable;

import org.springframework.beans.factory.NoSuchBeanDefinitionException;
import org.springframework.boot.context.properties.bind.Binder;
import org.springframework.boot.diagnostics.FailureAnalysis;
import org.springframework.boot.diagnostics.FailureAnalyzer;
import org.springframework.core.Ordered;
import org.springframework.core.annotation.Order;
import org.springframework.core.env.Environment;

/** Explains the ways in which the starter can stop a start. */
@Order(Ordered.HIGHEST_PRECEDENCE)
record SetupFailureAnalyzer(@Nullable Environment environment) implements FailureAnalyzer {

	@Override
	public @Nullable FailureAnalysis analyze(Throwable failure) {
		return Causes.find(failure, SetupException.class)
			.map((setup) -> new FailureAnalysis(setup.problem(), setup.action(), setup))
			.or(() -> Causes.find(failure, ExitHookLimitException.class).map(this::limitReached))
			.or(() -> Causes.find(failure, NoSuchBeanDefinitionException.class).map(this::missingBean))
			.orElse(null);
	}

	private FailureAnalysis limitReached(ExitHookLimitException failure) {
		return new FailureAnalysis(failure.getMessage(),
				"Cancel the hooks that are no longer needed, or raise atexit.max-hooks (-1 for no limit).", failure);
	}

	private @Nullable FailureAnalysis missingBean(NoSuchBeanDefinitionException failure) {
		Class<?> type = failure.getBeanType();
		if ((type != ExitRegistry.class && type != ExitGate.class && type != ApplicationExit.class)
				|| this.environment == null
				|| Binder.get(this.environment).bind("atexit.enabled", Boolean.class).orElse(true)) {
			return null;
		}
		return new FailureAnalysis(
				"The application needs a bean of type " + type.getName()
						+ ", but there is none because atexit.enabled is false.",
				"Remove the property atexit.enabled, or make the injection optional with an ObjectProvider. "
						+ "To keep the beans and add no wait, use Boot's own timing instead: atexit.await-tasks=false, "
						+ "atexit.batch.enabled=false, atexit.drain-delay=0s and atexit.jvm-hooks=first.",
				failure);
	}

}
