package dev.atexit.process.comparison;

import java.util.ArrayList;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.Executor;

import dev.atexit.process.App;
import dev.atexit.process.comparison.Scenario.Way;
import dev.atexit.process.comparison.ScenarioWork.Place;
import jakarta.annotation.PostConstruct;
import jakarta.annotation.PreDestroy;

import org.springframework.beans.factory.ObjectProvider;
import org.springframework.beans.factory.SmartInitializingSingleton;
import org.springframework.boot.SpringApplication;
import org.springframework.boot.actuate.context.ShutdownEndpoint;
import org.springframework.context.event.ContextClosedEvent;

/** The child's side of a {@link Scenario}: it starts, begins the work, and is ended. */
final class ScenarioApplication {

	private final Scenario scenario;

	private final App app;

	private final ScenarioClock clock = new ScenarioClock();

	private final List<ScenarioWorker> workers = new ArrayList<>();

	ScenarioApplication(Scenario scenario, App app) {
		this.scenario = scenario;
		this.app = app;
		addBuffer();
		ScenarioExecutors executors = new ScenarioExecutors(app, scenario);
		Map<Place, Executor> places = new EnumMap<>(Place.class);
		for (ScenarioWork work : scenario.works()) {
			Executor executor = places.computeIfAbsent(work.place(), (place) -> executors.add(work));
			ScenarioBeans beans = new ScenarioBeans(app, work, executor);
			ScenarioWorker worker = new ScenarioWorker(work, beans, this.clock);
			beans.addFor(worker);
			this.workers.add(worker);
		}
	}

	private void addBuffer() {
		if (this.scenario.buffer() == Scenario.Buffer.LOOKED_UP) {
			this.app.bean("index", Index.class,
					() -> new Index(this.app.context().getBeanProvider(Buffer.class), this.clock));
		}
		if (this.scenario.buffer() != Scenario.Buffer.NONE) {
			this.app.bean("buffer", Buffer.class, () -> new Buffer(this.clock));
		}
	}

	void play() throws Exception {
		Way way = this.scenario.way();
		if (way == Way.ENDPOINT) {
			// Boot's endpoint sleeps first, which is no part of its close.
			this.app.on(ContextClosedEvent.class, this.clock::start);
		}
		if (this.scenario.failsRefresh()) {
			this.app.bean("failing", SmartInitializingSingleton.class,
					() -> ((App.Action) this::beginAndFail)::runUnchecked);
		}
		else {
			this.app.runner((way == Way.FAILED_START) ? this::beginAndFail : () -> begin(true));
		}
		this.app.start();
		if (!this.scenario.endsWhileStarting()) {
			Thread.sleep(1200);
		}
		begin(false);
		awaitRunsUnderWay();
		if (way != Way.ENDPOINT) {
			this.clock.start();
		}
		switch (way) {
			case SIGTERM -> new ProcessBuilder("sh", "-c", "kill " + ProcessHandle.current().pid()).start();
			case ENDPOINT -> this.app.context().getBean(ShutdownEndpoint.class).shutdown();
			default -> System.exit(SpringApplication.exit(this.app.context()));
		}
		while (!this.app.context().isClosed()) {
			Thread.sleep(10);
		}
	}

	private void beginAndFail() throws InterruptedException {
		begin(true);
		awaitRunsUnderWay();
		this.clock.start();
		App.fail();
	}

	private void begin(boolean early) throws InterruptedException {
		for (ScenarioWorker worker : this.workers) {
			if (worker.work().early() == early) {
				worker.begin();
			}
		}
	}

	private void awaitRunsUnderWay() throws InterruptedException {
		for (ScenarioWorker worker : this.workers) {
			worker.awaitARunUnderWay();
		}
	}

	/** What is finished after its flush is lost. */
	record Buffer(ScenarioClock clock) {

		@PreDestroy
		void flush() {
			this.clock.say("flushed", "buffer");
		}

	}

	record Index(ObjectProvider<Buffer> buffer, ScenarioClock clock) {

		@PostConstruct
		void lookUp() {
			this.buffer.getObject();
		}

		@PreDestroy
		void handOver() {
			this.clock.say("finished", "a.index");
		}

	}

}
