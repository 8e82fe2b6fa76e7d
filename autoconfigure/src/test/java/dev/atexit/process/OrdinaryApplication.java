package dev.atexit.process;

import java.nio.file.Files;
import java.sql.Connection;
import java.util.List;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.Executor;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import java.util.stream.Stream;

import liquibase.Liquibase;
import liquibase.database.jvm.JdbcConnection;
import liquibase.resource.DirectoryResourceAccessor;

import org.springframework.boot.SpringApplication;
import org.springframework.boot.availability.AvailabilityChangeEvent;
import org.springframework.boot.availability.ReadinessState;
import org.springframework.context.ApplicationListener;
import org.springframework.jdbc.core.JdbcTemplate;
import org.springframework.jdbc.datasource.DriverManagerDataSource;
import org.springframework.scheduling.annotation.EnableScheduling;
import org.springframework.scheduling.annotation.Scheduled;
import org.springframework.util.function.ThrowingConsumer;

import static dev.atexit.process.App.say;
import static org.assertj.core.api.Assertions.assertThat;

/**
 * An application that knows nothing of the starter. It says "began" when its work is
 * under way, and "finished" when that is done.
 */
public record OrdinaryApplication(String name, int status, Consumer<ChildJvmSupport> setUp,
		ThrowingConsumer<ChildJvm> ending, Script script) {

	private static final Consumer<ChildJvmSupport> PLAIN = ChildJvmSupport::use;

	private static final Consumer<ChildJvmSupport> WEB = (jvms) -> jvms.useWeb(Part.SERVLET);

	private static final ThrowingConsumer<ChildJvm> BY_ITSELF = (child) -> child.awaitSaid("began");

	private static final ThrowingConsumer<ChildJvm> SIGTERM = (child) -> child.awaitSaid("began").signal("TERM");

	private static final ThrowingConsumer<ChildJvm> SIGTERM_WHEN_READY = (child) -> SIGTERM.accept(child.awaitReady());

	/** The longest come first. */
	public static List<OrdinaryApplication> all() {
		return Stream.of(longWork(), jvmHooks(), theRest()).flatMap(List::stream).toList();
	}

	private static List<OrdinaryApplication> longWork() {
		return List
			.of(new OrdinaryApplication("a migration of 28 s", 143, (jvms) -> jvms.use(Part.JDBC, Part.LIQUIBASE),
					SIGTERM, (app) -> app.onInit("migration", Migration::run).start()),
					new OrdinaryApplication("a task of 28 s and SpringApplication.exit", 0,
							(jvms) -> jvms.set("spring.task.execution.shutdown.await-termination=true",
									"spring.task.execution.shutdown.await-termination-period=60s"),
							BY_ITSELF, (app) -> {
								app.start();
								execute(app, () -> work(28));
								System.exit(SpringApplication.exit(app.context()));
							}),
					new OrdinaryApplication("a destroy method of 27 s", 143, PLAIN, SIGTERM_WHEN_READY,
							(app) -> app.runner(() -> say("began")).onDestroy(() -> finishIn(27)).serve()),
					new OrdinaryApplication("a JVM hook of 27 s", 143, PLAIN, SIGTERM_WHEN_READY, (app) -> {
						jvmHook(() -> finishIn(27));
						app.runner(() -> say("began")).serve();
					}), new OrdinaryApplication("a request of 23 s", 143, WEB, (child) -> {
						child.get("/work?seconds=23");
						SIGTERM.accept(child);
					}, (app) -> app.source(Routes.class).serve()),
					new OrdinaryApplication("a scheduled task of 22 s", 143, PLAIN, SIGTERM_WHEN_READY,
							(app) -> app.source(Nightly.class).serve()),
					new OrdinaryApplication("a readiness listener that sleeps 12 s", 143, WEB, SIGTERM_WHEN_READY,
							(app) -> app.runner(() -> say("began")).source(Balancer.class).serve()));
	}

	private static List<OrdinaryApplication> jvmHooks() {
		return List.of(new OrdinaryApplication("a JVM hook ends a daemon that a destroy method joins, as main returns",
				0, PLAIN, BY_ITSELF, (app) -> app.onDestroy(App.thread("worker", true, untilJvmHook())::join).start()),

				new OrdinaryApplication("a JVM hook writes a row through a bean", 143, (jvms) -> jvms.use(Part.JDBC),
						SIGTERM_WHEN_READY,
						// The slow stop lets the hook win its race under Boot alone.
						(app) -> app.lifecycle(2000, () -> Thread.sleep(3000)).source(Notes.class).serve()),
				new OrdinaryApplication("deleteOnExit", 143, PLAIN, (child) -> {
					SIGTERM_WHEN_READY.accept(child);
					child.status();
					assertThat(child.directory().resolve("temporary")).doesNotExist();
				}, (app) -> {
					Files.createFile(App.file("temporary")).toFile().deleteOnExit();
					app.runner(() -> work(0)).serve();
				}));
	}

	private static List<OrdinaryApplication> theRest() {
		return List.of(new OrdinaryApplication("one Ctrl-C that a wrapper forwards", 130, PLAIN,
				(child) -> child.awaitReady().signalTwice("INT"), (app) -> app.onDestroy(() -> finishIn(1)).serve()),
				new OrdinaryApplication("a bean asks for another in the middle of its initialisation", 143, PLAIN,
						SIGTERM, (app) -> app.onInit("migration", () -> {
							say("began");
							Thread.sleep(2000);
							app.context().getBean("later");
							say("finished");
						}).bean("later", Object.class, Object::new).start()),
				new OrdinaryApplication("main goes on after SpringApplication.exit", 5, PLAIN, BY_ITSELF, (app) -> {
					int code = SpringApplication.exit(app.start());
					work(3);
					System.exit(code + 5);
				}),
				new OrdinaryApplication("a default handler that is set after the start", 1, PLAIN, BY_ITSELF, (app) -> {
					app.start();
					Thread.setDefaultUncaughtExceptionHandler((thread, failure) -> say("finished"));
					say("began");
					App.fail();
				}), new OrdinaryApplication("main waits until it is the last thread of its group", 0, PLAIN, BY_ITSELF,
						(app) -> {
							app.start();
							say("began");
							while (Thread.activeCount() > 1) {
								Thread.sleep(10);
							}
							say("finished");
						}));
	}

	private static void work(int seconds) throws InterruptedException {
		say("began");
		finishIn(seconds);
	}

	private static void finishIn(int seconds) throws InterruptedException {
		TimeUnit.SECONDS.sleep(seconds);
		say("finished");
	}

	public static void execute(App app, App.Action task) {
		app.context().getBean("applicationTaskExecutor", Executor.class).execute(task::runUnchecked);
	}

	public static void jvmHook(App.Action action) {
		Runtime.getRuntime().addShutdownHook(new Thread(action::runUnchecked, "own-jvm-hook"));
	}

	/** Returns work that goes on until a JVM shutdown hook tells it to end. */
	public static App.Action untilJvmHook() {
		CountDownLatch stop = new CountDownLatch(1);
		jvmHook(stop::countDown);
		return () -> {
			say("began");
			stop.await();
			say("finished");
		};
	}

	static class Notes {

		Notes(JdbcTemplate jdbc) {
			jdbc.execute("create table notes (note varchar)");
			jvmHook(() -> say((jdbc.update("insert into notes values ('bye')") == 1) ? "finished" : "no row"));
			say("began");
		}

	}

	@EnableScheduling
	static class Nightly {

		@Scheduled(fixedDelay = 1, timeUnit = TimeUnit.DAYS)
		void run() throws InterruptedException {
			work(22);
		}

	}

	static class Balancer implements ApplicationListener<AvailabilityChangeEvent<ReadinessState>> {

		@Override
		public void onApplicationEvent(AvailabilityChangeEvent<ReadinessState> event) {
			if (event.getState() == ReadinessState.REFUSING_TRAFFIC) {
				say("refusing");
				((App.Action) () -> finishIn(12)).runUnchecked();
			}
		}

	}

	/** A Liquibase change set that takes long. */
	public static final class Migration {

		static void run() throws Exception {
			Files.writeString(App.file("changes.sql"), """
					--liquibase formatted sql
					--changeset test:1
					create alias migrate for '%s.migrate';
					call migrate();
					""".formatted(Migration.class.getName()));
			DriverManagerDataSource database = new DriverManagerDataSource("jdbc:h2:./db;DB_CLOSE_ON_EXIT=FALSE");
			try (Connection connection = database.getConnection()) {
				new Liquibase("changes.sql", new DirectoryResourceAccessor(App.file(".")),
						new JdbcConnection(connection))
					.update("");
			}
			say("locked: " + new JdbcTemplate(database).queryForObject("select locked from databasechangeloglock",
					Boolean.class));
		}

		public static void migrate() throws InterruptedException {
			work(28);
		}

	}

}
