package dev.atexit.process.triggers;

import java.util.concurrent.CountDownLatch;
import java.util.stream.Stream;

import dev.atexit.ApplicationExit;
import dev.atexit.AtExit;
import dev.atexit.Exit;
import dev.atexit.process.App;
import dev.atexit.process.ChildJvm;
import dev.atexit.process.ChildJvmSupport;
import dev.atexit.process.Part;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledForJreRange;
import org.junit.jupiter.api.condition.JRE;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

import org.springframework.boot.ExitCodeGenerator;
import org.springframework.core.task.VirtualThreadTaskExecutor;
import org.springframework.jdbc.core.JdbcTemplate;
import org.springframework.jdbc.datasource.DriverManagerDataSource;
import org.springframework.transaction.annotation.Transactional;
import org.springframework.transaction.support.TransactionSynchronizationManager;

import static dev.atexit.process.App.say;
import static org.assertj.core.api.Assertions.assertThat;

class TriggerTests extends ChildJvmSupport {

	private static App withCauseHook(App app) {
		return app.hook("cause", (exit) -> say(exit.cause() + " " + exit.code()));
	}

	@ParameterizedTest
	@CsvSource({ "TERM,143", "INT,130", "HUP,129" })
	void aSignalRunsTheHooksAndGivesItsStatus(String signal, int status) throws Exception {
		ChildJvm child = run((app) -> withCauseHook(app).serve()).awaitReady().signal(signal);
		child.endsWith(status, "SIGNAL " + status);
		assertThat(child.output()).contains("Exit begins (SIGNAL): SIG" + signal, "status " + status)
			.containsPattern("cause +ok +\\d+ ms \\| *#+ *\\|");
	}

	@Test
	void theStepsComeInTheirOrder() throws Exception {
		ChildJvm child = run((app) -> app.hookInEachPhase()
			.lifecycle(2000, () -> say("drained"))
			.onDestroy(() -> say("destroyed"))
			.bean("generator", ExitCodeGenerator.class, () -> () -> {
				say("generator");
				return 0;
			})
			.start());
		child.endsWith(0, "BEFORE_DRAIN", "drained", "AFTER_DRAIN", "generator", "destroyed", "AFTER_CLOSE");
	}

	@Test
	void fourHooksReadAsOneSentenceInReverse() throws Exception {
		ChildJvm child = run((app) -> {
			app.start();
			Stream.of("last.", "runs", "hook", "The first")
				.forEach((word) -> app.registry().register(word, (exit) -> say(word)));
		});
		child.endsWith(0, "The first", "hook", "runs", "last.");
	}

	@Test
	void theEndOfTheLastThreadIsTheTriggerAndNotTheEndOfMain() throws Exception {
		ChildJvm child = run((app) -> {
			withCauseHook(app).generator(42).start();
			Thread main = Thread.currentThread();
			App.thread("worker", false, () -> {
				main.join();
				say("worked");
			});
		});
		child.endsWith(42, "worked", "COMPLETED 0");
	}

	@Test
	void aMainThatThrowsAfterTheStartGivesOne() throws Exception {
		ChildJvm child = run((app) -> {
			withCauseHook(app).generator(42).start();
			App.fail();
		});
		child.endsWith(1, "FAILED 1");
		assertThat(child.output()).contains("Exception in thread \"main\" java.lang.IllegalStateException: it broke");
	}

	@Test
	void aMainThatThrowsIntoItsOwnHandlerStillGivesOne() throws Exception {
		ChildJvm child = run((app) -> {
			app.hook("hook").start();
			Thread.currentThread().setUncaughtExceptionHandler((thread, failure) -> say("handled"));
			App.fail();
		});
		child.endsWith(1, "handled", "hook");
	}

	@Test
	void systemExitKeepsItsStatusAndItsCallerIsLogged() throws Exception {
		ChildJvm child = run((app) -> {
			withCauseHook(app).generator(42).start();
			System.exit(9);
		});
		child.endsWith(9, "SYSTEM_EXIT 0");
		assertThat(child.output()).containsPattern("System.exit was called by .*TriggerTests.* on thread 'main'");
	}

	@Test
	void exitThrowsAndTheProcessEndsQuietlyWithItsCode() throws Exception {
		ChildJvm child = run((app) -> {
			app.hook("reason", (exit) -> say(exit.cause() + " " + exit.reason())).start();
			app.exit().exit(75, "try\nlater");
			say("not reached");
		});
		child.endsWith(75, "REQUESTED try later");
		assertThat(child.output()).doesNotContain("Exception");
	}

	@Test
	void anExitRequestedJustBeforeMainReturnsKeepsItsCode() throws Exception {
		ChildJvm child = run((app) -> {
			app.runner(() -> app.exit().requestExit(7, "done")).start();
			say("result");
		});
		child.endsWith(7, "result");
	}

	@Test
	void aPlainCloseRunsTheHooksAndLeavesTheProcessAlone() throws Exception {
		ChildJvm child = run((app) -> {
			withCauseHook(app).generator(42).start().close();
			say("closed");
			app.ready();
			App.awaitFile("go on");
		});
		child.awaitReady().createFile("go on");
		child.endsWith(0, "CONTEXT_CLOSED 0", "closed");
	}

	@Test
	void aRequestAfterAPlainCloseStillEndsTheProcess() throws Exception {
		ChildJvm child = run((app) -> {
			app.hook("hook").start();
			ApplicationExit exit = app.exit();
			app.context().close();
			exit.requestExit(6, "late");
			App.block();
		});
		child.endsWith(6, "hook");
	}

	@Test
	void aHookCommitsARowOnSigtermWhileTheClientsStillRun() throws Exception {
		use(Part.JDBC);
		String url = "jdbc:h2:file:" + this.directory.resolve("db") + ";DB_CLOSE_ON_EXIT=FALSE";
		set("spring.datasource.url=" + url, "spring.datasource.username=sa");
		ChildJvm child = run((app) -> app.lifecycle(0, () -> say("client stopped"))
			.source(Ledger.class)
			.hook("client", (exit) -> say("client runs: " + app.context().getBean(App.Client.class).isRunning()))
			.serve());
		child.awaitReady().signal("TERM");
		child.endsWith(143, "in a transaction: true", "client runs: true", "client stopped");
		assertThat(new JdbcTemplate(new DriverManagerDataSource(url, "sa", "")).queryForList("select note from ledger",
				String.class))
			.containsExactly("SIGTERM");
	}

	@Test
	void aSecondSigintHaltsAtOnce() throws Exception {
		set("atexit.hook-timeout=0s", "atexit.deadline=0s");
		ChildJvm child = run((app) -> app.hook("second").hook("first", (exit) -> {
			say("first");
			App.block();
		}).serve());
		child.awaitReady().signal("INT").awaitOutput("The exit is waiting").signal("INT");
		child.endsWith(130, "first");
	}

	@Test
	void aSecondSigtermChangesNothing() throws Exception {
		ChildJvm child = run((app) -> app.hook("second").hook("first", (exit) -> {
			say("first");
			App.awaitFile("go on");
		}).serve());
		child.awaitReady().signal("TERM").awaitSaid("first").signal("TERM").createFile("go on");
		child.endsWith(143, "first", "second");
	}

	@Test
	void manyTriggersAtOnceMakeOneRunWithTheFirstNonZeroCode() throws Exception {
		ChildJvm child = run((app) -> {
			CountDownLatch requested = new CountDownLatch(8);
			app.hook("hook", (exit) -> {
				requested.await();
				say("hook");
			}).start();
			ApplicationExit exit = app.exit();
			for (int i = 0; i < 8; i++) {
				App.thread("racer", true, () -> {
					exit.requestExit(0, "zero");
					exit.requestExit(11, "first");
					exit.requestExit(12, "second");
					requested.countDown();
				});
			}
			App.thread("closer", true, app.context()::close);
			app.ready();
			App.block();
		});
		child.awaitReady().signal("TERM");
		child.endsWith(11, "hook");
	}

	@ParameterizedTest
	@ValueSource(booleans = { false, true })
	@EnabledForJreRange(min = JRE.JAVA_21)
	@Tag("java25")
	void aVirtualThreadCanExit(boolean bySystemExit) throws Exception {
		ChildJvm child = run((app) -> {
			app.hook("hook").start();
			Runnable exit = bySystemExit ? () -> System.exit(8) : () -> app.exit().exit(8, "virtual");
			new VirtualThreadTaskExecutor().execute(exit);
			App.block();
		});
		child.endsWith(8, "hook");
	}

	@Test
	void withoutSignalSupportTheJvmHookStillRunsTheHooks() throws Exception {
		jvmOptions("-Xrs");
		ChildJvm child = run((app) -> {
			withCauseHook(app).start();
			System.exit(9);
		});
		child.endsWith(9, "SYSTEM_EXIT 0");
	}

	@Test
	void otherJvmShutdownHooksFinish() throws Exception {
		ChildJvm child = run((app) -> {
			Runtime.getRuntime().addShutdownHook(new Thread(() -> say("JVM hook")));
			app.hook("hook").generator(42).start();
		});
		child.endsWith(42, "hook", "JVM hook");
	}

	static class Ledger {

		private final JdbcTemplate jdbc;

		Ledger(JdbcTemplate jdbc) {
			this.jdbc = jdbc;
			jdbc.execute("create table ledger (note varchar)");
		}

		@AtExit
		@Transactional
		public void record(Exit exit) {
			say("in a transaction: " + TransactionSynchronizationManager.isActualTransactionActive());
			this.jdbc.update("insert into ledger values (?)", exit.reason());
		}

	}

}
