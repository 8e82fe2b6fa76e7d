package dev.atexit.process.workers;

import java.time.Duration;
import java.util.List;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.Executor;
import java.util.concurrent.Executors;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.TimeUnit;
import java.util.stream.IntStream;
import java.util.stream.Stream;

import dev.atexit.ExitHook;
import dev.atexit.ExitPhase;
import dev.atexit.HookOptions;
import dev.atexit.Worker;
import dev.atexit.process.App;
import dev.atexit.process.ChildJvm;
import dev.atexit.process.ChildJvmSupport;
import dev.atexit.process.Part;
import dev.atexit.process.TestExecutors;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

import org.springframework.beans.factory.config.BeanFactoryPostProcessor;
import org.springframework.beans.factory.support.BeanDefinitionRegistry;
import org.springframework.beans.factory.support.RootBeanDefinition;
import org.springframework.context.event.ContextRefreshedEvent;
import org.springframework.scheduling.concurrent.ThreadPoolTaskExecutor;
import org.springframework.web.bind.annotation.PathVariable;
import org.springframework.web.bind.annotation.PostMapping;
import org.springframework.web.bind.annotation.RestController;

import static dev.atexit.process.App.say;
import static org.assertj.core.api.Assertions.assertThat;

/** The items of a worker's queue, at the edges of its life. */
@Tag("slow")
class WorkerQueueTests extends ChildJvmSupport {

	private static final String LEFT = "Not finished: 3 items in the queue of the worker 'writer'";

	@Test
	@Tag("long")
	void requestsThatWereAcceptedBeforeTheWorkerStartedAreWorkedOff() throws Exception {
		use(Part.SERVLET);
		ChildJvm child = run((app) -> app.source(Orders.class)
			.worker("writer", Items.workerOn(Orders.QUEUE))
			.on(ContextRefreshedEvent.class, () -> {
				app.ready();
				app.gate().sleep(Duration.ofDays(1));
				Thread.sleep(500);
			})
			.start());
		child.awaitReady();
		IntStream.range(0, 80).forEach((i) -> assertThat(child.post("/orders/" + i).statusCode()).isEqualTo(200));
		child.signal("TERM");
		assertThat(child.status()).as(child::output).isEqualTo(143);
		assertThat(Items.that("done", child)).hasSize(80).isEqualTo(Items.that("accepted", child));
	}

	@ParameterizedTest
	@ValueSource(strings = { "hook", "destroy method", "scheduler", "worker" })
	void itemsThatComeAfterTheWorkerHasReturnedAreNotFinished(String sender) throws Exception {
		ChildJvm child = run((app) -> {
			BlockingQueue<String> queue = new LinkedBlockingQueue<>();
			CountDownLatch returned = new CountDownLatch(1);
			CountDownLatch added = new CountDownLatch(1);
			App.Action add = () -> {
				if (returned.getCount() == 0 && added.getCount() > 0) {
					queue.addAll(List.of("a", "b", "c"));
					added.countDown();
				}
			};
			app.worker("writer", (stop) -> {
				Items.workerOn(queue).run(stop);
				returned.countDown();
			});
			switch (sender) {
				case "hook" -> app.hook("hook", (exit) -> add.run());
				case "destroy method" -> app.onDestroy(add);
				case "worker" -> app.worker("other", (stop) -> {
					returned.await();
					add.run();
				});
				default -> {
					Executors.newScheduledThreadPool(1, TestExecutors.daemons())
						.scheduleAtFixedRate(add::runUnchecked, 0, 50, TimeUnit.MILLISECONDS);
					app.onDestroy(added::await);
				}
			}
			app.serve();
		});
		child.awaitReady().signal("TERM");
		child.endsWith(143);
		assertThat(child.output()).contains(LEFT, "empty the queue in a later hook").doesNotContain("a clean exit");
	}

	@Test
	void soAreThoseOfAWorkerThatReturnedEarly() throws Exception {
		ChildJvm child = run((app) -> {
			BlockingQueue<String> queue = new LinkedBlockingQueue<>(List.of("first", "second", "a", "b", "c"));
			app.worker("writer", (stop) -> {
				stop.takeUnlessRaised(queue);
				stop.take(queue);
			}).start();
		});
		child.endsWith(0);
		assertThat(child.output()).contains(LEFT).containsOnlyOnce("'writer' has returned before it was told to stop");
	}

	@ParameterizedTest
	@ValueSource(strings = { "emptied by a hook", "not the JDK's" })
	void someQueuesAreNoLoss(String kind) throws Exception {
		ChildJvm child = run((app) -> {
			BlockingQueue<String> queue = kind.startsWith("emptied") ? new LinkedBlockingQueue<>() : new Durable();
			app.worker("writer", Items.workerOn(queue)).hook("add", (exit) -> queue.add("late"));
			if (kind.startsWith("emptied")) {
				app.hook("store", HookOptions.defaults().phase(ExitPhase.AFTER_CLOSE), (exit) -> queue.clear());
			}
			app.serve();
		});
		child.awaitReady().signal("TERM");
		child.endsWith(143);
		assertThat(child.output()).contains("a clean exit");
	}

	@ParameterizedTest
	@ValueSource(booleans = { false, true })
	void takeUnlessRaisedLeavesTheRestToAHookOrBehind(boolean hook) throws Exception {
		ChildJvm child = run((app) -> {
			BlockingQueue<String> outbox = new LinkedBlockingQueue<>(List.of("a", "b", "c"));
			app.worker("mailer", (stop) -> {
				for (String mail; (mail = stop.takeUnlessRaised(outbox)) != null;) {
					app.ready();
					stop.sleep(Duration.ofDays(1));
					say("sent " + mail);
				}
			}).hook("store", !hook ? ExitHook.NONE : (exit) -> {
				say("stored " + outbox);
				outbox.clear();
			}).start();
		});
		child.awaitReady().signal("TERM");
		child.endsWith(143, hook ? new String[] { "sent a", "stored [b, c]" } : new String[] { "sent a" });
		assertThat(child.output()).contains("a clean exit");
		assertThat(child.output().contains("Left behind: 2 items in the queue of the worker 'mailer'"))
			.isEqualTo(!hook);
	}

	@ParameterizedTest
	@CsvSource({ "spring,4,300,0", "spring,4,300,1500", "spring,4,1500,1500", "jdk,4,300,1500", "jdk,4,1500,1500",
			"spring,1,100,0" })
	@Tag("long")
	void itemsThatPassThroughTwoPoolsAllArrive(String kind, int threads, int firstMillis, int secondMillis)
			throws Exception {
		ChildJvm child = run((app) -> {
			BlockingQueue<String> queue = new LinkedBlockingQueue<>();
			Stream.of("first", "second").forEach((name) -> app.bean(name, Executor.class, () -> {
				ThreadPoolTaskExecutor pool = new ThreadPoolTaskExecutor();
				pool.setCorePoolSize(threads);
				return kind.equals("spring") ? pool : Executors.newFixedThreadPool(threads);
			}));
			app.worker("writer", Items.workerOn(queue)).serveAndThen(() -> IntStream.range(0, 20).forEach((item) -> {
				say("accepted " + item);
				CompletableFuture
					.runAsync(((App.Action) () -> Thread.sleep(firstMillis))::runUnchecked,
							app.context().getBean("first", Executor.class))
					.thenRunAsync(((App.Action) () -> {
						Thread.sleep(secondMillis);
						queue.put(String.valueOf(item));
					})::runUnchecked, app.context().getBean("second", Executor.class));
			}));
		});
		child.awaitReady().signal("TERM");
		Items.assertAllAreDone(child, 143, 20);
	}

	@Test
	@Tag("long")
	void twoHundredStuckWorkersInAChainShareTheirTime() throws Exception {
		ChildJvm child = run((app) -> app.hook("hook").bean("chain", BeanFactoryPostProcessor.class, () -> (beans) -> {
			for (int i = 0; i < 200; i++) {
				RootBeanDefinition worker = new RootBeanDefinition(Worker.class, () -> (stop) -> App.block());
				worker.setDependsOn((i > 0) ? new String[] { "worker" + (i - 1) } : new String[0]);
				((BeanDefinitionRegistry) beans).registerBeanDefinition("worker" + i, worker);
			}
		}).serve());
		child.awaitReady().signal("TERM");
		child.endsWith(70, "hook");
		assertThat(child.exitTime()).matches(" took 2\\d\\.\\d s");
	}

	static class Durable extends LinkedBlockingQueue<String> {

	}

	@RestController
	static class Orders {

		static final BlockingQueue<String> QUEUE = new LinkedBlockingQueue<>();

		@PostMapping("/orders/{item}")
		void order(@PathVariable String item) throws InterruptedException {
			Items.accept(QUEUE, item);
		}

	}

}
