package dev.atexit.process.reports;

import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;

import dev.atexit.process.App;
import dev.atexit.process.ChildJvm;
import dev.atexit.process.ChildJvmSupport;
import dev.atexit.process.OrdinaryApplication;
import org.junit.jupiter.api.Test;

import org.springframework.beans.factory.DisposableBean;
import org.springframework.context.annotation.Bean;

import static dev.atexit.process.App.say;
import static org.assertj.core.api.Assertions.assertThat;

/** The report says where the time went. */
class TimelineTests extends ChildJvmSupport {

	@Test
	void slowStopsDestructionsAndJvmHooksAreListedByNameUnderTheirSteps() throws Exception {
		ChildJvm child = run((app) -> {
			OrdinaryApplication.jvmHook(() -> Thread.sleep(1000));
			app.lifecycle(0, () -> Thread.sleep(300))
				.bean("broker", Broker.class, Broker::new)
				.source(Beans.class)
				.hook("types", (exit) -> say(app.context().getBean("broker").getClass().getSimpleName()))
				.serve();
		});
		child.awaitReady().signal("TERM");
		child.endsWith(143, "Broker");
		assertThat(child.output()
			.lines()
			.filter((line) -> line.matches(".*\\|.*#.*\\|"))
			.map((line) -> line.replaceAll(" +(done|ok) .*", "")))
			.containsSubsequence("  Spring drains and stops", "    broker", "  JVM shutdown hooks", "    own-jvm-hook",
					"  Spring destroys the beans", "    lifecycle", "    inferred", "    annotated")
			.doesNotContain("    quick");
	}

	@Test
	void aStuckTaskIsNamedByItsExecutorItsThreadAndTheUsersFrame() throws Exception {
		set("atexit.deadline=6s", "atexit.report.termination-log=message", "atexit.report.journal=journal");
		ChildJvm child = run((app) -> app.runner(() -> OrdinaryApplication.execute(app, App::block)).serve());
		child.awaitReady().signal("TERM");
		child.endsWith(70);
		assertThat(List.of(child.output(), child.read("message"), child.read("journal")))
			.allSatisfy((output) -> assertThat(output)
				.containsPattern(
						"a task of 'applicationTaskExecutor' at dev.atexit.process.App.block\\S* on thread 'task-1'")
				.doesNotContain("LifecycleGroup"));
	}

	static class Broker extends App.Client {

		Broker() {
			super(2000, Thread::yield);
		}

		@Override
		public void stop(Runnable callback) {
			CompletableFuture.delayedExecutor(300, TimeUnit.MILLISECONDS).execute(callback);
		}

	}

	static class Beans {

		@Bean
		Annotated annotated() {
			return new Annotated();
		}

		@Bean
		DisposableBean quick() {
			return () -> {
			};
		}

		@Bean
		Inferred inferred() {
			return new Inferred();
		}

	}

	static class Annotated {

		@jakarta.annotation.PreDestroy
		void save() throws InterruptedException {
			Thread.sleep(300);
		}

	}

	/** Spring infers its destroy method. */
	public static class Inferred {

		public void shutdown() throws InterruptedException {
			Thread.sleep(300);
		}

	}

}
