package dev.atexit.process;

import java.util.Set;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.Executor;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.IntStream;

import org.springframework.beans.factory.DisposableBean;
import org.springframework.beans.factory.SmartInitializingSingleton;
import org.springframework.boot.SpringApplication;
import org.springframework.boot.actuate.context.ShutdownEndpoint;
import org.springframework.context.event.ContextClosedEvent;

import static dev.atexit.process.App.say;

/**
 * The child's side of a {@link Scenario}. It says when each unit of work began and was
 * finished, and when its bean was destroyed, in milliseconds since the trigger.
 */
final class ScenarioApplication {

	private final Scenario scenario;

	private final App app;

	private final Executor executor;

	private final Set<Thread> working = ConcurrentHashMap.newKeySet();

	private final BlockingQueue<String> inbox = new LinkedBlockingQueue<>();

	private final CountDownLatch begun = new CountDownLatch(1);

	private final AtomicInteger runs = new AtomicInteger();

	private volatile long triggered = Long.MAX_VALUE;

	private volatile boolean told;

	ScenarioApplication(Scenario scenario, App app) {
		this.scenario = scenario;
		this.app = app;
		this.executor = ScenarioExecutors.addTo(app, scenario);
	}

	void play() throws Exception {
		addEnding();
		if (this.scenario.shape() == Scenario.Shape.RESUBMITTING) {
			// Just after the executors' phase.
			this.app.bean("marker", App.Client.class,
					() -> new App.Client(Integer.MAX_VALUE / 2 - 1, () -> say("stopped executors " + elapsed())));
		}
		if (this.scenario.way() == Scenario.Way.ENDPOINT) {
			// Boot's endpoint sleeps first, which is no part of its close.
			this.app.on(ContextClosedEvent.class, this::noteTrigger);
		}
		if (this.scenario.failsRefresh()) {
			this.app.bean("failing", SmartInitializingSingleton.class,
					() -> ((App.Action) this::beginAndFail)::runUnchecked);
		}
		else if (this.scenario.early()) {
			this.app.runner((this.scenario.way() == Scenario.Way.FAILED_START) ? this::beginAndFail : this::begin);
		}
		this.app.start();
		// Some early work is ended while the application counts as starting, some after.
		Thread.sleep((this.scenario.early() && this.scenario.joins()) ? 0 : 1500);
		if (!this.scenario.early()) {
			begin();
		}
		if (this.scenario.way() != Scenario.Way.ENDPOINT) {
			noteTrigger();
		}
		switch (this.scenario.way()) {
			case SIGTERM -> new ProcessBuilder("sh", "-c", "kill " + ProcessHandle.current().pid()).start();
			case ENDPOINT -> this.app.context().getBean(ShutdownEndpoint.class).shutdown();
			default -> System.exit(SpringApplication.exit(this.app.context()));
		}
		while (!this.app.context().isClosed()) {
			Thread.sleep(10);
		}
	}

	private void beginAndFail() throws InterruptedException {
		begin();
		noteTrigger();
		App.fail();
	}

	private void noteTrigger() {
		this.triggered = System.nanoTime();
		say("trigger");
	}

	private long elapsed() {
		return (this.triggered != Long.MAX_VALUE) ? (System.nanoTime() - this.triggered) / 1_000_000 : -1;
	}

	private void addEnding() {
		Scenario.Ending ending = this.scenario.ending();
		if (ending == Scenario.Ending.LIFECYCLE_STOP) {
			this.app.lifecycle(0, this::tell);
		}
		if (ending == Scenario.Ending.JVM_HOOK) {
			OrdinaryApplication.jvmHook(this::tell);
		}
		this.app.bean("owner", DisposableBean.class, () -> {
			// As a bean that injects its executor, it is destroyed first.
			this.app.context().getBeansOfType(Executor.class);
			return () -> {
				say("destroying " + elapsed());
				if (ending == Scenario.Ending.DESTROY_METHOD || ending == Scenario.Ending.INTERRUPT) {
					tell();
				}
				say("finished destroy " + elapsed());
			};
		});
	}

	private void tell() throws InterruptedException {
		this.told = true;
		if (this.scenario.ending() == Scenario.Ending.INTERRUPT) {
			this.working.forEach(Thread::interrupt);
		}
		else {
			this.inbox.add("stop");
		}
		// A thread may be between two tasks, so they must all have been idle for a while.
		for (int i = 0, idle = 0; this.scenario.joins() && idle < 10 && i < 350; i++) {
			Thread.sleep(10);
			idle = this.working.isEmpty() ? idle + 1 : 0;
		}
	}

	private void begin() throws InterruptedException {
		switch (this.scenario.shape()) {
			case SHORT -> submit("short", () -> workUntil(1500));
			case LONG -> submit("long", () -> workUntil(7000));
			case QUEUED -> IntStream.rangeClosed(1, 6).forEach((i) -> submit("queued-" + i, () -> workUntil(i * 500)));
			case CHAIN -> link(1);
			case WAITS_FOR_OTHER_WORK -> submit("outer", () -> {
				BlockingQueue<String> reply = new LinkedBlockingQueue<>();
				submit("inner", () -> {
					workUntil(1500);
					reply.add("done");
				});
				CompletableFuture.runAsync(((App.Action) () -> reply.poll(3, TimeUnit.SECONDS))::runUnchecked).get();
			});
			case PERIODIC -> ScenarioExecutors.repeat(this.app, this.scenario, this.executor, tracked(this::run));
			case RESUBMITTING -> resubmit();
			case FED -> App.thread("client", true, () -> {
				while (!this.told) {
					this.executor.execute(tracked(this::run));
					Thread.sleep(100);
				}
			});
			default -> this.executor.execute(tracked(this::loop));
		}
		this.begun.await();
		Thread.sleep(100);
	}

	private void link(int number) {
		submit("link-" + number, () -> {
			workUntil(number * 700);
			if (number < 3) {
				link(number + 1);
			}
		});
	}

	private void resubmit() {
		this.executor.execute(tracked(() -> {
			run();
			if (!this.told) {
				resubmit();
			}
		}));
	}

	/** One of an endless series. */
	private void run() throws InterruptedException {
		if (!this.told) {
			int number = this.runs.incrementAndGet();
			say("began run-" + number + " " + elapsed());
			Thread.sleep(150);
			say("finished run-" + number + " " + elapsed());
		}
	}

	private void loop() throws InterruptedException {
		while (!this.told) {
			if (this.scenario.shape() == Scenario.Shape.QUEUE_LOOP) {
				this.inbox.take();
			}
			else {
				Thread.sleep(50);
			}
		}
		say("began last " + elapsed());
		Thread.sleep(200);
		say("finished last " + elapsed());
	}

	private void submit(String unit, App.Action work) {
		say("began " + unit + " " + elapsed());
		this.executor.execute(tracked(() -> {
			work.run();
			say("finished " + unit + " " + elapsed());
		}));
	}

	private void workUntil(int millis) throws InterruptedException {
		while (elapsed() < millis) {
			Thread.sleep(10);
		}
	}

	private Runnable tracked(App.Action work) {
		return () -> {
			this.working.add(Thread.currentThread());
			this.begun.countDown();
			try {
				work.run();
			}
			catch (Exception ex) {
				// Interrupted or rejected: the unit stays unfinished.
			}
			finally {
				this.working.remove(Thread.currentThread());
			}
		};
	}

}
