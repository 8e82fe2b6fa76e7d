package dev.atexit.process.components;

import java.nio.file.Path;
import java.time.Duration;
import java.util.UUID;

import dev.atexit.AtExit;
import dev.atexit.ExitPhase;
import dev.atexit.process.App;
import dev.atexit.process.ChildJvm;
import dev.atexit.process.ChildJvmSupport;
import dev.atexit.process.Part;
import io.temporal.activity.ActivityInterface;
import io.temporal.activity.ActivityOptions;
import io.temporal.client.WorkflowClient;
import io.temporal.client.WorkflowOptions;
import io.temporal.worker.WorkerFactory;
import io.temporal.workflow.Async;
import io.temporal.workflow.Workflow;
import io.temporal.workflow.WorkflowInterface;
import io.temporal.workflow.WorkflowMethod;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

import org.springframework.context.ConfigurableApplicationContext;

import static dev.atexit.process.App.say;
import static org.assertj.core.api.Assertions.assertThat;

/** A worker of Temporal's own starter, with a server in another process. */
class TemporalComponentTests extends ChildJvmSupport {

	/** Every workflow's thread is inside this package, and no activity's. */
	private static final String WORKFLOWS_ARE_LOOPS = "atexit.loops=io.temporal.internal.sync";

	private static Server server;

	@BeforeAll
	static void start(@TempDir Path directory) throws Exception {
		server = Server.temporal(directory);
	}

	@AfterAll
	static void stop() {
		server.close();
	}

	@BeforeEach
	void useAQueueOfItsOwn() {
		use(Part.TEMPORAL);
		set("work=3000");
		set("spring.temporal.connection.target=127.0.0.1:" + server.port(),
				"spring.temporal.workers[0].task-queue=" + UUID.randomUUID(),
				"spring.temporal.workers[0].workflow-classes[0]=" + OrderFlow.class.getName(),
				"spring.temporal.workers[0].activity-beans[0]=packing");
	}

	private ChildJvm order(int activities, boolean stopsWorkers) throws Exception {
		return run((app) -> Packer.addTo(stopsWorkers ? app.source(StopWorkers.class) : app)
			.serveAndThen(() -> OrderFlow.start(app, activities))).awaitReady();
	}

	@ParameterizedTest
	@ValueSource(booleans = { true, false })
	void aWorkerTakesActivitiesDuringTheWaitUnlessAHookStopsIt(boolean stopsWorkers) throws Exception {
		ChildJvm child = order(30, stopsWorkers).awaitSaid("began").signal("TERM");
		assertThat(child.status()).as(child::output).isEqualTo(143);
		assertThat(child.said().contains("taken during the exit")).as(child::output).isEqualTo(!stopsWorkers);
		assertThat(child.said()).contains("finished");
	}

	@ParameterizedTest
	@ValueSource(booleans = { true, false })
	void aSleepingWorkflowHoldsUpTheExitUnlessWorkflowsAreNamedAsLoops(boolean entry) throws Exception {
		set(entry ? WORKFLOWS_ARE_LOOPS : "other=");
		ChildJvm child = order(0, false).awaitSaid("sleeping").signal("TERM");
		assertThat(child.endsWithin(Duration.ofSeconds(4))).as(child::output).isEqualTo(entry);
		String output = child.endsWith(143, "sleeping").output();
		System.out.println("sleeping workflow: " + entry + child.exitTime());
		assertThat(output.contains("a clean exit")).as(output).isEqualTo(entry);
		assertThat(output).doesNotContain("The entry '");
	}

	@Test
	void withThatEntryARunningActivityIsStillAwaited() throws Exception {
		set(WORKFLOWS_ARE_LOOPS);
		ChildJvm child = order(1, false).awaitSaid("began").signal("TERM");
		assertThat(child.endsWith(143, "sleeping", "began", "finished").output()).contains("a clean exit");
	}

	@WorkflowInterface
	public interface Order {

		@WorkflowMethod
		void process(int activities);

	}

	@ActivityInterface
	public interface Packing {

		void pack();

	}

	/** Begins an activity every second, and then sleeps. */
	public static class OrderFlow implements Order {

		static void start(App app, int activities) {
			String queue = app.context().getEnvironment().getProperty("spring.temporal.workers[0].task-queue");
			Order order = app.context()
				.getBean(WorkflowClient.class)
				.newWorkflowStub(Order.class, WorkflowOptions.newBuilder().setTaskQueue(queue).build());
			WorkflowClient.start(order::process, activities);
		}

		@Override
		public void process(int activities) {
			Packing packing = Workflow.newActivityStub(Packing.class,
					ActivityOptions.newBuilder().setStartToCloseTimeout(Duration.ofMinutes(1)).build());
			for (int i = 0; i < activities; i++) {
				Workflow.sleep(Duration.ofSeconds(1));
				Async.procedure(packing::pack);
			}
			say("sleeping");
			Workflow.sleep(Duration.ofDays(1));
		}

	}

	/** Each activity works until 3 s after Spring's close has begun. */
	public record Packer(ConfigurableApplicationContext context) implements Packing {

		static App addTo(App app) {
			return app.bean("packing", Packer.class, () -> new Packer(app.context()));
		}

		@Override
		public void pack() {
			if (this.context.isClosed()) {
				say("taken during the exit");
			}
			OtherComponentTests.work(this.context);
		}

	}

	record StopWorkers(WorkerFactory workers) {

		@AtExit(phase = ExitPhase.BEFORE_DRAIN)
		void stop() {
			this.workers.shutdown();
		}

	}

}
