package dev.atexit.process.workers;

import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.net.SocketException;
import java.net.http.HttpResponse;
import java.time.Duration;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.Executor;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.stream.IntStream;

import dev.atexit.ExitPhase;
import dev.atexit.HookOptions;
import dev.atexit.Worker;
import dev.atexit.process.App;
import dev.atexit.process.AsyncMailer;
import dev.atexit.process.ChildJvm;
import dev.atexit.process.ChildJvmSupport;
import dev.atexit.process.OrdinaryApplication;
import dev.atexit.process.Part;
import dev.atexit.process.SimpleExecutor;
import dev.atexit.process.WithScheduling;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

import org.springframework.jdbc.core.JdbcTemplate;
import org.springframework.jdbc.datasource.DriverManagerDataSource;
import org.springframework.transaction.support.TransactionTemplate;
import org.springframework.util.Assert;
import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.bind.annotation.RequestParam;
import org.springframework.web.bind.annotation.RestController;

import static dev.atexit.process.App.say;
import static org.assertj.core.api.Assertions.assertThat;

/** When an exit tells a worker to stop, and what it then waits for. */
@Tag("slow")
class WorkerStopTests extends ChildJvmSupport {

	@ParameterizedTest
	@Tag("long")
	@CsvSource({ "false,", "false,20s", "true,", "true,20s" })
	void whatRequestsAndTasksPutIntoItsQueueIsDone(boolean virtual, String period) throws Exception {
		virtualThreads(virtual);
		use(Part.SERVLET);
		set("spring.task.execution.shutdown.await-termination=" + (period != null),
				"spring.task.execution.shutdown.await-termination-period=" + Objects.toString(period, ""));
		ChildJvm child = run((app) -> Shop.addTo(app).serveAndThen(Thread::yield));
		List<CompletableFuture<HttpResponse<String>>> replies = IntStream.range(0, 24)
			.mapToObj((i) -> child.get("/order?id=" + i))
			.toList();
		child.awaitThat("all requests have begun", () -> Items.that("began", child).size() == 24).signal("TERM");
		assertThat(replies).allMatch((reply) -> reply.join().statusCode() == 200);
		Items.assertAllAreDone(child, 143, 48);
		assertThat(child.output()).contains("the worker 'mailer'");
	}

	@Test
	void itIsToldAfterTheTasksAndReturnsBeforeTheHooksAndTheDestroyMethods() throws Exception {
		set("executor=simple", "atexit.background-wait=0s");
		ChildJvm child = run((app) -> {
			BlockingQueue<String> queue = new LinkedBlockingQueue<>();
			app.source(SimpleExecutor.class)
				.worker("mailer", Items.workerOn(queue))
				.onDestroy(() -> say("destroyed"))
				.hook("last", HookOptions.defaults().phase(ExitPhase.AFTER_CLOSE), (exit) -> say("last"))
				.runner(() -> OrdinaryApplication.execute(app, () -> {
					app.outlastTheDrain();
					queue.put("mail");
				}))
				.serve();
		});
		child.awaitReady().signal("TERM");
		child.endsWith(143, "done mail", "destroyed", "last");
	}

	@Test
	void aPipelineStopsInOrderAndFourCopiesShareAQueue() throws Exception {
		ChildJvm child = run((app) -> {
			BlockingQueue<String> raw = new LinkedBlockingQueue<>();
			BlockingQueue<String> parsed = new LinkedBlockingQueue<>();
			IntStream.range(0, 4).forEach((i) -> app.worker("writer" + i, Items.workerOn(parsed)));
			app.bean("parser", Worker.class, () -> {
				IntStream.range(0, 4)
					.forEach((i) -> app.context().getBeanFactory().registerDependentBean("writer" + i, "parser"));
				return (stop) -> {
					stop.sleep(Duration.ofHours(1));
					for (String item; (item = stop.take(raw)) != null;) {
						Thread.sleep(5);
						parsed.put(item);
					}
				};
			}).hook("hook", (exit) -> say("left " + parsed.size())).runner(() -> {
				for (int i = 0; i < 168; i++) {
					Items.accept(raw, "item" + i);
				}
			}).serve();
		}).awaitReady().signal("TERM");
		Items.assertAllAreDone(child, 143, 168);
		assertThat(child.said()).endsWith("left 0");
	}

	@Test
	@Tag("long")
	void anOutboxOnAnH2FileCommitsEachItem() throws Exception {
		use(Part.JDBC);
		String url = "jdbc:h2:file:" + this.directory.resolve("outbox");
		set("spring.datasource.url=" + url, "spring.datasource.username=sa");
		ChildJvm child = run((app) -> Outbox.addTo(app).serve()).awaitReady().awaitSaid("sent 20").signal("TERM");
		assertThat(child.status()).as(child::output).isEqualTo(143);
		assertThat(child.output()).contains("a clean exit");
		assertThat(Outbox.rows(url)).isEqualTo(Items.that("sent", child));
	}

	@Test
	void anAcceptLoopEndsWhenItsSocketIsClosed() throws Exception {
		ChildJvm child = run((app) -> app.worker("server", ExitPhase.BEFORE_DRAIN, (stop) -> {
			try (ServerSocket server = new ServerSocket(0, 50, InetAddress.getLoopbackAddress())) {
				stop.onRaise(server);
				say("port " + server.getLocalPort());
				while (true) {
					try (Socket client = server.accept()) {
						client.getOutputStream().write(client.getInputStream().read());
					}
				}
			}
			catch (SocketException ex) {
				say("raised " + stop.isRaised());
			}
		}).start());
		child.awaitThat("it listens", () -> !Items.that("port", child).isEmpty());
		for (int i = 0; i < 50; i++) {
			try (Socket socket = new Socket(InetAddress.getLoopbackAddress(),
					Integer.parseInt(Items.that("port", child).get(0)))) {
				socket.getOutputStream().write(i);
				assertThat(socket.getInputStream().read()).isEqualTo(i);
			}
		}
		assertThat(child.signal("TERM").status()).isEqualTo(143);
		assertThat(child.said()).endsWith("raised true");
		assertThat(child.output()).contains("a clean exit");
	}

	/** The engine's {@code close} waits for its {@code run}, and then flushes. */
	@ParameterizedTest
	@CsvSource({ "nowhere,143", "run,1", "close,1" })
	void anEngineIsClosedOnAnotherThreadAndAFailedFlushFailsTheExit(String fails, int status) throws Exception {
		ChildJvm child = run((app) -> app.hook("hook").worker("engine", (stop) -> {
			CountDownLatch closed = new CountDownLatch(1);
			CountDownLatch ended = new CountDownLatch(1);
			stop.onRaise(() -> {
				closed.countDown();
				ended.await();
				Thread.sleep(200);
				say("closed");
				Assert.state(!fails.equals("close"), "the flush failed");
			});
			closed.await();
			ended.countDown();
			Assert.state(!fails.equals("run"), "the flush failed");
		}).serve());
		child.awaitReady().signal("TERM");
		child.endsWith(status, "closed", "hook");
		assertThat(child.output()).contains(
				(status == 1) ? "status 1 (the worker 'engine' threw java.lang.IllegalStateException: the flush failed)"
						: "a clean exit");
	}

	@ParameterizedTest
	@ValueSource(strings = { "taskScheduler", "applicationTaskExecutor" })
	void anEarlyWorkerHandsItsLastItemToBootsExecutors(String executor) throws Exception {
		ChildJvm child = run((app) -> app.source(WithScheduling.class)
			.worker("fetcher", ExitPhase.BEFORE_DRAIN, feeding(app, executor, 20, 5))
			.serve()).awaitReady().awaitSaid("done 20").signal("TERM");
		Items.assertAllAreDone(child, 143, 20);
		assertThat(child.output()).contains("BEFORE_DRAIN workers");
	}

	@ParameterizedTest
	@Tag("long")
	@ValueSource(strings = { "simple", "waiting pool", "JDK pool" })
	void aDefaultWorkerThatFeedsAnExecutorLosesNothingAndGetsTheAdvice(String executor) throws Exception {
		set("executor=" + executor, "spring.task.execution.shutdown.await-termination=true");
		ChildJvm child = run((app) -> (executor.equals("JDK pool")
				? app.bean("applicationTaskExecutor", ExecutorService.class, () -> Executors.newFixedThreadPool(8))
				: app)
			.source(SimpleExecutor.class)
			.worker("fetcher", feeding(app, "applicationTaskExecutor", 50, 200))
			.serveAndThen(Thread::yield)).awaitReady().signal("TERM");
		Items.assertAllAreDone(child, 143, 20);
		assertThat(child.output()).containsPattern("tells the worker 'fetcher' to stop. .* BEFORE_DRAIN");
	}

	@Test
	@Tag("long")
	void aShortPeriodIsStillWholeForItsLastTasks() throws Exception {
		set("spring.task.execution.shutdown.await-termination=true",
				"spring.task.execution.shutdown.await-termination-period=3s");
		Items.assertAllAreDone(run((app) -> app.hook("hook")
			.worker("fetcher", feeding(app, "applicationTaskExecutor", 50, 200))
			.serveAndThen(Thread::yield)).awaitReady().signal("TERM"), 143, 20);
	}

	/** Its last item comes a while after the signal. */
	private static Worker feeding(App app, String bean, int pause, int length) {
		return (stop) -> {
			Executor executor = app.context().getBean(bean, Executor.class);
			for (int i = 0, last = 0; last < 2; i++) {
				String item = String.valueOf(i);
				say("accepted " + item);
				executor.execute(((App.Action) () -> {
					Thread.sleep(length);
					say("done " + item);
				})::runUnchecked);
				if (!stop.sleep(Duration.ofMillis(pause)) && last++ == 0) {
					Thread.sleep(100);
				}
			}
		};
	}

	@Test
	@Tag("long")
	void oneThatOutlastsTheLimitIsCutOffAndNamedButNotInterrupted() throws Exception {
		useWeb(Part.SERVLET);
		set("spring.lifecycle.timeout-per-shutdown-phase=1s");
		ChildJvm child = run((app) -> app.hook("hook").worker("deaf", (stop) -> Thread.sleep(Long.MAX_VALUE)).serve());
		assertThat(child.get("/actuator/atexit").join().body())
			.contains("{\"name\":\"the worker 'deaf'\",\"kind\":\"known work\",\"running\":1");
		assertThat(child.signal("TERM").endsWith(70, "hook").output()).contains("Cut off: the worker 'deaf' at")
			.doesNotContain("InterruptedException");
	}

	@ParameterizedTest
	@CsvSource({ "exit,3", "System.exit,3", "close,0" })
	void aWorkerThatEndsTheApplicationIsNotAwaited(String way, int status) throws Exception {
		ChildJvm child = run((app) -> app.hook("hook").worker("once", (stop) -> {
			switch (way) {
				case "exit" -> app.exit().exit(3, "done");
				case "close" -> app.context().close();
				default -> System.exit(3);
			}
		}).start());
		child.endsWith(status, "hook");
		assertThat(child.output()).doesNotContain("Cut off", "The exit is waiting", "An exception has ended");
	}

	/** Each request puts one item into the queue, and its task another. */
	@RestController
	record Shop(App app, BlockingQueue<String> outbox) {

		static App addTo(App app) {
			BlockingQueue<String> outbox = new LinkedBlockingQueue<>();
			return app.source(AsyncMailer.class)
				.bean("shop", Shop.class, () -> new Shop(app, outbox))
				.worker("mailer", Items.workerOn(outbox));
		}

		@GetMapping("/order")
		String order(@RequestParam String id) throws InterruptedException {
			AsyncMailer tasks = this.app.context().getBean(AsyncMailer.class);
			say("began " + id);
			this.app.outlastTheDrain();
			Items.accept(this.outbox, "request" + id);
			tasks.send(() -> {
				Thread.sleep(500);
				Items.accept(this.outbox, "task" + id);
			});
			return "ok";
		}

	}

	/** A class of its own, since only one child has these jars. */
	private static final class Outbox {

		static App addTo(App app) {
			return app.worker("outbox", ExitPhase.BEFORE_DRAIN, (stop) -> {
				JdbcTemplate jdbc = app.context().getBean(JdbcTemplate.class);
				TransactionTemplate transaction = app.context().getBean(TransactionTemplate.class);
				jdbc.execute("create table sent (id int)");
				for (int i = 0; !stop.isRaised(); i++) {
					int id = i;
					transaction.executeWithoutResult((status) -> jdbc.update("insert into sent values (?)", id));
					say("sent " + id);
				}
			});
		}

		static List<String> rows(String url) {
			return new JdbcTemplate(new DriverManagerDataSource(url, "sa", ""))
				.queryForList("select id from sent order by id", String.class);
		}

	}

}
