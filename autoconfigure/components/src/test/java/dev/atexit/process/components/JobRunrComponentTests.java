package dev.atexit.process.components;

import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.time.Duration;

import dev.atexit.process.ChildJvm;
import dev.atexit.process.ChildJvmSupport;
import dev.atexit.process.Part;
import dev.atexit.process.Script;
import org.jobrunr.jobs.lambdas.JobRequest;
import org.jobrunr.jobs.lambdas.JobRequestHandler;
import org.jobrunr.scheduling.JobRequestScheduler;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

import static dev.atexit.process.App.say;
import static org.assertj.core.api.Assertions.assertThat;

/** A JobRunr job under {@code docker stop}, which kills after 10 s. */
class JobRunrComponentTests extends ChildJvmSupport {

	/** JobRunr interrupts a second before the end of its wait, and so after 7 s here. */
	@ParameterizedTest
	@CsvSource(textBlock = """
			false, 60, other=,                    SCHEDULED
			true,  2,  other=,                    SUCCEEDED
			true,  6,  other=,                    SUCCEEDED
			true,  60, other=,                    PROCESSING
			true,  60, atexit.deadline=9s,        SCHEDULED
			true,  60, atexit.background-wait=0s, SCHEDULED
			""")
	void aLongJobIsScheduledAgainOnlyIfJobRunrInterruptsItBeforeTheKill(boolean starter, int seconds, String setting,
			String state) throws Exception {
		if (!starter) {
			leaveOutTheStarter();
		}
		try (Server database = Server.h2(this.directory)) {
			String url = "jdbc:h2:tcp://127.0.0.1:" + database.port() + "/mem:jobs;DB_CLOSE_DELAY=-1";
			use(Part.JDBC, Part.JOBRUNR);
			set(setting, "spring.datasource.url=" + url, "spring.datasource.username=sa",
					"jobrunr.miscellaneous.allow-anonymous-data-usage=false",
					"jobrunr.background-job-server.enabled=true",
					"jobrunr.background-job-server.thread-type=PlatformThreads",
					"jobrunr.background-job-server.poll-interval-in-seconds=5",
					"jobrunr.background-job-server.interrupt-jobs-await-duration-on-stop=8s");
			ChildJvm child = run(Application.withJobOf(seconds));
			boolean ended = child.awaitSaid("began").signal("TERM").endsWithin(Duration.ofSeconds(10));
			child.kill();
			assertThat(stateOfTheJob(url)).as(child::output).isEqualTo(state);
			assertThat(ended).as(child::output).isEqualTo(!state.equals("PROCESSING"));
			if (starter && ended) {
				// A job of 6 s outlasts the background wait, and so stays listed.
				assertThat(child.output().contains("a clean exit")).as(child::output).isEqualTo(seconds < 5);
			}
		}
	}

	private static String stateOfTheJob(String url) throws SQLException {
		try (Connection connection = DriverManager.getConnection(url, "sa", "");
				ResultSet jobs = connection.createStatement().executeQuery("select state from jobrunr_jobs")) {
			assertThat(jobs.next()).isTrue();
			return jobs.getString(1);
		}
	}

	/** A class of its own, since a child without the starter cannot link the test. */
	private static final class Application {

		static Script withJobOf(int seconds) {
			return (app) -> app.source(Handler.class)
				.serveAndThen(() -> app.context().getBean(JobRequestScheduler.class).enqueue(new Work(seconds)));
		}

	}

	public record Work(int seconds) implements JobRequest {

		@Override
		public Class<Handler> getJobRequestHandler() {
			return Handler.class;
		}

	}

	public static class Handler implements JobRequestHandler<Work> {

		@Override
		public void run(Work work) throws InterruptedException {
			say("began");
			Thread.sleep(work.seconds() * 1000L + 300);
		}

	}

}
