package dev.atexit.process.triggers;

import java.lang.reflect.Proxy;
import java.nio.file.Files;
import java.time.Duration;
import java.util.List;
import java.util.Set;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.Future;
import java.util.concurrent.TimeUnit;

import dev.atexit.ExitPhase;
import dev.atexit.HookOptions;
import dev.atexit.process.App;
import dev.atexit.process.ChildJvm;
import dev.atexit.process.ChildJvmSupport;
import dev.atexit.process.OrdinaryApplication;
import dev.atexit.process.Part;
import dev.atexit.process.Routes;
import dev.atexit.process.WithScheduling;
import io.micrometer.core.instrument.MeterRegistry;
import jakarta.annotation.PreDestroy;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

import org.springframework.scheduling.TaskScheduler;
import org.springframework.scheduling.concurrent.ThreadPoolTaskExecutor;
import org.springframework.scheduling.support.PeriodicTrigger;

import static dev.atexit.process.App.say;
import static org.assertj.core.api.Assertions.assertThat;

/** What the manual warns of is so. */
@Tag("slow")
@Tag("long")
class CaveatTests extends ChildJvmSupport {

	@ParameterizedTest
	@CsvSource({ "false,401", "true,200" })
	void actuatorOpensItsHealthPathUnderDefaultSecurity(boolean actuator, int status) throws Exception {
		use(Part.SERVLET, Part.SECURITY, actuator ? Part.ACTUATOR : Part.SERVLET);
		assertThat(run(App::serve).get("/actuator/health").join().statusCode()).isEqualTo(status);
	}

	@Test
	void duringTheDrainOnlyAManagementPortAnswersProbes() throws Exception {
		useWeb(Part.SERVLET);
		set("management.server.port=0", "management.server.address=127.0.0.1",
				"management.endpoint.health.probes.enabled=true");
		ChildJvm child = run((app) -> app.source(Routes.class).serve());
		child.get("/slow");
		child.awaitSaid("request began")
			.signal("TERM")
			.awaitThat("the main port refuses",
					() -> child.get("/ping").handle((reply, refusal) -> refusal != null).join());
		assertThat(child.get("/actuator/health/liveness").join().statusCode()).isEqualTo(200);
		child.createFile("answer").endsWith(143, "request began", "request ended");
	}

	@Test
	void anIdlePoolKeepsAJobAliveAfterMainHasReturned() throws Exception {
		ChildJvm child = run((app) -> {
			app.hook("hook", (exit) -> say(exit.cause())).start();
			Thread main = Thread.currentThread();
			OrdinaryApplication.execute(app, () -> {
				main.join();
				app.ready();
			});
		});
		child.awaitReady().signal("TERM");
		child.endsWith(143, "SIGNAL");
	}

	@Test
	void meterRegistriesAndClientsThatInjectAnExecutorStopBeforeTheDefaultHooks() throws Exception {
		use(Part.ACTUATOR);
		ChildJvm child = run((app) -> {
			for (ExitPhase phase : List.of(ExitPhase.BEFORE_DRAIN, ExitPhase.AFTER_DRAIN)) {
				app.hook(phase.name(), HookOptions.defaults().phase(phase),
						(exit) -> say("meters closed: " + app.context().getBean(MeterRegistry.class).isClosed()));
			}
			app.source(ExecutorUser.class).start();
		});
		child.endsWith(0, "meters closed: false", "client stopped", "meters closed: true");
	}

	@Test
	void afterTheCloseOnlyBootsOwnLoggingWorks() throws Exception {
		ChildJvm child = run((app) -> app.hook("last", HookOptions.defaults().phase(ExitPhase.AFTER_CLOSE), (exit) -> {
			org.slf4j.LoggerFactory.getLogger("test").info("through SLF4J");
			java.util.logging.Logger.getLogger("test").info("through the JDK");
			System.getLogger("test").log(System.Logger.Level.INFO, "through the JDK");
		}).start());
		child.endsWith(0);
		assertThat(child.output()).contains("through SLF4J").doesNotContain("through the JDK");
	}

	@ParameterizedTest
	@CsvSource({ "false,true", "true,false" })
	void withAwaitTerminationATaskWithATriggerStartsAgainUnlessAHookCancelsIt(boolean cancel, boolean startsAgain)
			throws Exception {
		set("spring.task.scheduling.shutdown.await-termination=true");
		ChildJvm child = run((app) -> {
			CountDownLatch drained = new CountDownLatch(1);
			CountDownLatch ranLate = new CountDownLatch(1);
			app.source(WithScheduling.class).hook("hook", (exit) -> {
				drained.countDown();
				say(ranLate.await(cancel ? 1 : 8, TimeUnit.SECONDS));
			}).runner(() -> {
				Future<?> future = app.context().getBean(TaskScheduler.class).schedule(() -> {
					if (drained.getCount() == 0) {
						ranLate.countDown();
					}
				}, new PeriodicTrigger(Duration.ofMillis(200)));
				if (cancel) {
					app.registry()
						.register("cancel", HookOptions.defaults().phase(ExitPhase.BEFORE_DRAIN),
								(exit) -> future.cancel(false));
				}
			}).serve();
		});
		child.awaitReady().signal("TERM").endsWith(143, String.valueOf(startsAgain));
	}

	@Test
	void underNohupSighupIsStillIgnored() throws Exception {
		launchWith("nohup");
		ChildJvm child = run((app) -> app.hook("hook", (exit) -> say(exit.reason())).serve());
		child.awaitReady().signal("HUP").signal("TERM");
		child.endsWith(143, "SIGTERM");
	}

	@Test
	void aSignalThatOtherCodeHandlesIsLeftToIt() throws Exception {
		ChildJvm child = run((app) -> {
			Class<?> signal = Class.forName("sun.misc.Signal");
			Class<?> handler = Class.forName("sun.misc.SignalHandler");
			signal.getMethod("handle", signal, handler)
				.invoke(null, signal.getConstructor(String.class).newInstance("HUP"), Proxy.newProxyInstance(
						App.class.getClassLoader(), new Class<?>[] { handler }, (proxy, method, arguments) -> {
							say("reloaded");
							return null;
						}));
			app.hook("hook", (exit) -> say(exit.reason())).serve();
		});
		child.awaitReady().signal("HUP").awaitSaid("reloaded").signal("TERM");
		child.endsWith(143, "reloaded", "SIGTERM");
	}

	@Test
	void underXrsASignalRunsNoHook() throws Exception {
		jvmOptions("-Xrs");
		ChildJvm child = run((app) -> app.hook("hook").serve());
		child.awaitReady().signal("TERM");
		child.endsWith(143);
	}

	@ParameterizedTest
	@CsvSource({ "before-destroy,true", "last,false" })
	void aStatusThatChangesLateSkipsDeleteOnExitUnlessJvmHooksComeLast(String jvmHooks, boolean left) throws Exception {
		set("atexit.jvm-hooks=" + jvmHooks);
		ChildJvm child = run((app) -> {
			Files.createFile(App.file("temporary")).toFile().deleteOnExit();
			app.hook("fails", HookOptions.defaults().phase(ExitPhase.AFTER_CLOSE), (exit) -> App.fail()).serve();
		});
		child.awaitReady().signal("TERM");
		child.endsWith(70);
		assertThat(Files.exists(child.directory().resolve("temporary"))).isEqualTo(left);
	}

	@Test
	void aPreDestroyMethodThatThrowsLeavesTheStatusAlone() throws Exception {
		ChildJvm child = run((app) -> app.source(FailingDestruction.class).start());
		child.endsWith(0, "destroying");
	}

	/** {@code .ci/run} repeats this on Boot 3.5, which has Batch 5. */
	@Test
	void withBatch5TheStartSaysThatJobsAreNotStopped() throws Exception {
		use(Part.BATCH, Part.JDBC, Part.ACTUATOR);
		boolean batch5 = Part.classPath(Set.of(Part.BATCH)).toString().contains("spring-batch-core-5");
		assertThat(run(App::start).endsWith(0).output().contains("does not stop the jobs of Spring Batch 5"))
			.isEqualTo(batch5);
	}

	static class FailingDestruction {

		@PreDestroy
		void destroy() {
			say("destroying");
			App.fail();
		}

	}

	static class ExecutorUser extends App.Client {

		ExecutorUser(ThreadPoolTaskExecutor executor) {
			super(0, () -> say("client stopped"));
		}

	}

}
