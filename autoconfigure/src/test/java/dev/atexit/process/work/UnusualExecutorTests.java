package dev.atexit.process.work;

import java.lang.ref.Reference;
import java.lang.ref.WeakReference;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.Executor;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.ForkJoinPool;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.locks.LockSupport;

import dev.atexit.ExitGate;
import dev.atexit.ExitHold;
import dev.atexit.process.App;
import dev.atexit.process.ChildJvm;
import dev.atexit.process.ChildJvmSupport;
import dev.atexit.process.OrdinaryApplication;
import dev.atexit.process.Part;
import dev.atexit.process.TestExecutors;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

import org.springframework.context.annotation.Bean;
import org.springframework.context.support.DefaultLifecycleProcessor;
import org.springframework.core.task.SimpleAsyncTaskExecutor;
import org.springframework.core.task.VirtualThreadTaskExecutor;
import org.springframework.scheduling.concurrent.ThreadPoolTaskExecutor;

import static dev.atexit.process.App.say;
import static org.assertj.core.api.Assertions.assertThat;

/** Executors and timeouts that are set up in less common ways. */
@Tag("slow")
class UnusualExecutorTests extends ChildJvmSupport {

	@ParameterizedTest
	@ValueSource(strings = { "applicationTaskExecutor", "tasks" })
	@Tag("java25")
	void aVirtualThreadThatWaitsForACarrierIsAwaited(String bean) throws Exception {
		virtualThreads(true);
		set("spring.task.execution.mode=force", "atexit.background-wait=0s");
		jvmOptions("-Djdk.virtualThreadScheduler.parallelism=1");
		ChildJvm child = run((app) -> app.bean("tasks", ExecutorService.class, TestExecutors::threadPerTask)
			.hook("hook")
			.serveAndThen(() -> {
				AtomicBoolean free = new AtomicBoolean();
				CountDownLatch taken = new CountDownLatch(1);
				new VirtualThreadTaskExecutor().execute(() -> {
					taken.countDown();
					while (!free.get()) {
						Thread.onSpinWait();
					}
				});
				taken.await();
				app.context().getBean(bean, Executor.class).execute(() -> say("task"));
				App.thread("other", true, () -> {
					app.outlastTheDrain();
					free.set(true);
				});
			}));
		child.awaitReady().signal("TERM");
		child.endsWith(143, "task", "hook");
	}

	@ParameterizedTest
	@ValueSource(strings = { "pool", "simple", "jdk", "forkJoin" })
	void everyInstanceOfAPrototypeIsAwaitedAndNoneIsKeptAlive(String kind) throws Exception {
		set("atexit.background-wait=0s");
		ChildJvm child = run((app) -> app.source(Prototypes.class).hook("hook").serveAndThen(() -> {
			app.context().getBean(kind, Executor.class).execute(((App.Action) () -> {
				app.outlastTheDrain();
				say("task");
			})::runUnchecked);
			Reference<Executor> unused = new WeakReference<>(app.context().getBean(kind, Executor.class));
			app.context().getBean(kind);
			while (!unused.refersTo(null)) {
				System.gc();
				Thread.sleep(10);
			}
		}));
		child.awaitReady().signal("TERM");
		child.endsWith(143, "task", "hook");
	}

	@Test
	void aPeriodRunsOnlyWhileItsExecutorIsAwaited() throws Exception {
		set("spring.task.execution.shutdown.await-termination=true",
				"spring.task.execution.shutdown.await-termination-period=2s");
		ChildJvm child = run((app) -> app.hook("hook").serveAndThen(() -> {
			CountDownLatch held = new CountDownLatch(1);
			App.thread("holder", true, () -> {
				ExitHold hold = app.context().getBean(ExitGate.class).hold("import");
				held.countDown();
				app.outlastTheDrain();
				Thread.sleep(2500);
				OrdinaryApplication.execute(app, () -> {
					Thread.sleep(300);
					say("task");
				});
				hold.close();
			});
			held.await();
		}));
		child.awaitReady().signal("TERM");
		child.endsWith(143, "task", "hook");
	}

	@ParameterizedTest
	@CsvSource({ "300,1h,70", "60000,300ms,143" })
	void theTimeoutOfOnePhaseOutranksTheGeneralOne(long millis, String general, int status) throws Exception {
		set("spring.lifecycle.timeout-per-shutdown-phase=" + general);
		ChildJvm child = run((app) -> app.serveAndThen(() -> {
			app.context()
				.getBean(DefaultLifecycleProcessor.class)
				.setTimeoutForShutdownPhase(ThreadPoolTaskExecutor.DEFAULT_PHASE, millis);
			OrdinaryApplication.execute(app, () -> {
				app.outlastTheDrain();
				Thread.sleep((status == 70) ? Long.MAX_VALUE : 1000);
			});
		}));
		child.awaitReady().signal("TERM");
		child.endsWith(status);
		assertThat(child.output())
			.contains((status == 70) ? "raise the timeout of the lifecycle phase" : "a clean exit");
	}

	@Test
	@Tag("long")
	void aReplyOfTheEndpointThatHangsLeavesTheHooksTheirTurnWithinTheDeadline() throws Exception {
		useWeb(Part.SERVLET);
		set("atexit.deadline=4500ms", "server.shutdown=immediate");
		ChildJvm child = run((app) -> HangingReplies.addTo(app).hook("hook").serve());
		HttpClient.newHttpClient()
			.sendAsync(child.request(SHUTDOWN).POST(HttpRequest.BodyPublishers.noBody()).build(),
					HttpResponse.BodyHandlers.discarding());
		child.status();
		assertThat(child.said()).as(child::output).containsExactly("hook");
	}

	/** A class of its own, since only one child has these jars. */
	private static final class HangingReplies {

		static App addTo(App app) {
			return app.bean("filter", jakarta.servlet.Filter.class, () -> (request, response, chain) -> {
				chain.doFilter(request, response);
				LockSupport.parkNanos(TimeUnit.HOURS.toNanos(1));
			});
		}

	}

	static class Prototypes {

		@Bean
		@org.springframework.context.annotation.Scope("prototype")
		Executor pool() {
			return new ThreadPoolTaskExecutor();
		}

		@Bean
		@org.springframework.context.annotation.Scope("prototype")
		Executor simple() {
			return new SimpleAsyncTaskExecutor();
		}

		@Bean
		@org.springframework.context.annotation.Scope("prototype")
		Executor jdk() {
			return Executors.newFixedThreadPool(1);
		}

		@Bean
		@org.springframework.context.annotation.Scope("prototype")
		Executor forkJoin() {
			return new ForkJoinPool(1);
		}

	}

}
