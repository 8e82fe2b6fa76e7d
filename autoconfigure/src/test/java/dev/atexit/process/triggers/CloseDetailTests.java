package dev.atexit.process.triggers;

import java.time.Duration;
import java.util.concurrent.Executors;

import dev.atexit.process.App;
import dev.atexit.process.ChildJvm;
import dev.atexit.process.ChildJvmSupport;
import dev.atexit.process.Part;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

import org.springframework.cloud.context.environment.EnvironmentChangeEvent;
import org.springframework.cloud.context.refresh.ContextRefresher;
import org.springframework.context.ConfigurableApplicationContext;
import org.springframework.context.support.DefaultLifecycleProcessor;

import static org.assertj.core.api.Assertions.assertThat;

/** Closes that look like something else, and Spring's own log of a close. */
@Tag("slow")
class CloseDetailTests extends ChildJvmSupport {

	@Test
	void theLevelOfSpringsLifecycleLoggerApplies() throws Exception {
		set("logging.level." + DefaultLifecycleProcessor.class.getName() + "=debug");
		ChildJvm child = run(App::serve);
		child.awaitReady().signal("TERM");
		child.endsWith(143);
		assertThat(child.output()).contains("Starting beans in phase", "Stopping beans in phase");
	}

	@Test
	@Tag("long")
	void aCloseDuringSpringCloudsRefreshIsNoRestart() throws Exception {
		use(Part.CLOUD);
		set("atexit.exit-on=context-closed", "spring.cloud.compatibility-verifier.enabled=false");
		ChildJvm child = run((app) -> {
			ConfigurableApplicationContext context = Cloud.closeOnAChange(app).hook("hook").start();
			App.thread("endless", false, () -> Executors.newFixedThreadPool(1).execute(Thread::yield)).join();
			try {
				Cloud.refresh(context);
			}
			catch (IllegalStateException ex) {
				// The listeners after ours find the context closed.
			}
		});
		child.endsWith(0, "hook");
	}

	@ParameterizedTest
	@ValueSource(booleans = { false, true })
	void aMainThatClosesAfterTheRunnersAndThenThrowsIsNoCleanExit(boolean afterTheTrigger) throws Exception {
		set("atexit.exit-on=runners-done");
		ChildJvm child = run((app) -> {
			ConfigurableApplicationContext context = app.hook("hook").start();
			if (afterTheTrigger) {
				app.gate().sleep(Duration.ofDays(1));
			}
			context.close();
			App.fail();
		});
		child.endsWith(1, "hook");
		assertThat(child.output()).contains("main threw").doesNotContain("a clean exit");
	}

	/** A class of its own, since only one child has these jars. */
	private static final class Cloud {

		static App closeOnAChange(App app) {
			return app.on(EnvironmentChangeEvent.class, () -> app.context().close());
		}

		static void refresh(ConfigurableApplicationContext context) {
			context.getBean(ContextRefresher.class).refreshEnvironment();
		}

	}

}
