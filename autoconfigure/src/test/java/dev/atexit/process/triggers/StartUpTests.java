package dev.atexit.process.triggers;

import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.util.List;
import java.util.function.Function;

import dev.atexit.ApplicationExit;
import dev.atexit.AtExit;
import dev.atexit.ExitGate;
import dev.atexit.ExitRegistry;
import dev.atexit.process.App;
import dev.atexit.process.ChildJvm;
import dev.atexit.process.ChildJvmSupport;
import dev.atexit.process.Part;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

import org.springframework.beans.factory.FactoryBean;
import org.springframework.boot.ExitCodeExceptionMapper;
import org.springframework.boot.ExitCodeGenerator;
import org.springframework.boot.context.event.ApplicationReadyEvent;
import org.springframework.context.event.ContextRefreshedEvent;
import org.springframework.jdbc.core.JdbcTemplate;

import static dev.atexit.process.App.say;
import static org.assertj.core.api.Assertions.assertThat;

@Tag("slow")
class StartUpTests extends ChildJvmSupport {

	private static App at(String place, App app, App.Action action) {
		return switch (place) {
			case "init" -> app.onInit("culprit", action);
			case "refreshed" -> app.on(ContextRefreshedEvent.class, action);
			case "runner" -> app.runner(action);
			default -> app.on(ApplicationReadyEvent.class, action);
		};
	}

	private static App withBeans(App app) {
		return app.hookInEachPhase().onDestroy(() -> say("destroyed"));
	}

	@ParameterizedTest
	@ValueSource(strings = { "init", "refreshed", "runner", "ready" })
	void aFailedStartRunsTheHooksBeforeTheBeansGoAndEndsDespiteALeakedThread(String place) throws Exception {
		ChildJvm child = run((app) -> at(place,
				withBeans(app).onInit("leak", () -> App.thread("leaked", false, App::block)), App::fail)
			.start());
		child.endsWith(1, "BEFORE_DRAIN", "AFTER_DRAIN", "destroyed", "AFTER_CLOSE");
		assertThat(child.output()).contains("Application run failed", "Exit begins (FAILED)",
				"status 1 (the application failed to start: java.lang.IllegalStateException: it broke)", "'leaked'");
	}

	@Test
	void aPortInUseRunsTheHooksWhileTheClientsStillRun() throws Exception {
		use(Part.SERVLET);
		try (ServerSocket taken = new ServerSocket(0, 1, InetAddress.getLoopbackAddress())) {
			set("server.port=" + taken.getLocalPort());
			ChildJvm child = run((app) -> app.hook("hook").lifecycle(0, () -> say("client stopped")).start());
			child.endsWith(1, "hook", "client stopped");
			assertThat(child.output()).contains("APPLICATION FAILED TO START", "already in use");
		}
	}

	@Test
	void aFailureThatMainWrapsIsStillShownAndEndsTheProcess() throws Exception {
		ChildJvm child = run((app) -> {
			try {
				app.onInit("leak", () -> App.thread("leaked", false, App::block)).runner(App::fail).start();
			}
			catch (RuntimeException ex) {
				throw new IOException("main's own words", ex);
			}
		});
		child.endsWith(1);
		assertThat(child.output()).contains("main's own words");
	}

	@Test
	void aFailureIsMappedByAMapperBean() throws Exception {
		ChildJvm child = run((app) -> app.hook("code", (exit) -> say(exit.code()))
			.bean("mapper", ExitCodeExceptionMapper.class, () -> (failure) -> 65)
			.runner(App::fail)
			.start());
		child.endsWith(65, "65");
	}

	@Test
	void aFailedRefreshIsMappedByItsException() throws Exception {
		ChildJvm child = run((app) -> app.hook("hook").onInit("culprit", () -> {
			throw new CodedException(78);
		}).start());
		child.endsWith(78, "hook");
		assertThat(child.output()).contains("ends with status 78");
	}

	@ParameterizedTest
	@ValueSource(strings = { "init", "runner" })
	@Tag("long")
	void codeThatCatchesAFailedStartKeepsItsProcess(String place) throws Exception {
		ChildJvm child = run((app) -> {
			try {
				at(place, app.hook("hook"), App::fail).start();
			}
			catch (RuntimeException ex) {
				say("caught");
			}
			app.another().hook("second application").start();
		});
		child.endsWith(0, "hook", "caught", "second application");
	}

	@ParameterizedTest
	@ValueSource(strings = { "init", "refreshed", "runner", "ready" })
	@Tag("long")
	void systemExitDuringTheStartRunsTheHooks(String place) throws Exception {
		ChildJvm child = run((app) -> at(place, app.hookInEachPhase(), () -> System.exit(3)).start());
		child.endsWith(3, EACH_PHASE);
		assertThat(child.output()).contains("Exit (SYSTEM_EXIT")
			.doesNotContain("The deadline is near")
			.containsPattern(
					"destroys the beans +" + (List.of("init", "refreshed").contains(place) ? "skipped" : "done"));
	}

	@ParameterizedTest
	@ValueSource(strings = { "init", "refreshed", "runner", "ready" })
	@Tag("long")
	void exitDuringTheStartRunsTheHooksAndIsNoFailure(String place) throws Exception {
		ChildJvm child = run((app) -> at(place, withBeans(app), () -> app.exit().exit(3, "enough")).start());
		child.endsWith(3, "BEFORE_DRAIN", "AFTER_DRAIN", "destroyed", "AFTER_CLOSE");
		assertThat(child.output()).doesNotContain("Application run failed", "FAILED", "Error starting", "\tat ");
	}

	@Test
	void exitWithZeroDuringTheStartGivesZero() throws Exception {
		ChildJvm child = run(
				(app) -> app.hook("hook").onInit("culprit", () -> app.exit().exit(0, "nothing to do")).start());
		child.endsWith(0, "hook");
	}

	@Test
	void sigtermDuringTheStartCreatesNoFurtherBean() throws Exception {
		ChildJvm child = run((app) -> app.hook("hook").onInit("slow", () -> {
			say("initialising");
			App.awaitFile("go on");
		}).onInit("later", () -> say("not reached")).start());
		child.awaitSaid("initialising").signal("TERM").awaitOutput("Exit begins").createFile("go on");
		child.endsWith(143, "initialising", "hook");
	}

	@Test
	void sigtermWhileABeanBlocksRunsTheHooksAndEndsByTheDeadline() throws Exception {
		set("atexit.deadline=3s");
		ChildJvm child = run((app) -> app.hookInEachPhase().onInit("blocked", () -> {
			say("initialising");
			App.block();
		}).start()).awaitSaid("initialising").signal("TERM");
		child.endsWith(124, "initialising", "BEFORE_DRAIN", "AFTER_DRAIN", "AFTER_CLOSE");
		assertThat(child.output()).containsPattern("stuck in .*App.block.* on thread 'main'");
	}

	@Test
	void aBadPropertyStopsTheStartWithItsNameAndTheMend() throws Exception {
		set("atexit.deadline=soon");
		assertThat(run(App::start).endsWith(1).output()).contains("APPLICATION FAILED TO START",
				"atexit.deadline cannot be 'soon'", "such as 30s");
	}

	@ParameterizedTest
	@ValueSource(classes = { ApplicationExit.class, ExitRegistry.class, ExitGate.class })
	@Tag("long")
	void aDisabledStarterExplainsTheMissingBean(Class<?> type) throws Exception {
		set("atexit.enabled=false");
		assertThat(
				run((app) -> app.onInit("user", () -> app.context().getBeanFactory().getBean(type)).start()).endsWith(1)
					.output())
			.contains("APPLICATION FAILED TO START", "because atexit.enabled is false");
	}

	@Test
	void aBeanWhoseMethodNamesAnAbsentClassStillStarts() throws Exception {
		ChildJvm child = run((app) -> app.hook("hook")
			.bean("product", Factory.class, Factory::new)
			.runner(() -> app.context().getBean("product"))
			.start());
		child.awaitOutput("do not run, because its methods cannot be read");
		child.endsWith(0, "hook");
	}

	static class Factory implements FactoryBean<Object> {

		@Override
		public Object getObject() {
			return new Function<String, String>() {

				@Override
				public String apply(String text) {
					return text;
				}

				@AtExit
				void flush() {
					say("not found");
				}

				void use(JdbcTemplate absentFromTheChild) {
					absentFromTheChild.execute("");
				}

			};
		}

		@Override
		public Class<?> getObjectType() {
			return Function.class;
		}

	}

	@SuppressWarnings("serial")
	static class CodedException extends RuntimeException implements ExitCodeGenerator {

		private final int code;

		CodedException(int code) {
			this.code = code;
		}

		@Override
		public int getExitCode() {
			return this.code;
		}

	}

}
