package dev.atexit.process.batch;

import java.time.Duration;
import java.util.List;
import java.util.SplittableRandom;
import java.util.concurrent.Semaphore;
import java.util.stream.IntStream;
import java.util.stream.LongStream;

import dev.atexit.HookOptions;
import dev.atexit.process.App;
import dev.atexit.process.ChildJvm;
import dev.atexit.process.ChildJvmSupport;
import dev.atexit.process.OrdinaryApplication;
import dev.atexit.process.Part;
import dev.atexit.process.Script;
import dev.atexit.process.WithScheduling;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;

import org.springframework.batch.core.configuration.annotation.JobScope;
import org.springframework.batch.core.job.Job;
import org.springframework.batch.core.job.parameters.JobParameters;
import org.springframework.batch.core.job.parameters.JobParametersBuilder;
import org.springframework.batch.core.launch.JobOperator;
import org.springframework.boot.SpringApplication;
import org.springframework.context.annotation.Bean;
import org.springframework.core.task.SimpleAsyncTaskExecutor;
import org.springframework.jdbc.core.JdbcTemplate;
import org.springframework.jdbc.datasource.DriverManagerDataSource;
import org.springframework.scheduling.TaskScheduler;
import org.springframework.scheduling.concurrent.ThreadPoolTaskExecutor;

import static org.assertj.core.api.Assertions.assertThat;

@Tag("slow")
class BatchTests extends ChildJvmSupport {

	private static final Script JOB = (app) -> app.source(ImportJob.class).start();

	private static final Script JOB_WITH_BOOTS_IDIOM = (app) -> System
		.exit(SpringApplication.exit(app.source(ImportJob.class).start()));

	private JdbcTemplate database;

	@BeforeEach
	void useAFileDatabase() {
		String url = "jdbc:h2:file:" + this.directory.resolve("db");
		use(Part.BATCH, Part.JDBC);
		set("spring.datasource.url=" + url, "spring.datasource.username=sa",
				"spring.batch.jdbc.initialize-schema=always");
		this.database = new JdbcTemplate(new DriverManagerDataSource(url, "sa", ""));
	}

	private List<String> statuses() {
		return this.database.queryForList("select status from batch_job_execution order by job_execution_id",
				String.class);
	}

	private List<Integer> items() {
		return this.database.queryForList("select id from items order by id", Integer.class);
	}

	private static ChildJvm endWhilePaused(ChildJvm child) throws Exception {
		return child.awaitSaid("paused").signal("TERM").awaitOutput("for the Batch job 'import'").createFile("go on");
	}

	private void assertThatARestartWritesTheRest() throws Exception {
		set("pause-at=-1", "chunk-millis=0");
		if (!statuses().contains("COMPLETED")) {
			ChildJvm child = run(JOB);
			child.endsWith(0);
		}
		assertThat(items()).isEqualTo(IntStream.rangeClosed(1, 100).boxed().toList());
	}

	@ParameterizedTest
	@CsvSource({ "other=,false", "other=,true", "batchs-hook=true,false", "start-limit=2 inside=flow,false" })
	@Tag("long")
	void aJobStopsAfterItsChunkAndCanBeRestarted(String options, boolean bootsIdiom) throws Exception {
		set(("pause-at=25 " + options).split(" "));
		ChildJvm child = endWhilePaused(run(bootsIdiom ? JOB_WITH_BOOTS_IDIOM : JOB)).endsWith(4, "paused");
		assertThat(child.output()).contains("which was stopped and can be restarted");
		assertThat(statuses()).containsExactly("STOPPED");
		assertThat(items()).hasSize(30);
		assertThatARestartWritesTheRest();
	}

	@Test
	@Tag("long")
	void aTaskletIsAwaitedAndARestartRunsItAgain() throws Exception {
		set("tasklet=true");
		endWhilePaused(run(JOB)).endsWith(4, "paused");
		assertThat(statuses()).containsExactly("STOPPED");
		assertThat(items()).containsExactly(1);
		ChildJvm child = run(JOB);
		child.createFile("go on");
		child.endsWith(0, "paused");
		assertThat(items()).containsExactly(1, 1);
	}

	@ParameterizedTest
	@ValueSource(strings = { "prevent-restart=true", "start-limit=1", "start-limit=1 inside=flow",
			"start-limit=1 inside=flow+split", "start-limit=1 inside=flow+partition" })
	@Tag("long")
	void aJobThatCannotBeRestartedRunsToItsEnd(String options) throws Exception {
		set(("pause-at=25 after-step-millis=300 " + options).split(" "));
		endWhilePaused(run(JOB)).endsWith(143, "paused");
		assertThat(statuses()).containsExactly("COMPLETED");
		assertThat(items()).hasSize(100);
	}

	@Test
	@Tag("long")
	void aJobThatAHookLaunchesRunsToItsEnd() throws Exception {
		set("spring.batch.job.enabled=false");
		ChildJvm child = run((app) -> app.source(ImportJob.class)
			.hook("import", HookOptions.defaults().timeout(Duration.ofMinutes(1)),
					(exit) -> app.context()
						.getBean(JobOperator.class)
						.start(app.context().getBean(Job.class), new JobParameters()))
			.serve());
		child.awaitReady().signal("TERM");
		child.endsWith(143);
		assertThat(statuses()).containsExactly("COMPLETED");
		assertThat(items()).hasSize(100);
	}

	@Test
	@Tag("long")
	void theApplicationsOwnEndWaitsForAJobOnThePool() throws Exception {
		set("spring.batch.job.enabled=false", "spring.task.execution.shutdown.await-termination=true", "pause-at=25");
		ChildJvm child = run((app) -> System
			.exit(SpringApplication.exit(app.source(ImportJob.class).runner(() -> launchInATask(app)).start())));
		child.awaitOutput("The exit is waiting").createFile("go on");
		child.endsWith(0, "paused");
		assertThat(statuses()).containsExactly("COMPLETED");
		assertThat(items()).hasSize(100);
	}

	/** With a deadline a job is told to stop at once, unless it could not be resumed. */
	@ParameterizedTest
	@Tag("long")
	@CsvSource({ "other=,other=,COMPLETED", "atexit.deadline=1m,other=,STOPPED",
			"atexit.deadline=1m,start-limit=1,COMPLETED", "atexit.deadline=1m,start-limit=2,STOPPED",
			"atexit.deadline=1m,incrementer=true,COMPLETED", "atexit.deadline=1m,job-step=true,COMPLETED" })
	void aJobInATaskGoesOnUnlessTimeIsShortAndItCanBeResumed(String deadline, String option, String status)
			throws Exception {
		set("spring.batch.job.enabled=false", "pause-at=25", deadline, option);
		ChildJvm child = run(
				(app) -> app.source(ImportJob.class).source(OuterJob.class).runner(() -> launchInATask(app)).serve());
		endWhileAwaited(child);
		assertThat(statuses()).containsOnly(status);
		assertThat(child.output().contains("can be restarted")).isEqualTo(status.equals("STOPPED"));
	}

	private static void endWhileAwaited(ChildJvm child) throws Exception {
		child.awaitReady()
			.awaitSaid("paused")
			.signal("TERM")
			.awaitOutput("The exit is waiting")
			.createFile("go on")
			.endsWith(143, "paused");
	}

	@ParameterizedTest
	@CsvSource({ "other=,other=", "atexit.deadline=1m,start-limit=1" })
	@Tag("long")
	void aJobInAScheduledRunCompletes(String deadline, String option) throws Exception {
		set("spring.batch.job.enabled=false", "pause-at=25", deadline, option);
		ChildJvm child = run((app) -> app.source(ImportJob.class).source(WithScheduling.class).runner(() -> {
			JobOperator operator = app.context().getBean(JobOperator.class);
			Job job = app.context().getBean(Job.class);
			app.context()
				.getBean(TaskScheduler.class)
				.scheduleAtFixedRate(((App.Action) () -> operator.start(job, new JobParameters()))::runUnchecked,
						Duration.ofDays(1));
		}).serve());
		endWhileAwaited(child);
		assertThat(statuses()).containsExactly("COMPLETED");
	}

	@Test
	@Tag("long")
	void aLongJobInATaskIsStoppedInTimeAndResumes() throws Exception {
		set("spring.batch.job.enabled=false", "pause-at=5", "chunk-millis=3000");
		ChildJvm child = run((app) -> app.source(ImportJob.class).runner(() -> launchInATask(app)).serve());
		child.awaitReady().awaitSaid("paused").signal("TERM").createFile("go on").endsWith(143, "paused");
		assertThat(statuses()).containsExactly("STOPPED");
		assertThat(items()).hasSizeGreaterThanOrEqualTo(40);
		set("spring.batch.job.enabled=true");
		assertThatARestartWritesTheRest();
	}

	@Test
	@Tag("long")
	void aJobInATaskGoesOnIfItsRepositoryStoresNothing() throws Exception {
		set("spring.batch.job.enabled=false", "pause-at=25", "atexit.deadline=1m",
				"spring.autoconfigure.exclude=org.springframework.boot.batch.jdbc.autoconfigure.BatchJdbcAutoConfiguration");
		ChildJvm child = run((app) -> app.source(ImportJob.class).runner(() -> launchInATask(app)).serve());
		endWhileAwaited(child);
		assertThat(child.output()).contains("a clean exit");
		assertThat(items()).hasSize(100);
	}

	@Test
	@Tag("long")
	void jobsInLaterTasksAreNeitherStoppedNorAwaitedOnceTheBackgroundWaitIsSpent() throws Exception {
		set("spring.batch.job.enabled=false", "chunk-millis=20", "atexit.background-wait=1s",
				"spring.task.execution.shutdown.await-termination=true", "spring.task.execution.pool.core-size=2");
		ChildJvm child = run((app) -> app.source(ImportJob.class).runner(() -> {
			JobOperator operator = app.context().getBean(JobOperator.class);
			Job job = app.context().getBean(Job.class);
			Semaphore room = new Semaphore(4);
			App.thread("client", true, () -> {
				while (true) {
					room.acquire();
					JobParameters next = new JobParametersBuilder().addLong("at", System.nanoTime()).toJobParameters();
					OrdinaryApplication.execute(app, () -> {
						operator.start(job, next);
						room.release();
					});
				}
			});
		}).serve());
		int status = child.awaitReady().awaitOutput("COMPLETED").signal("TERM").status();
		// The pool may or may not get to its queued tasks before the process ends.
		assertThat(status).as(child::output).isEqualTo(child.output().contains("which never ran") ? 70 : 143);
		assertThat(child.output()).contains("raise atexit.background-wait")
			.doesNotContain("which was stopped")
			.doesNotContainPattern("Cut off: (?!\\d queued task)");
	}

	@Test
	@Tag("long")
	void aRunnersJobStopsInsideItsJobStepAndResumes() throws Exception {
		set("pause-at=25", "job-step=true", "spring.batch.job.name=outer");
		Script outer = (app) -> app.source(ImportJob.class).source(OuterJob.class).start();
		ChildJvm child = run(outer);
		child.awaitSaid("paused").signal("TERM").awaitOutput("for the Batch job 'outer'").createFile("go on");
		child.endsWith(4, "paused");
		assertThat(statuses()).containsExactly("STOPPED", "STOPPED");
		set("pause-at=-1");
		ChildJvm second = run(outer);
		second.endsWith(0);
		assertThat(items()).isEqualTo(IntStream.rangeClosed(1, 100).boxed().toList());
	}

	@Test
	@Tag("long")
	void aRunnersJobWithAnIncrementerIsNotSaidToBeRestartable() throws Exception {
		set("pause-at=25", "incrementer=true");
		assertThat(endWhilePaused(run(JOB)).endsWith(4, "paused").output()).contains("whose next run begins anew")
			.doesNotContain("can be restarted");
	}

	@Test
	@Tag("long")
	void anEndlessTaskletIsCutAtTheDeadline() throws Exception {
		set("tasklet=true");
		assertThat(run(JOB).awaitSaid("paused").signal("TERM").endsWith(70, "paused").output())
			.containsPattern("Cut off: the Batch job 'import'.*raise atexit.deadline");
	}

	@Test
	@Tag("long")
	void aJobIsNotAwaitedOnceItsWorkerHasCalledSystemExit() throws Exception {
		set("spring.lifecycle.timeout-per-shutdown-phase=1h", "spring.batch.job.name=partitioned");
		ChildJvm child = run((app) -> app.source(OuterJob.class).start());
		child.endsWith(3);
		assertThat(child.output()).contains("the Batch job 'partitioned', whose worker called System.exit");
		System.out.println("System.exit in a partition:" + child.exitTime());
	}

	@ParameterizedTest
	@ValueSource(booleans = { false, true })
	@Tag("long")
	void aJobScopedExecutorCostsNoStepOfTheExit(boolean actuator) throws Exception {
		use(actuator ? Part.ACTUATOR : Part.BATCH);
		set("spring.autoconfigure.exclude=org.springframework.boot.micrometer.metrics.autoconfigure.task.TaskExecutorMetricsAutoConfiguration");
		ChildJvm child = run(
				(app) -> app.source(ImportJob.class).source(ScopedExecutors.class).hookInEachPhase().start());
		child.endsWith(0, EACH_PHASE);
		assertThat(child.output()).contains("a clean exit").doesNotContain("broke off", "cannot tell");
	}

	@Test
	@Tag("long")
	void actuatorsExecutorMetricsStopTheStartBesideAJobScopedExecutor() throws Exception {
		use(Part.ACTUATOR);
		set("atexit.enabled=false");
		assertThat(run((app) -> app.source(ImportJob.class).source(ScopedExecutors.class).start()).endsWith(1).output())
			.contains("Scope 'job' is not active", "TaskExecutorMetrics");
	}

	private static void launchInATask(App app) throws InterruptedException {
		JobOperator operator = app.context().getBean(JobOperator.class);
		Job job = app.context()
			.getBean(app.context().getEnvironment().containsProperty("job-step") ? "outer" : "job", Job.class);
		OrdinaryApplication.execute(app, () -> operator.start(job, new JobParameters()));
		App.awaitFile("said");
	}

	@Test
	@Tag("long")
	void itCanBeTurnedOff() throws Exception {
		set("pause-at=25", "atexit.batch.enabled=false");
		ChildJvm child = run(JOB);
		child.awaitSaid("paused").signal("TERM");
		child.endsWith(143, "paused");
		assertThat(statuses()).containsExactly("STARTED");
	}

	@Test
	@Tag("long")
	void anotherProcesssJobInTheSameRepositoryIsLeftAlone() throws Exception {
		ChildJvm child = run(JOB);
		child.endsWith(0);
		this.database.update("update batch_job_execution set status = 'STARTED', end_time = null");
		set("spring.batch.job.enabled=false");
		ChildJvm second = run((app) -> app.source(ImportJob.class).serve());
		second.awaitReady().signal("TERM");
		second.endsWith(143);
		assertThat(statuses()).containsExactly("STARTED");
	}

	/** The system property {@code batch.kills} asks for more of them. */
	static LongStream seeds() {
		return LongStream.rangeClosed(1, Long.getLong("batch.kills", 2));
	}

	/** The moments run from just before the launch of the job to about its end. */
	@ParameterizedTest(name = "seed {0}")
	@MethodSource("seeds")
	@Tag("long")
	void afterSigtermAtARandomMomentARestartWritesEachItemOnce(long seed) throws Exception {
		set("chunk-millis=50");
		ChildJvm child = run((seed % 2 == 0) ? JOB : JOB_WITH_BOOTS_IDIOM).awaitOutput("Started App");
		Thread.sleep(new SplittableRandom(seed).nextInt(1200));
		assertThat(child.signal("TERM").status()).as(child::output).isIn(0, 4, 143);
		assertThat(statuses()).as(child::output).isSubsetOf("STOPPED", "COMPLETED");
		System.out.println(
				"batch: seed " + seed + " status " + child.status() + " " + statuses() + " items " + items().size());
		assertThatARestartWritesTheRest();
	}

	@Test
	@Tag("long")
	void aJobScopedStepIsNotCreatedBeforeItsInputIsThere() throws Exception {
		endWhilePaused(run((app) -> app.source(ScopedSteps.class).start())).endsWith(143, "paused", "orders.csv");
		assertThat(statuses()).containsExactly("COMPLETED");
	}

	static class ScopedExecutors {

		@Bean
		@JobScope
		ThreadPoolTaskExecutor pool() {
			return new ThreadPoolTaskExecutor();
		}

		@Bean
		@JobScope
		SimpleAsyncTaskExecutor threads() {
			return new SimpleAsyncTaskExecutor();
		}

	}

}
