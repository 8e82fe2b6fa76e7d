package dev.atexit.process.work;

import dev.atexit.process.App;
import dev.atexit.process.ChildJvm;
import dev.atexit.process.ChildJvmSupport;
import dev.atexit.process.Part;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.quartz.JobBuilder;
import org.quartz.JobExecutionContext;
import org.quartz.Scheduler;
import org.quartz.SchedulerException;
import org.quartz.TriggerBuilder;

import static dev.atexit.process.App.say;

/** Quartz, with its jobs in a database. */
@Tag("slow")
@Tag("java25")
class QuartzTests extends ChildJvmSupport {

	@Test
	void aJobThatIsDueWhileAllWorkersAreBusyRunsAfterTheRestart() throws Exception {
		use(Part.QUARTZ, Part.JDBC);
		set("spring.datasource.url=jdbc:h2:file:" + this.directory.resolve("db") + ";DB_CLOSE_ON_EXIT=FALSE",
				"spring.quartz.job-store-type=jdbc", "spring.quartz.jdbc.initialize-schema=always",
				"spring.quartz.properties.org.quartz.threadPool.threadCount=1");
		ChildJvm child = run((app) -> app.runner(() -> {
			schedule(app, "first", 0);
			App.awaitFile("second");
			schedule(app, "second", 0);
		}).serve());
		child.awaitSaid("first began")
			.createFile("second")
			.awaitReady()
			.signal("TERM")
			.awaitOutput("for the Quartz job 'DEFAULT.first'")
			.createFile("go on");
		child.endsWith(143, "first began", "first ended");
		set("spring.quartz.jdbc.initialize-schema=never");
		ChildJvm third = run(App::serve);
		third.createFile("go on").awaitSaid("second ended").awaitReady().signal("TERM");
		third.endsWith(143, "second began", "second ended");
	}

	@Test
	void aJobThatIsDeeperThanTheJvmShowsIsAwaited() throws Exception {
		use(Part.QUARTZ);
		set("atexit.background-wait=0s");
		ChildJvm child = run((app) -> app.serveAndThen(() -> schedule(app, "deep", 1100)));
		child.awaitReady()
			.awaitSaid("deep began")
			.signal("TERM")
			.awaitOutput("for the Quartz job 'DEFAULT.deep'")
			.createFile("go on");
		child.endsWith(143, "deep began", "deep ended");
	}

	private static void schedule(App app, String name, int depth) throws SchedulerException {
		app.context()
			.getBean(Scheduler.class)
			.scheduleJob(JobBuilder.newJob(WaitingJob.class).withIdentity(name).usingJobData("depth", depth).build(),
					TriggerBuilder.newTrigger().startNow().build());
	}

	/** Quartz creates it. */
	public static class WaitingJob implements org.quartz.Job {

		@Override
		public void execute(JobExecutionContext context) {
			run(context.getJobDetail().getKey().getName(), context.getMergedJobDataMap().getInt("depth"));
		}

		private void run(String name, int depth) {
			if (depth > 0) {
				run(name, depth - 1);
				return;
			}
			say(name + " began");
			((App.Action) () -> App.awaitFile("go on")).runUnchecked();
			say(name + " ended");
		}

	}

}
