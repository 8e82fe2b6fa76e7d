package dev.atexit.process.triggers;

import java.util.concurrent.CountDownLatch;

import dev.atexit.autoconfigure.AtExitAutoConfiguration;
import dev.atexit.process.App;
import dev.atexit.process.ChildJvm;
import dev.atexit.process.ChildJvmSupport;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

import org.springframework.beans.factory.DisposableBean;
import org.springframework.boot.ExitCodeGenerator;
import org.springframework.boot.SpringApplication;
import org.springframework.boot.autoconfigure.AutoConfiguration;
import org.springframework.boot.autoconfigure.ImportAutoConfiguration;
import org.springframework.context.event.ContextRefreshedEvent;

import static dev.atexit.process.App.say;
import static org.assertj.core.api.Assertions.assertThat;

/** Boot's own way to end a job, where it meets an exit. */
@Tag("slow")
class SpringApplicationExitTests extends ChildJvmSupport {

	@Test
	void aRequestedCodeSurvivesAMainThatWorksOnForAMoment() throws Exception {
		ChildJvm child = run((app) -> {
			app.start();
			app.exit().requestExit(3, "asked");
			app.outlastTheDrain();
			System.exit(SpringApplication.exit(app.context()));
		});
		child.endsWith(3);
	}

	@Test
	void mainGoesOnAfterItDuringARequestedExit() throws Exception {
		ChildJvm child = run((app) -> {
			app.hook("slow", (exit) -> app.outlastTheDrain()).start();
			app.exit().requestExit(0, "asked");
			int code = SpringApplication.exit(app.context());
			app.outlastTheDrain();
			say("result " + code);
		});
		child.endsWith(0, "result 0");
	}

	@Test
	void aWorkerThatADestroyMethodJoinsMayCallIt() throws Exception {
		ChildJvm child = run((app) -> {
			CountDownLatch stop = new CountDownLatch(1);
			Thread worker = App.thread("worker", false, () -> {
				stop.await();
				SpringApplication.exit(app.context());
			});
			app.onDestroy(() -> {
				stop.countDown();
				worker.join();
			}).serve();
		});
		child.awaitReady().signal("TERM");
		child.endsWith(143);
	}

	@ParameterizedTest
	@CsvSource({ "false,143,a clean exit on SIGTERM", "true,70,a hook failed" })
	void theCodeThatItReturnsDuringAnExitDoesNotFixTheExitCode(boolean hookFails, int status, String reason)
			throws Exception {
		ChildJvm child = run((app) -> app.hook("hook", (exit) -> {
			App.thread("caller", false, () -> say("result " + SpringApplication.exit(app.context()))).join();
			if (hookFails) {
				App.fail();
			}
		}).serve());
		child.awaitReady().signal("TERM");
		child.endsWith(status, "result 143");
		assertThat(child.output()).contains("status " + status + " (" + reason);
	}

	@Test
	void aCodeThatIsPassedToItDuringAnExitIsTheExitCode() throws Exception {
		ChildJvm child = run(
				(app) -> app
					.hook("hook",
							(exit) -> App.thread("caller", false, () -> SpringApplication.exit(app.context(), () -> 9))
								.join())
					.serve());
		child.awaitReady().signal("TERM");
		child.endsWith(9);
	}

	@Test
	void aListenerOfTheRefreshGetsTheStatusOfAFailedHook() throws Exception {
		ChildJvm child = run((app) -> app.hook("fails", (exit) -> App.fail())
			.on(ContextRefreshedEvent.class, () -> System.exit(SpringApplication.exit(app.context())))
			.start());
		child.endsWith(70);
	}

	@Test
	void theGeneratorOfALaterAutoConfigurationIsNotAskedAfterItsDestruction() throws Exception {
		ChildJvm child = run((app) -> System.exit(SpringApplication.exit(app.source(WithLateGenerator.class).start())));
		child.endsWith(0);
	}

	@ImportAutoConfiguration(LateGenerator.class)
	static class WithLateGenerator {

	}

	@AutoConfiguration(after = AtExitAutoConfiguration.class)
	static class LateGenerator implements ExitCodeGenerator, DisposableBean {

		private volatile boolean destroyed;

		@Override
		public int getExitCode() {
			return this.destroyed ? 9 : 0;
		}

		@Override
		public void destroy() {
			this.destroyed = true;
		}

	}

}
