package dev.atexit.process.comparison;

import java.net.DatagramSocket;
import java.net.InetAddress;
import java.net.SocketException;
import java.util.Set;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicInteger;

import dev.atexit.process.App;
import dev.atexit.process.comparison.ScenarioWork.Ending;
import dev.atexit.process.comparison.ScenarioWork.Shape;
import org.jspecify.annotations.Nullable;

/**
 * Does one {@link ScenarioWork} in the child. It says when each unit began and was
 * finished, and when the shutdown code ran.
 */
final class ScenarioWorker {

	/** The value of {@code atexit.loops} that names the endless methods. */
	static final String LOOPS = ScenarioWorker.class.getName() + ".loop," + ScenarioWorker.class.getName() + ".send";

	/** The milliseconds between two messages of a sender. */
	static final int MESSAGE_INTERVAL = 100;

	/** The milliseconds between two runs that a timer hands to an executor. */
	static final int TIMER_INTERVAL = 400;

	private static final int QUEUE_LENGTH = 6;

	private final ScenarioWork work;

	private final ScenarioBeans beans;

	private final ScenarioClock clock;

	private final Set<Thread> working = ConcurrentHashMap.newKeySet();

	private final BlockingQueue<String> inbox = new LinkedBlockingQueue<>();

	private final CountDownLatch begun = new CountDownLatch(1);

	private final AtomicBoolean nextRunMeetsTheExit = new AtomicBoolean();

	private final CountDownLatch underWay = new CountDownLatch(1);

	private final AtomicInteger runs = new AtomicInteger();

	private volatile boolean told;

	private volatile @Nullable DatagramSocket socket;

	ScenarioWorker(ScenarioWork work, ScenarioBeans beans, ScenarioClock clock) {
		this.work = work;
		this.beans = beans;
		this.clock = clock;
	}

	ScenarioWork work() {
		return this.work;
	}

	void begin() throws InterruptedException {
		this.beans.lookUp();
		Shape shape = this.work.shape();
		switch (shape) {
			case SHORT, LONG -> submit("task", () -> this.clock.workUntil(shape.length));
			case QUEUED, BACKLOG -> fillTheQueue();
			case CHAIN -> link(1);
			case WAITS_FOR_OTHER_WORK -> submit("outer", this::waitForOtherWork);
			case PERIODIC -> this.beans.repeat(this.work.hasASchedule() ? tracked(this::runOnSchedule) : this::handOn);
			case RESUBMITTING -> handOn();
			case FED_BY_A_THREAD -> App.thread("sender", true, this::send);
			case FED_BY_A_TASK -> this.beans.startSender(tracked(this::send));
			default -> this.beans.execute(tracked(this::loop));
		}
		this.begun.await();
		// This lets the work get to the place where it spends its time.
		Thread.sleep(100);
	}

	/** Makes sure that every JVM's exit finds periodic work in the middle of a run. */
	void awaitARunUnderWay() throws InterruptedException {
		if (this.work.shape() == Shape.PERIODIC) {
			this.nextRunMeetsTheExit.set(true);
			this.underWay.await();
		}
	}

	DatagramSocket openSocket() throws SocketException {
		this.socket = new DatagramSocket(0, InetAddress.getLoopbackAddress());
		return this.socket;
	}

	void stop() throws InterruptedException {
		say("began", "stop");
		tell();
		say("finished", "stop");
	}

	void destroy() throws InterruptedException {
		say("began", "destroy");
		if (this.work.ending() == Ending.PRE_DESTROY || this.work.ending() == Ending.INTERRUPT) {
			tell();
		}
		while (this.socket != null && !this.working.isEmpty()) {
			Thread.sleep(20);
		}
		say("finished", "destroy");
	}

	void tell() throws InterruptedException {
		this.told = true;
		if (this.work.ending() == Ending.INTERRUPT) {
			this.working.forEach(Thread::interrupt);
		}
		else {
			this.inbox.add("stop");
		}
		// A thread may be between two tasks, so they must all have been idle for a while.
		for (int i = 0, idle = 0; this.work.joins() && idle < 5 && i < 175; i++) {
			Thread.sleep(20);
			idle = this.working.isEmpty() ? idle + 1 : 0;
		}
	}

	private void fillTheQueue() {
		for (int i = 1; i <= QUEUE_LENGTH; i++) {
			int end = this.work.shape().length * i / QUEUE_LENGTH;
			submit("queued-" + i, () -> this.clock.workUntil(end));
		}
	}

	private void link(int number) {
		submit("link-" + number, () -> {
			this.clock.workUntil(Shape.CHAIN.length * number / 3);
			if (number < 3) {
				link(number + 1);
			}
		});
	}

	private void waitForOtherWork() throws Exception {
		BlockingQueue<String> reply = new LinkedBlockingQueue<>();
		submit("inner", () -> {
			this.clock.workUntil(Shape.SHORT.length);
			reply.add("done");
		});
		App.Action awaitReply = () -> reply.poll(Shape.WAITS_FOR_OTHER_WORK.length, TimeUnit.MILLISECONDS);
		CompletableFuture.runAsync(awaitReply::runUnchecked, (task) -> App.thread("reply", true, task::run)).get();
	}

	private void runOnSchedule() throws InterruptedException {
		if (!this.told) {
			String unit = nextRun();
			say("began", unit);
			run(unit);
		}
	}

	/** A run that the executor refuses was never due, so it does not count as begun. */
	private void handOn() {
		if (!this.told) {
			String unit = nextRun();
			this.beans.execute(tracked(() -> {
				run(unit);
				if (this.work.shape() == Shape.RESUBMITTING) {
					handOn();
				}
			}));
			say("began", unit);
		}
	}

	/** Takes messages and hands each one on, as a consumer with its own loop does. */
	private void send() throws InterruptedException {
		while (!this.told) {
			String unit = nextRun();
			say("began", unit);
			try {
				this.beans.execute(tracked(() -> run(unit)));
			}
			catch (RejectedExecutionException ex) {
				// The message is lost, and its unit stays unfinished.
			}
			Thread.sleep(MESSAGE_INTERVAL);
		}
	}

	private String nextRun() {
		return "run-" + this.runs.incrementAndGet();
	}

	/** Does one run of an endless series. */
	private void run(String unit) throws InterruptedException {
		if (this.nextRunMeetsTheExit.getAndSet(false)) {
			say("began", "under-way");
			this.underWay.countDown();
			this.clock.workUntil(Shape.PERIODIC.length);
			say("finished", "under-way");
		}
		else {
			Thread.sleep(60);
		}
		say("finished", unit);
	}

	private void loop() throws InterruptedException {
		while (!this.told && (this.socket == null || !this.socket.isClosed())) {
			if (this.work.shape() == Shape.QUEUE_LOOP) {
				this.inbox.take();
			}
			else {
				Thread.sleep(100);
			}
		}
		Thread.sleep(300);
		say("finished", "last");
	}

	private void submit(String unit, App.Action action) {
		say("began", unit);
		this.beans.execute(tracked(() -> {
			action.run();
			say("finished", unit);
		}));
	}

	private void say(String verb, String unit) {
		this.clock.say(verb, this.work.name() + "." + unit);
	}

	private Runnable tracked(App.Action action) {
		return () -> {
			this.working.add(Thread.currentThread());
			this.begun.countDown();
			try {
				action.run();
			}
			catch (Exception ex) {
				// It was interrupted or refused, so the unit stays unfinished.
			}
			finally {
				this.working.remove(Thread.currentThread());
			}
		};
	}

}
