package dev.atexit.process.comparison;

import java.time.Instant;
import java.util.List;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.TimeUnit;

import dev.atexit.ExitPhase;
import dev.atexit.HookOptions;
import dev.atexit.process.App;
import dev.atexit.process.ChildJvm;
import dev.atexit.process.ChildJvmSupport;
import dev.atexit.process.Script;
import dev.atexit.process.WithScheduling;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

import org.springframework.core.task.TaskRejectedException;
import org.springframework.scheduling.TaskScheduler;

import static dev.atexit.process.App.say;

/**
 * What a destroy method stops goes on during the wait, which Boot alone does not have. A
 * {@code BEFORE_DRAIN} hook stops it as early as Boot does.
 */
@Tag("slow")
@Tag("long")
class WorseOffTests extends ChildJvmSupport {

	@ParameterizedTest
	@CsvSource({ "UNDER_BOOT_ALONE,stopped", "IN_A_DESTROY_METHOD,'took a job,stopped'", "IN_AN_EARLY_HOOK,stopped" })
	void anIntakeOfJobs(Stop stop, String said) throws Exception {
		end(stop, (app) -> {
			CountDownLatch stopped = stop.addTo(app);
			app.serveAndThen(() -> App.thread("intake", true, () -> {
				app.outlastTheDrain();
				if (!stopped.await(1, TimeUnit.SECONDS)) {
					say("took a job");
				}
			}));
		}).endsWith(143, said.split(","));
	}

	@ParameterizedTest
	@CsvSource({ "UNDER_BOOT_ALONE,stopped", "IN_A_DESTROY_METHOD,'refused,stopped'", "IN_AN_EARLY_HOOK,stopped" })
	void aSenderThatFeedsAScheduler(Stop stop, String said) throws Exception {
		end(stop, (app) -> {
			CountDownLatch stopped = stop.addTo(app);
			app.source(WithScheduling.class).serveAndThen(() -> App.thread("sender", true, () -> {
				TaskScheduler scheduler = app.context().getBean(TaskScheduler.class);
				app.outlastTheDrain();
				try {
					if (!stopped.await(1, TimeUnit.SECONDS)) {
						scheduler.schedule(() -> say("handled"), Instant.now());
					}
				}
				catch (TaskRejectedException ex) {
					say("refused");
				}
			}));
		}).endsWith(143, said.split(","));
	}

	@ParameterizedTest
	@CsvSource({ "UNDER_BOOT_ALONE,stored 1", "IN_A_DESTROY_METHOD,'ran,stored 0'" })
	void aPoolWhoseQueueIsStored(Stop stop, String said) throws Exception {
		end(stop, (app) -> {
			ExecutorService pool = Executors.newFixedThreadPool(1);
			app.bean("pool", ExecutorService.class, () -> pool);
			stop.addTo(app, () -> say("stored " + pool.shutdownNow().size()));
			app.serveAndThen(() -> List.<App.Action>of(() -> {
				app.outlastTheDrain();
				Thread.sleep(1000);
			}, () -> say("ran")).forEach((task) -> pool.submit(task::runUnchecked)));
		}).endsWith(143, said.split(","));
	}

	private ChildJvm end(Stop stop, Script script) throws Exception {
		if (stop == Stop.UNDER_BOOT_ALONE) {
			leaveOutTheStarter();
		}
		return run(script).awaitReady().signal("TERM");
	}

	enum Stop {

		UNDER_BOOT_ALONE, IN_A_DESTROY_METHOD, IN_AN_EARLY_HOOK;

		CountDownLatch addTo(App app) {
			CountDownLatch stopped = new CountDownLatch(1);
			addTo(app, () -> {
				say("stopped");
				stopped.countDown();
			});
			return stopped;
		}

		void addTo(App app, App.Action stop) {
			if (this == IN_AN_EARLY_HOOK) {
				app.hook("stop", HookOptions.defaults().phase(ExitPhase.BEFORE_DRAIN), (exit) -> stop.run());
			}
			else {
				app.onDestroy(stop);
			}
		}

	}

}
