package dev.atexit.process.work;

import java.time.Duration;
import java.util.concurrent.atomic.AtomicInteger;

import dev.atexit.ExitGate;
import dev.atexit.ExitHold;
import dev.atexit.process.App;
import dev.atexit.process.ChildJvm;
import dev.atexit.process.ChildJvmSupport;
import dev.atexit.process.Part;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

import org.springframework.boot.SpringApplication;
import org.springframework.jdbc.core.JdbcTemplate;
import org.springframework.jdbc.datasource.DriverManagerDataSource;
import org.springframework.transaction.support.TransactionTemplate;

import static dev.atexit.process.App.say;
import static org.assertj.core.api.Assertions.assertThat;

class GateTests extends ChildJvmSupport {

	@Test
	void aRunnersItemCommitsAndNoNextOneStarts() throws Exception {
		use(Part.JDBC);
		String url = "jdbc:h2:file:" + this.directory.resolve("db");
		set("spring.datasource.url=" + url, "spring.datasource.username=sa");
		ChildJvm child = run((app) -> app.hook("hook").runner(() -> Items.process(app)).start());
		child.awaitSaid("item 1").signal("TERM");
		child.endsWith(143, "item 1", "committed", "hook");
		assertThat(child.output()).contains("a clean exit")
			.containsPattern("the hold 'item' +done")
			.doesNotContain("Exception", "ERROR", "WARN");
		assertThat(new JdbcTemplate(new DriverManagerDataSource(url, "sa", "")).queryForList("select id from items",
				Integer.class))
			.containsExactly(1);
	}

	@Test
	void aPollerWakesAtOnceAndARefusedThreadEndsQuietly() throws Exception {
		ChildJvm child = run((app) -> app.runner(() -> {
			ExitGate gate = app.gate();
			App.thread("poller", false, () -> say("slept: " + gate.sleep(Duration.ofHours(1))));
			App.thread("loop", false, () -> {
				while (true) {
					try (ExitHold hold = gate.hold("item")) {
						Thread.sleep(5);
					}
				}
			});
		}).serve());
		child.awaitReady().signal("TERM");
		child.endsWith(143, "slept: false");
		assertThat(child.output()).contains("a clean exit").doesNotContain("Exception");
	}

	@Test
	@Tag("slow")
	@Tag("long")
	void aHoldThatIsNeverClosedShowsEverywhereAndGives70() throws Exception {
		useWeb(Part.SERVLET);
		set("spring.lifecycle.timeout-per-shutdown-phase=4s");
		ChildJvm child = run((app) -> app.hook("hook").runner(() -> App.thread("holder", true, () -> {
			app.gate().hold("up\nload");
			say("holding");
			App.block();
		})).serve()).awaitSaid("holding");
		assertThat(child.get("/actuator/atexit").join().body())
			.contains("{\"name\":\"up load\",\"thread\":\"holder\"}");
		assertThat(child.get("/actuator/metrics/atexit.holds.open").join().body()).contains("\"value\":1.0");
		assertThat(child.signal("TERM").endsWith(70, "holding", "hook").output())
			.containsPattern("The exit is waiting .* for the hold 'up load'")
			.containsPattern("\"holder\" TIMED_WAITING(\\R\\tat .*)*App.block")
			.containsPattern("the hold 'up load' +overran");
	}

	@ParameterizedTest
	@ValueSource(booleans = { false, true })
	void aHoldOfTheThreadThatEndsTheApplicationIsNotAwaited(boolean bySystemExit) throws Exception {
		set("spring.lifecycle.timeout-per-shutdown-phase=1h");
		ChildJvm child = run((app) -> {
			app.hook("hook").start();
			try (ExitHold hold = app.gate().hold("job")) {
				System.exit(bySystemExit ? 0 : SpringApplication.exit(app.context()));
			}
		});
		child.endsWith(0, "hook");
	}

	@Test
	void aHoldThatADestroyMethodLeavesOpenGives70() throws Exception {
		ChildJvm child = run((app) -> app.onDestroy(() -> app.gate().hold("leak")).start());
		child.endsWith(70);
	}

	private static final class Items {

		static void process(App app) {
			JdbcTemplate jdbc = app.context().getBean(JdbcTemplate.class);
			TransactionTemplate transactions = app.context().getBean(TransactionTemplate.class);
			jdbc.execute("create table items (id int)");
			for (AtomicInteger id = new AtomicInteger(1);; id.incrementAndGet()) {
				try (ExitHold hold = app.gate().hold("item")) {
					transactions.executeWithoutResult((status) -> {
						say("item " + id);
						((App.Action) app::outlastTheDrain).runUnchecked();
						jdbc.update("insert into items values (?)", id.get());
					});
					say("committed");
				}
			}
		}

	}

}
