package dev.atexit.autoconfigure;

import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;

import dev.atexit.ApplicationExit;
import dev.atexit.ExitHook;
import dev.atexit.internal.hooks.PendingHook;
import dev.atexit.internal.support.SetupException;
import dev.atexit.test.ExitOutcome;
import dev.atexit.test.ExitTester;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.extension.ExtendWith;

import org.springframework.boot.autoconfigure.AutoConfigurations;
import org.springframework.boot.test.context.runner.ApplicationContextRunner;
import org.springframework.boot.test.system.OutputCaptureExtension;
import org.springframework.context.ApplicationContext;
import org.springframework.core.NestedExceptionUtils;

import static org.assertj.core.api.Assertions.assertThat;

/** A context with the starter in it, and a record of what its hooks did. */
@ExtendWith(OutputCaptureExtension.class)
abstract class ContextSupport {

	static final List<String> RAN = new CopyOnWriteArrayList<>();

	final ApplicationContextRunner runner = new ApplicationContextRunner()
		.withConfiguration(AutoConfigurations.of(AtExitAutoConfiguration.class, AtExitActuatorAutoConfiguration.class,
				AtExitLifecycleAutoConfiguration.class));

	@BeforeEach
	void forget() {
		RAN.clear();
	}

	static ExitHook saying(String name) {
		return (exit) -> RAN.add(name);
	}

	static ExitOutcome exit(ApplicationContext context) {
		return ExitTester.of(context.getBean(ApplicationExit.class)).exit(0, "test");
	}

	static List<PendingHook> pending(ApplicationContext context) {
		return context.getBean(ExitAssembly.class).registry.pendingHooks();
	}

	/** Checks that the start stops, and what the failure report says. */
	static void assertStops(ApplicationContextRunner runner, String... words) {
		runner.run((context) -> assertThat(NestedExceptionUtils.getMostSpecificCause(context.getStartupFailure()))
			.isInstanceOf(SetupException.class)
			.hasMessageContainingAll(words));
	}

}
