package dev.atexit.process.components;

import java.util.concurrent.TimeUnit;

import dev.atexit.process.ChildJvm;
import dev.atexit.process.ChildJvmSupport;
import dev.atexit.process.OrdinaryApplication;
import org.jspecify.annotations.Nullable;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

import static dev.atexit.process.App.say;

/** Tasks that take too long for the other tests. */
class LongTaskComponentTests extends ChildJvmSupport {

	@ParameterizedTest
	@CsvSource({ "12,,true,true", "110,5m,true,false", "110,5m,false,false", "110,5m,true,true" })
	void aTaskFinishesWithNoSettingOrWithinItsPeriod(int seconds, @Nullable String period, boolean hook,
			boolean virtual) throws Exception {
		virtualThreads(virtual);
		if (period != null) {
			set("spring.task.execution.shutdown.await-termination=true",
					"spring.task.execution.shutdown.await-termination-period=" + period);
		}
		ChildJvm child = run(
				(app) -> (hook ? app.hook("hook") : app).runner(() -> OrdinaryApplication.execute(app, () -> {
					TimeUnit.SECONDS.sleep(seconds);
					say("task");
				})).serveAndThen(Thread::yield));
		child.awaitReady().signal("TERM");
		child.endsWith(143, hook ? new String[] { "task", "hook" } : new String[] { "task" });
	}

}
